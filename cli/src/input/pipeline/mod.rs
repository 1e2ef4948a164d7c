//! Opening all sources in order, reading their blocks, and parsing those on several threads.

pub mod block;
pub mod opening;
pub mod parallel;
pub mod reader;
