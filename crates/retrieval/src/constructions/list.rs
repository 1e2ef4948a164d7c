//! The sorted list of the signatures that every layer bumped. It is why a build cannot fail.

use crate::keys::signature::Signature;
use crate::rows::batch::Row;
use crate::sys::bytes::{u32_at, u64_at};

/// A listed signature: its hash, then its spare bits.
pub(super) const LISTED_BYTES: usize = 12;

/// The list of these sorted rows.
pub(super) fn encode(rows: &[Row]) -> Vec<u8> {
    let bytes = |&(Signature { hash, spare }, _): &Row| {
        hash.to_le_bytes().into_iter().chain(spare.to_le_bytes())
    };
    rows.iter().flat_map(bytes).collect()
}

/// Where a signature is in the list, if it is.
pub(super) fn find(list: &[u8], signature: Signature) -> Option<u64> {
    let decode =
        |bytes: &[u8; LISTED_BYTES]| Signature { hash: u64_at(bytes, 0), spare: u32_at(bytes, 8) };
    list.as_chunks().0.binary_search_by_key(&signature, decode).ok().map(|place| place as u64)
}
