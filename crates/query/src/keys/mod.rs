//! Keys, and the signatures that stand for them.

pub mod class;
pub mod hashed;
pub mod key;
pub mod key_type;
pub mod kmer;
pub mod plain;
pub mod signature;
pub mod signs;
mod standard;
pub mod text;
mod tuple;
