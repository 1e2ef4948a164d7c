//! Where each chunk starts, and which seed solved it.

use std::ops::Range;

use bitvec::prelude::*;

/// An entry of fixed width for each chunk, and one for the end.
pub(super) struct Directory {
    entries: BitVec<u8, Lsb0>,
    /// A start is stored as its distance from `stride` times the chunk's number.
    stride: u32,
    /// Is added to each distance, so that none is negative.
    slack: u32,
    start_bits: u8,
    seed_bits: u8,
}

impl Directory {
    /// `chunks` are the starts and the seeds. A `stride` near the mean length of a chunk makes the entries
    /// shorter, and with 0 they hold the starts themselves.
    pub(super) fn new(chunks: &[(u32, u8)], stride: u32) -> Self {
        let numbered = || (0u32..).zip(chunks);
        let behind = numbered().map(|(at, &(start, _))| (at * stride).saturating_sub(start));
        let slack = behind.max().unwrap_or(0);
        let stored = || numbered().map(|(at, &(start, seed))| (start + slack - at * stride, seed));
        let (starts, seeds) = stored().fold((1, 0), |all, one| (all.0 | one.0, all.1 | one.1));
        let (start_bits, seed_bits) = (starts.ilog2() as u8 + 1, 8 - seeds.leading_zeros() as u8);

        let width = usize::from(start_bits + seed_bits);
        let mut entries = BitVec::repeat(false, chunks.len() * width);
        for (entry, (start, seed)) in entries.chunks_mut(width).zip(stored()) {
            entry.store_le(u64::from(start) << seed_bits | u64::from(seed));
        }
        Self { entries, stride, slack, start_bits, seed_bits }
    }

    /// The blocks of a chunk, and its seed.
    #[inline]
    pub(super) fn get(&self, chunk: usize) -> (Range<usize>, u8) {
        let width = usize::from(self.start_bits + self.seed_bits);
        let [(start, seed), (end, _)] = [chunk, chunk + 1].map(|at| {
            let entry: u64 = self.entries[at * width..][..width].load_le();
            let start = (entry >> self.seed_bits) as usize + at * self.stride as usize;
            (start - self.slack as usize, (entry & ((1 << self.seed_bits) - 1)) as u8)
        });
        (start..end, seed)
    }

    /// The entries, and the four numbers that it takes to read them.
    pub(super) fn bytes(&self) -> usize {
        self.entries.as_raw_slice().len()
            + size_of_val(&[self.stride, self.slack])
            + size_of_val(&[self.start_bits, self.seed_bits])
    }
}
