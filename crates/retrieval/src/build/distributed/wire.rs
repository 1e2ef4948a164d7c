//! The bytes in which rows and solved stretches travel between machines.
//!
//! This is the only module that uses bincode. Both ends run the same release and nothing is kept after
//! the build, so these bytes are no part of any promise, and another encoding could take over.

use serde::{Deserialize, Serialize};

use crate::error::Error;

pub(super) fn encode<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    bincode::serialize(value).expect("numbers and bytes can always be encoded")
}

pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Error> {
    bincode::deserialize(bytes).map_err(damaged)
}

pub(super) fn damaged(evidence: impl std::fmt::Display) -> Error {
    let problem =
        format!("data from another machine is damaged, or of another release: {evidence}");
    std::io::Error::new(std::io::ErrorKind::InvalidData, problem).into()
}
