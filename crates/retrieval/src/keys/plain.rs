//! The content of a key, whatever its Rust type.

use super::kmer::{self, Kmer};

/// A key's content.
pub enum Plain<'a> {
    Bytes(&'a [u8]),
    Integer(u64),
    /// An integer of 128 bits, with its highest byte first.
    Wide([u8; 16]),
    /// The text of some parts with tabs between them, and the number of parts.
    Joined(Vec<u8>, usize),
    Kmer(Kmer),
}

impl Plain<'_> {
    /// Has `work` use the key as a map stores it: its bytes, or the eight of an integer.
    #[inline(always)]
    pub(crate) fn with_bytes<T>(&self, work: impl FnOnce(&[u8]) -> T) -> T {
        match self {
            Self::Bytes(bytes) => work(bytes),
            Self::Integer(number) => work(&number.to_le_bytes()),
            Self::Wide(bytes) => work(bytes),
            Self::Joined(text, _) => work(text),
            Self::Kmer(kmer) => {
                let mut letters = [0; kmer::LONGEST as usize];
                letters.iter_mut().zip(kmer.letters()).for_each(|(place, letter)| *place = letter);
                work(&letters[..kmer.length as usize])
            }
        }
    }

    /// The key as an error holds it: its bytes, or an integer's decimal digits.
    pub(crate) fn to_name(&self) -> Vec<u8> {
        match self {
            Self::Integer(number) => number.to_string().into_bytes(),
            _ => self.with_bytes(<[u8]>::to_vec),
        }
    }
}

/// The integer key that a map has stored. Only in a damaged file is it not eight bytes.
#[inline]
pub(crate) fn stored_integer(bytes: &[u8]) -> u64 {
    bytes.try_into().map_or(0, u64::from_le_bytes)
}
