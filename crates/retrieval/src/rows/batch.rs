use fusefn_query::Key;
use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Signature, Signer};
use fusefn_query::keys::signs::Signs;

use super::interner::Interner;
use crate::encode;
use crate::error::Error;
use crate::keys::content::with_bytes;
use crate::sys::memory::ensure_room;

/// A good number of rows for a batch: enough for a hundred in each partition, and still within cache.
pub const BATCH_ROWS: usize = 1 << 15;

/// A signed key and its value.
pub(crate) type Row = (Signature, u64);

/// Consecutive rows of the input, signed.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) hashes: Vec<u64>,
    /// May be empty if all are zero.
    pub(crate) spares: Vec<u32>,
    pub(crate) values: Vec<u64>,
    /// The labels that `values` stand for, if they do.
    pub(crate) labels: Interner,
    /// The records of a map, whose starts the `values` then are.
    pub(crate) records: Vec<u8>,
    pub(crate) signs: Signs,
    /// For each row of the input that has no key, the number of keys before it.
    skipped: Vec<usize>,
}

impl Batch {
    /// A batch with this many bytes of records or labels is full.
    const BYTES: usize = 4 << 20;

    #[inline(always)]
    pub(crate) fn push(&mut self, signature: Signature, value: u64) {
        self.hashes.push(signature.hash);
        self.spares.push(signature.spare);
        self.values.push(value);
    }

    /// As [`push`](Self::push), for a batch whose keys are all integers. Those have no spare bits.
    #[inline(always)]
    pub(crate) fn push_integer(&mut self, signature: Signature, value: u64) {
        self.hashes.push(signature.hash);
        self.values.push(value);
    }

    #[inline]
    pub(crate) fn push_label(&mut self, signature: Signature, label: &str) {
        let number = self.labels.number(label);
        self.push(signature, number);
    }

    #[inline(always)]
    pub(crate) fn push_record(
        &mut self,
        signature: Signature,
        key: &Plain<'_>,
        value: &[u8],
    ) -> Result<(), Error> {
        if value.len() > Self::BYTES {
            ensure_room(value.len() as u64)?;
        }
        self.push(signature, self.records.len() as u64);
        with_bytes(key, |key| encode::record(&mut self.records, key, value));
        Ok(())
    }

    /// Whether it has enough rows to be added or, if it `has_text`, enough bytes of records or labels.
    #[inline(always)]
    pub(crate) fn is_full(&self, has_text: bool) -> bool {
        self.len() >= BATCH_ROWS
            || (has_text && self.records.len() + self.labels.text_bytes() >= Self::BYTES)
    }

    pub(crate) fn reserve(&mut self, rows: usize) {
        self.hashes.reserve(rows);
        self.spares.reserve(rows);
        self.values.reserve(rows);
    }

    /// Counts a row of the input that has no key.
    pub(crate) fn skip_row(&mut self) {
        self.skipped.push(self.len());
    }

    /// Sets the value of each key to its row, and returns the row after the last.
    pub(crate) fn number_rows(&mut self, first_row: u64) -> u64 {
        let mut start = 0;
        for (end, gaps) in self.skipped.iter().copied().chain([self.values.len()]).zip(0..) {
            self.values[start..end]
                .iter_mut()
                .zip(first_row + gaps + start as u64..)
                .for_each(|(value, row)| *value = row);
            start = end;
        }
        first_row + (self.len() + self.skipped.len()) as u64
    }

    /// Fills an empty batch with a row for each key, with no checks. `value` is given the index of a key. Returns
    /// the OR of the values, of which only the low 64 bits are kept.
    #[inline(never)]
    pub(crate) fn fill<Q: Key>(
        &mut self,
        signer: Signer,
        keys: &[Q],
        value: impl Fn(usize) -> i128,
    ) -> i128 {
        if let Some(Plain::Integer(_)) = keys.first().map(Q::plain) {
            self.hashes.extend(keys.iter().map(|key| signer.sign(key).hash));
        } else {
            self.hashes.extend(keys.iter().map(|key| {
                let signature = signer.sign(key);
                self.spares.push(signature.spare);
                signature.hash
            }));
        }
        self.signs = keys.iter().fold(self.signs, |all, key| all | key.signs());
        self.values.extend((0..keys.len()).map(|row| value(row) as u64));
        (0..keys.len()).fold(0, |all, row| all | value(row))
    }

    /// Moves the rows to a batch of their own, with little room to spare.
    pub(super) fn take_rows(&mut self) -> Self {
        fn take<T>(items: &mut Vec<T>) -> Vec<T> {
            items.shrink_to(2 * items.len());
            std::mem::take(items)
        }
        let (hashes, spares, values) =
            (take(&mut self.hashes), take(&mut self.spares), take(&mut self.values));
        Self { hashes, spares, values, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> impl Iterator<Item = Row> {
        self.hashes.iter().zip(&self.values).enumerate().map(|(at, (&hash, &value))| {
            (Signature { hash, spare: self.spares.get(at).copied().unwrap_or(0) }, value)
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.hashes.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.hashes.clear();
        self.spares.clear();
        self.values.clear();
        self.labels.clear();
        self.records.clear();
        self.skipped.clear();
    }
}
