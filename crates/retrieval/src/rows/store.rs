//! Holds the rows of a layer, in memory while it may and on disk beyond that, and reads them back a
//! range of hashes at a time.

use std::sync::{Arc, Mutex};

use fuse_core::hints::prefetch;
use fuse_core::workers::lock;

use super::batch::{BATCH_ROWS, Batch, Row};
use super::budget::Budget;
use super::piece::{Measured, Offsets, PARTITION_LOG, PARTITIONS, Piece, SLACK};
use super::spill::Spill;
use crate::error::Error;
use crate::sys::bytes::Buffer;
use crate::sys::memory::ensure_room;

/// The size to which chunks grow. On disk, a partition of a chunk is one read.
const LARGEST_CHUNK: usize = 16 << 20;

/// Up to this many rows stay in their batches. They fit in the cache, so partitions and threads
/// would gain nothing.
pub(crate) const FEW_ROWS: u64 = 1 << 17;

/// The hashes whose top `log` bits are `index`.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    pub(crate) index: u64,
    pub(crate) log: u32,
}

impl Slice {
    pub(crate) const WHOLE: Self = Self { index: 0, log: 0 };

    /// The `log` that suits so many rows. Slices of up to 2^16 rows stay in cache. But a slice finer
    /// than a partition reads all of that partition, so those are made only beyond 2^22 rows each.
    pub(crate) fn log_for(rows: u64) -> u32 {
        let log_for = |each: u64| rows.div_ceil(each).next_power_of_two().ilog2();
        log_for(1 << 16).min(PARTITION_LOG).max(log_for(1 << 22))
    }

    /// The same for a reader that holds all rows of a slice, within any budget: about 2^19 of them at most.
    pub(crate) fn log_to_hold(rows: u64) -> u32 {
        Self::log_for(rows).max(rows.div_ceil(1 << 19).next_power_of_two().ilog2())
    }

    fn first(self) -> u64 {
        self.index.unbounded_shl(64 - self.log)
    }

    #[inline(always)]
    pub(crate) fn contains(self, hash: u64) -> bool {
        hash.wrapping_sub(self.first()) <= u64::MAX >> self.log
    }

    /// The partitions that it overlaps.
    pub(crate) fn partitions(self) -> std::ops::Range<usize> {
        let first = (self.first() >> (64 - PARTITION_LOG)) as usize;
        first..first + (PARTITIONS >> self.log.min(PARTITION_LOG))
    }
}

/// The pieces of some batches. One thread at a time adds to it.
struct Chunk {
    bytes: Buffer,
    batches: Vec<Offsets>,
}

impl Chunk {
    fn used(&self) -> usize {
        self.batches.last().map_or(0, |offsets| offsets[PARTITIONS] as usize)
    }

    fn spill(&mut self, spill: &Spill) -> Result<(), Error> {
        spill.write(&self.bytes, &self.batches)?;
        self.batches.clear();
        Ok(())
    }
}

#[derive(Default)]
struct Chunks {
    /// All batches and their first rows, while they have few rows. Then there are no chunks.
    few: Vec<(Batch, u64)>,
    rows: u64,
    /// Those with room that no thread is adding to.
    open: Vec<Chunk>,
    full: Vec<Chunk>,
    allocated: usize,
    /// The rows of each partition, once there are any.
    counts: Vec<u64>,
    all_values: u64,
}

/// Takes batches from any number of threads.
pub(crate) struct Store {
    chunks: Mutex<Chunks>,
    spill: Spill,
    budget: Arc<Budget>,
    /// It may keep one part in this many of the budget in memory.
    share: u64,
}

impl Store {
    pub(crate) fn new(budget: &Arc<Budget>, share: u64) -> Self {
        Self { chunks: Mutex::default(), spill: Spill::new(budget), budget: budget.clone(), share }
    }

    /// Adds a batch, and empties it. `first_row` says where it stands among the others.
    pub(crate) fn add(&self, batch: &mut Batch, first_row: u64) -> Result<(), Error> {
        let mut chunks = lock(&self.chunks);
        chunks.rows += batch.len() as u64;
        if chunks.rows <= FEW_ROWS {
            chunks.few.extend((!batch.is_empty()).then(|| (batch.take_rows(), first_row)));
        } else {
            let few = std::mem::take(&mut chunks.few);
            drop(chunks);
            few.iter().try_for_each(|(batch, first_row)| self.partition(batch, *first_row))?;
            self.partition(batch, first_row)?;
        }
        batch.clear();
        Ok(())
    }

    fn partition(&self, batch: &Batch, first_row: u64) -> Result<(), Error> {
        if batch.is_empty() {
            return Ok(());
        }
        let measured = Measured::new(batch);
        let mut chunk = self.chunk_with_room(measured.len() + SLACK)?;
        let start = chunk.used();
        chunk.batches.push(measured.write(first_row, &mut chunk.bytes, start));
        let mut chunks = lock(&self.chunks);
        chunks.counts.resize(PARTITIONS, 0);
        chunks
            .counts
            .iter_mut()
            .zip(measured.counts)
            .for_each(|(count, more)| *count += more as u64);
        chunks.all_values |= measured.all_values;
        chunks.open.push(chunk);
        Ok(())
    }

    /// Adds rows whose order does not matter.
    pub(crate) fn add_rows(&self, rows: &[Row]) -> Result<(), Error> {
        let mut batch = Batch::default();
        rows.chunks(BATCH_ROWS).try_for_each(|rows| {
            rows.iter().for_each(|&(signature, value)| batch.push(signature, value));
            self.add(&mut batch, 0)
        })
    }

    /// A chunk with `room` bytes free: an open one, a new one, or a full one that has been spilled.
    fn chunk_with_room(&self, room: usize) -> Result<Chunk, Error> {
        let mut chunks = lock(&self.chunks);
        match chunks.open.pop() {
            Some(chunk) if chunk.used() + room <= chunk.bytes.len() => return Ok(chunk),
            chunk => chunks.full.extend(chunk),
        }
        let size = (2 * chunks.allocated).min(LARGEST_CHUNK).max(room);
        if !self.budget.allows((chunks.allocated + size) as u64, self.share)
            && let Some(at) = chunks.full.iter().rposition(|chunk| room <= chunk.bytes.len())
        {
            let mut chunk = chunks.full.remove(at);
            drop(chunks);
            chunk.spill(&self.spill)?;
            return Ok(chunk);
        }
        chunks.allocated += size;
        drop(chunks);
        ensure_room(size as u64)?;
        Ok(Chunk { bytes: Buffer::zeroed(size), batches: Vec::new() })
    }

    pub(crate) fn seal(self) -> Rows {
        let Chunks { few, rows: count, open, mut full, counts, all_values, .. } =
            std::mem::take(&mut *lock(&self.chunks));
        full.extend(open);
        let values = few.iter().flat_map(|(batch, _)| &batch.values);
        let all_values = values.fold(all_values, |all, value| all | value);
        let fullest = counts.into_iter().max().unwrap_or(0);
        Rows { few, chunks: full, spill: self.spill, count, fullest, all_values, key_sum: 0 }
    }
}

/// A store that is complete.
pub(crate) struct Rows {
    few: Vec<(Batch, u64)>,
    chunks: Vec<Chunk>,
    spill: Spill,
    /// Repeats included.
    pub(crate) count: u64,
    /// The most rows in one partition.
    pub(crate) fullest: u64,
    /// The OR of the values.
    pub(crate) all_values: u64,
    /// For the rows of the input: the sum of their terms, repeats included.
    pub(crate) key_sum: u64,
}

impl Rows {
    /// The batches, if the rows are still in those. They cannot be [scanned](Self::scan) then.
    pub(crate) fn batches(&self) -> Option<impl Iterator<Item = &Batch>> {
        (!self.few.is_empty()).then(|| self.few.iter().map(|(batch, _)| batch))
    }

    /// Moves such rows into partitions.
    pub(super) fn partition(&mut self, budget: &Arc<Budget>) -> Result<(), Error> {
        if !self.few.is_empty() {
            let store = Store::new(budget, 1);
            self.few
                .iter()
                .try_for_each(|(batch, first_row)| store.partition(batch, *first_row))?;
            *self = Self { count: self.count, key_sum: self.key_sum, ..store.seal() };
        }
        Ok(())
    }

    /// The bytes that it holds in memory.
    pub(crate) fn resident(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.bytes.len() as u64).sum()
    }

    /// Moves rows to disk until at most `bytes` are in memory.
    pub(crate) fn shrink_to(&mut self, bytes: u64) -> Result<(), Error> {
        while self.resident() > bytes {
            self.chunks.pop().expect("a resident chunk").spill(&self.spill)?;
        }
        Ok(())
    }

    /// All rows, sorted. It is for a few.
    pub(crate) fn sorted(&self) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::from_iter(self.few.iter().flat_map(|(batch, _)| batch.rows()));
        if rows.len() as u64 != self.count {
            self.scan(Slice::WHOLE, &mut |piece| rows.extend(piece.rows()))?;
        }
        rows.sort_unstable();
        Ok(rows)
    }

    /// Visits, in no set order, each piece that may have rows of the slice.
    pub(super) fn scan(
        &self,
        slice: Slice,
        visit: &mut dyn FnMut(&Piece<'_>),
    ) -> Result<(), Error> {
        for partition in slice.partitions() {
            for Chunk { bytes, batches } in &self.chunks {
                self.spill.budget.check_cancelled()?;
                for (i, offsets) in batches.iter().enumerate() {
                    // Pieces are too short for the processor to see the next one coming.
                    if let Some(next) = batches.get(i + 1) {
                        let start = bytes.as_ptr().wrapping_add(next[partition] as usize);
                        (0..8).for_each(|line| prefetch(start.wrapping_add(64 * line)));
                    }
                    let (start, end) =
                        (offsets[partition] as usize, offsets[partition + 1] as usize);
                    Piece::all(partition, &bytes[start..], end - start)
                        .for_each(|piece| visit(&piece));
                }
            }
            self.spill.scan(partition, visit)?;
        }
        Ok(())
    }
}
