//! Checking that a perfect hash gives no two keys the same number.

use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering};

use bitvec::vec::BitVec;
use retrieval::raw::Signature;

/// What is known of who has each number. Any thread may add to it.
pub(super) enum Owners {
    /// A bit for each number that some row has. If as many are set as there were rows, all is well. If
    /// not, this cannot tell a repeated key from a second one, and the input must be read again.
    Taken(BitVec<AtomicUsize>),
    /// For each number, sixteen bits of the key that has it, or zero. These can tell.
    Marked(Vec<AtomicU16>),
}

impl Owners {
    pub(super) fn taken(range: u64) -> Self {
        Self::Taken(BitVec::repeat(false, range as usize))
    }

    pub(super) fn marked(range: u64) -> Self {
        Self::Marked((0..range).map(|_| AtomicU16::new(0)).collect())
    }

    /// Gives a number to a key. Returns false if another key is known to have it.
    #[inline]
    pub(super) fn claim(&self, number: u64, signature: impl FnOnce() -> Signature) -> bool {
        match self {
            Self::Taken(bits) => {
                bits.set_aliased(number as usize, true);
                true
            }
            Self::Marked(marks) => {
                let mark = signature().fingerprint() as u16 | 1;
                [0, mark].contains(&marks[number as usize].swap(mark, Ordering::Relaxed))
            }
        }
    }

    /// Whether it is certain, after so many rows, that no two keys share a number.
    pub(super) fn is_conclusive(&self, rows: u64) -> bool {
        match self {
            Self::Taken(bits) => bits.count_ones() as u64 == rows,
            Self::Marked(_) => true,
        }
    }
}
