//! The content of a key, whatever its Rust type.

use super::kmer::{self, Kmer};

/// Takes the bytes of a key, one piece after another.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// A key's content.
#[derive(Clone, Copy)]
pub enum Plain<'a> {
    Bytes(&'a [u8]),
    Integer(u64),
    /// The first so many of these bytes, as of an IP address or an integer of 128 bits.
    Short([u8; 16], u8),
    Kmer(Kmer),
    /// The bytes do not lie in one place, as with a tuple or a user's type. `Key::pieces` gives them.
    Pieces,
}

impl Plain<'_> {
    #[inline(always)]
    pub(super) fn short<const N: usize>(bytes: [u8; N]) -> Self {
        let mut room = [0; 16];
        room[..N].copy_from_slice(&bytes);
        Self::Short(room, N as u8)
    }

    /// Calls `work` with the key as a map stores it: its bytes, or the eight of an integer. `None` for pieces.
    #[inline(always)]
    pub fn with_bytes<T>(&self, work: impl FnOnce(&[u8]) -> T) -> Option<T> {
        Some(match self {
            Self::Bytes(bytes) => work(bytes),
            Self::Integer(number) => work(&number.to_le_bytes()),
            Self::Short(bytes, length) => work(&bytes[..usize::from(*length)]),
            Self::Kmer(kmer) => {
                let mut letters = [0; kmer::LONGEST as usize];
                letters.iter_mut().zip(kmer.letters()).for_each(|(place, letter)| *place = letter);
                work(&letters[..kmer.length as usize])
            }
            Self::Pieces => return None,
        })
    }
}

/// The integer key that a map has stored. Only in a damaged file is it not eight bytes.
#[inline]
pub fn stored_integer(bytes: &[u8]) -> u64 {
    bytes.try_into().map_or(0, u64::from_le_bytes)
}
