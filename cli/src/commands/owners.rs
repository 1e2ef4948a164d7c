//! Checking that a perfect hash gives no two keys the same number.

use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering};

use anyhow::{Result, anyhow};
use bitvec::vec::BitVec;
use retrieval::raw::{Batch, Collector, Signature};
use retrieval::{ErrorKind, KeyType, Kind, Options};

/// What is known of who has each number. Any thread may add to it.
pub(super) enum Owners {
    /// A bit for each number that some row has. If as many are set as there were rows, all is well. If
    /// not, this cannot tell a repeated key from a second one, and the input must be read again.
    Taken(BitVec<AtomicUsize>),
    /// For each number, sixteen bits of the key that has it, or zero. These can tell.
    Marked(Vec<AtomicU16>),
    /// The same marks where memory cannot hold them. They are the values of a build whose keys are the
    /// numbers, which spills to disk, and finds a number with two marks as a conflict.
    Spilled(Box<Collector>),
}

impl Owners {
    /// Picks the quickest variant that fits in `room` bytes. If none does, the marks are spilled, within the memory
    /// that `options` allow. `Taken` may need a second reading, so it is picked only if the input allows one.
    pub(super) fn new(
        range: u64,
        can_be_read_again: bool,
        room: u64,
        options: Options,
    ) -> Result<Self> {
        Ok(if can_be_read_again && range / 8 <= room {
            Self::Taken(BitVec::repeat(false, range as usize))
        } else if 2 * range <= room {
            Self::Marked((0..range).map(|_| AtomicU16::new(0)).collect())
        } else {
            Self::Spilled(Collector::new(Kind::Function, KeyType::U64, options)?.into())
        })
    }

    /// Gives a number to a key. Returns false if another key is known to have it. Each thread has its own
    /// `claims`, which it must [`hand_in`](Self::hand_in).
    #[inline]
    pub(super) fn claim(
        &self,
        number: u64,
        signature: impl FnOnce() -> Signature,
        claims: &mut Batch,
    ) -> bool {
        let mark = || signature().fingerprint() as u16 | 1;
        match self {
            Self::Taken(bits) => bits.set_aliased(number as usize, true),
            Self::Marked(marks) => {
                let mark = mark();
                return [0, mark].contains(&marks[number as usize].swap(mark, Ordering::Relaxed));
            }
            Self::Spilled(collector) => {
                claims.push(collector.signer().sign(&number), mark().into())
            }
        }
        true
    }

    pub(super) fn hand_in(&self, claims: &mut Batch) -> Result<()> {
        if let Self::Spilled(collector) = self {
            collector.add(claims, 0)?;
        }
        Ok(())
    }

    /// Whether it is certain, after so many rows, that no two keys share a number. Fails if two do.
    pub(super) fn conclude(self, rows: u64) -> Result<bool> {
        match self {
            Self::Taken(bits) => Ok(bits.count_ones() as u64 == rows),
            Self::Marked(_) => Ok(true),
            Self::Spilled(collector) => {
                let signer = collector.signer();
                collector.find_conflict().map(|()| true).map_err(|error| match error.kind() {
                    ErrorKind::Conflict(conflict) => anyhow!(
                        "two keys of the input share the number {} (with more --memory, one is named)",
                        signer.integer_of(conflict.signature())
                    ),
                    _ => error.into(),
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No test has the hundred million keys that would make `verify` spill.
    #[test]
    fn spilled_marks_tell_a_repeat_from_a_second_key() {
        let outcome = |last_key: u128| {
            let (owners, mut claims) =
                (Owners::new(200_000, true, 0, Options::new())?, Batch::default());
            for (number, key) in (0..200_000).zip(0..).chain([(77, last_key)]) {
                assert!(owners.claim(number, || Signature::from_number(key), &mut claims));
            }
            owners.hand_in(&mut claims)?;
            owners.conclude(200_001)
        };
        assert!(outcome(77).unwrap());
        assert!(outcome(1 << 20).unwrap_err().to_string().contains("share the number 77 "));
    }
}
