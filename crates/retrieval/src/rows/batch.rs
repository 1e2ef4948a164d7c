use super::interner::Interner;
use crate::format::records;
use crate::keys::key::Key;
use crate::keys::plain::Plain;
use crate::keys::signature::{Signature, Signer};

/// A signed key and its value.
pub(crate) type Row = (Signature, u64);

/// Consecutive rows of the input, signed.
#[derive(Default)]
pub struct Batch {
    pub(crate) hashes: Vec<u64>,
    /// May be empty if all are zero.
    pub(crate) spares: Vec<u32>,
    pub(crate) values: Vec<u64>,
    /// The labels that `values` stand for, if they do.
    pub(crate) labels: Interner,
    /// The records of a map, whose starts the `values` then are.
    pub(crate) records: Vec<u8>,
    /// For each row of the input that has no key, the number of keys before it.
    skipped: Vec<usize>,
}

#[doc(hidden)]
impl Batch {
    /// A good number of rows: enough for a hundred in each partition, and still within cache.
    pub const ROWS: usize = 1 << 15;

    #[inline(always)]
    pub fn push(&mut self, signature: Signature, value: u64) {
        self.hashes.push(signature.hash);
        self.spares.push(signature.spare);
        self.values.push(value);
    }

    #[inline]
    pub fn push_label(&mut self, signature: Signature, label: &str) {
        let number = self.labels.number(label);
        self.push(signature, number);
    }

    #[inline(always)]
    pub fn push_record(&mut self, signature: Signature, key: &(impl Key + ?Sized), value: &[u8]) {
        self.push(signature, self.records.len() as u64);
        key.plain().with_bytes(|key| records::append(&mut self.records, key, value));
    }

    /// Whether it has enough rows, or enough bytes of records, to be added.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len() >= Self::ROWS || self.records.len() >= 4 << 20
    }

    /// Counts a row of the input that has no key.
    pub fn skip_row(&mut self) {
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

    /// Fills an empty batch with a row for each key. `values` has one for each.
    #[inline(always)]
    pub fn fill<Q: Key>(&mut self, signer: Signer, keys: &[Q], values: impl Iterator<Item = u64>) {
        if let Some(Plain::Integer(_)) = keys.first().map(Q::plain) {
            self.hashes.extend(keys.iter().map(|key| signer.sign(key).hash));
        } else {
            self.hashes.extend(keys.iter().map(|key| {
                let signature = signer.sign(key);
                self.spares.push(signature.spare);
                signature.hash
            }));
        }
        self.values.extend(values);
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

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    pub fn clear(&mut self) {
        self.hashes.clear();
        self.spares.clear();
        self.values.clear();
        self.labels.clear();
        self.records.clear();
        self.skipped.clear();
    }
}
