//! From the paths on the command line to streams of bytes or of UTF-8 text.

pub mod archives;
pub mod comments;
pub mod encodings;
pub mod folders;
pub mod foreign;
pub mod gzip;
pub mod partitions;
pub mod paths;
pub mod stream;
pub mod zip;
