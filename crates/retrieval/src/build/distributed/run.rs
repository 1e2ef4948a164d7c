//! Signed rows, sorted and distinct.

use fuse_core::random::mix;
use fusefn_query::keys::signature::Signature;

use super::packed::{self, Packed};
use super::sort::sort;
use crate::error::Error;
use crate::rows::batch::Row;

/// Fewer rows than this are not worth sorting just to save memory. It is more than the longest stretch has.
const UNSETTLED: usize = 9 << 20;

/// Gathers rows. However often they repeat, it holds only a few times as many as are distinct.
#[derive(Default)]
pub struct Run {
    rows: Vec<Row>,
    /// This many of the first rows are sorted and distinct.
    settled: usize,
    clash: Option<Clash>,
}

/// A signature that came with two values, and the numbers of those values.
pub type Clash = (u128, [u64; 2]);

#[doc(hidden)]
impl Run {
    /// Adds what [`to_bytes`](Self::to_bytes) or [`split`](packed::split) gave.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        Packed::open(bytes).map(|packed| self.add(packed.rows()))
    }

    pub(super) fn add(&mut self, rows: impl IntoIterator<Item = Row>) {
        self.rows.extend(rows);
        if self.rows.len() > UNSETTLED.max(2 * self.settled) {
            self.settle();
        }
    }

    /// The distinct rows in order. A key with two values keeps one, and is noted as the [`clash`](Self::clash).
    pub(super) fn settle(&mut self) -> &[Row] {
        if self.settled < self.rows.len() {
            sort(&mut self.rows);
            self.rows.dedup_by(|later, earlier| {
                let is_repeat = later.0 == earlier.0;
                if is_repeat && later.1 != earlier.1 {
                    self.clash.get_or_insert((later.0.to_number(), [earlier.1, later.1]));
                }
                is_repeat
            });
            self.settled = self.rows.len();
        }
        &self.rows
    }

    /// A key that has two values, if there is one. The caller must then end the build.
    pub fn clash(&mut self) -> Option<Clash> {
        self.settle();
        self.clash
    }

    /// The number of distinct rows, and the OR of their values.
    pub fn census(&mut self) -> (u64, u64) {
        let rows = self.settle();
        (rows.len() as u64, rows.iter().fold(0, |all, row| all | row.1))
    }

    /// A sum of hashes of the distinct rows. The digest is additive over disjoint runs.
    pub fn digest(&mut self) -> u64 {
        let hash = |&(Signature { hash, spare }, value): &Row| {
            mix(mix(hash ^ mix(value)) ^ u64::from(spare))
        };
        self.settle().iter().map(hash).fold(0, u64::wrapping_add)
    }

    pub fn to_bytes(&mut self) -> Vec<u8> {
        packed::encode(self.settle())
    }
}
