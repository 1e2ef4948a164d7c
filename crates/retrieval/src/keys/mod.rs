//! Keys, and the signatures that stand for them.

pub(crate) mod any;
pub(crate) mod key;
pub(crate) mod key_type;
pub(crate) mod kmer;
pub(crate) mod parts;
pub(crate) mod plain;
pub(crate) mod signature;
pub(crate) mod signs;
pub(crate) mod text;
