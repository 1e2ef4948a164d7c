//! Opening all sources in order, reading their blocks, and parsing those on several threads.

pub mod blanks;
pub mod block;
pub mod input;
pub(super) mod opening;
pub mod parallel;
pub mod reader;
