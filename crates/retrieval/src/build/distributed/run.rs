//! Signed rows, sorted and distinct.

use fuse_core::random::mix;

use super::packed::{self, Packed};
use super::sort::sort;
use crate::error::{Conflict, Error, ErrorKind};
use crate::keys::signature::Signature;
use crate::kinds::list::Kind;
use crate::rows::batch::{Batch, Row};

/// Fewer rows than this are not worth sorting just to save memory. It is more than the longest stretch has.
const UNSETTLED: usize = 9 << 20;

/// Gathers rows. However often they repeat, it holds only a few times as many as are distinct.
#[derive(Default)]
pub struct Run {
    rows: Vec<Row>,
    /// This many of the first rows are sorted and distinct.
    settled: usize,
}

#[doc(hidden)]
impl Run {
    pub fn add_batch(&mut self, batch: &Batch) -> Result<(), Error> {
        self.add(batch.rows())
    }

    /// Adds what [`to_bytes`](Self::to_bytes) or [`split`](packed::split) gave.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.add(Packed::open(bytes)?.rows())
    }

    pub(super) fn add(&mut self, rows: impl IntoIterator<Item = Row>) -> Result<(), Error> {
        self.rows.extend(rows);
        if self.rows.len() > UNSETTLED.max(2 * self.settled) {
            self.settle().map(drop)
        } else {
            Ok(())
        }
    }

    /// The distinct rows in order. Fails if a key has two values.
    pub(super) fn settle(&mut self) -> Result<&[Row], Error> {
        if self.settled < self.rows.len() {
            sort(&mut self.rows);
            self.rows.dedup();
            if let Some(pair) = self.rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let (signature, values) =
                    (pair[0].0, [pair[0].1, pair[1].1].map(|value| value.to_string()));
                return Err(ErrorKind::Conflict(Conflict {
                    signature,
                    kind: Kind::Function,
                    key: None,
                    values,
                })
                .into());
            }
            self.settled = self.rows.len();
        }
        Ok(&self.rows)
    }

    /// The number of distinct rows, and the OR of their values.
    pub fn census(&mut self) -> Result<(u64, u64), Error> {
        let rows = self.settle()?;
        Ok((rows.len() as u64, rows.iter().fold(0, |all, row| all | row.1)))
    }

    /// A sum of hashes of the distinct rows. Those of runs without a common row add up to that of their union.
    pub fn digest(&mut self) -> Result<u64, Error> {
        let hash = |&(Signature { hash, spare }, value): &Row| {
            mix(mix(hash ^ mix(value)) ^ u64::from(spare))
        };
        Ok(self.settle()?.iter().map(hash).fold(0, u64::wrapping_add))
    }

    pub fn to_bytes(&mut self) -> Result<Vec<u8>, Error> {
        Ok(packed::encode(self.settle()?))
    }
}
