//! Reading the blocks of all sources in order, and parsing them on several threads.

pub mod block;
pub mod parallel;
pub mod reader;
