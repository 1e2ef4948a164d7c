//! The content of a key, whatever its Rust type.

use super::kmer::{self, Kmer};

/// Takes the bytes of a key, one piece after another.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// A key's content.
#[derive(Clone, Copy)]
pub enum Plain<'a> {
    Bytes(&'a [u8]),
    Integer(u64),
    /// An integer of 128 bits, with its highest byte first.
    Wide([u8; 16]),
    Kmer(Kmer),
    /// The bytes do not lie in one place, as with a tuple. `Key::pieces` gives them.
    Pieces,
}

impl Plain<'_> {
    /// Calls `work` with the key as a map stores it: its bytes, or the eight of an integer. `None` for pieces.
    #[inline(always)]
    pub fn with_bytes<T>(&self, work: impl FnOnce(&[u8]) -> T) -> Option<T> {
        Some(match self {
            Self::Bytes(bytes) => work(bytes),
            Self::Integer(number) => work(&number.to_le_bytes()),
            Self::Wide(bytes) => work(bytes),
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
