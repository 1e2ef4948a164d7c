//! `fusefn join` and `fusefn grep`, which print the rows of their input again.
//!
//! Each thread parses a block, asks its keys in one batch and makes its text. The blocks are then written in turn.

mod cells;
mod gathered;
pub mod grep;
pub mod join;
mod output;
mod passing;
