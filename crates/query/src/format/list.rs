//! The sorted list of the signatures that every layer bumped. It is why a build cannot fail.

use crate::bytes::{u32_at, u64_at};
use crate::keys::signature::Signature;

/// The bytes of a listed signature: its hash, and then its spare bits.
pub const LISTED_BYTES: usize = 12;

/// The bytes of one signature.
#[inline]
pub fn encode(Signature { hash, spare }: Signature) -> impl Iterator<Item = u8> {
    hash.to_le_bytes().into_iter().chain(spare.to_le_bytes())
}

/// The index of a signature in the list, if it is there.
#[cold]
#[inline(never)]
pub(crate) fn find(list: &[u8], signature: Signature) -> Option<u64> {
    let decode =
        |bytes: &[u8; LISTED_BYTES]| Signature { hash: u64_at(bytes, 0), spare: u32_at(bytes, 8) };
    list.as_chunks().0.binary_search_by_key(&signature, decode).ok().map(|index| index as u64)
}
