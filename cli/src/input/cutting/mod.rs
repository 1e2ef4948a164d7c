//! Cutting a stream into blocks, and text into rows and fields. The formats share this.

pub mod content;
pub mod cutter;
pub mod dialect;
pub mod document;
pub mod marks;
pub mod sample;
pub mod sequences;
pub mod split;
