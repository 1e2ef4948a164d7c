//! From the paths on the command line to streams of bytes or of UTF-8 text.

pub mod archives;
pub mod comments;
pub mod encodings;
mod folders;
pub mod foreign;
pub mod paths;
pub mod stream;
pub mod zip;
