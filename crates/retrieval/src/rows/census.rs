//! Counting the distinct keys. The layers are sized by that number, so this comes first.

use std::sync::{Arc, Mutex};

use fuse_core::workers::{self, lock};

use super::budget::{Budget, ROWS_SHARE};
use super::piece::{PARTITION_LOG, PARTITIONS};
use super::sieve::{Policy, SIEVE_BYTES_PER_ROW, Sieve};
use super::store::{FEW_ROWS, Rows, Slice};
use crate::error::Error;
use crate::format::header::MAX_KEYS;

/// The sample in which repeats are looked for has about so many rows at most.
const SAMPLE: u64 = 1 << 16;

/// What there is, once repeats count once.
pub(crate) struct Census {
    pub(crate) keys: u64,
    /// The OR of the values that count.
    pub(crate) all_values: u64,
    /// Whether it only supposes that there are no repeats.
    pub(crate) is_guess: bool,
    has_repeats: [bool; PARTITIONS],
}

impl Census {
    /// The census of rows that are known to be distinct.
    pub(crate) fn of_distinct(rows: &Rows) -> Self {
        Self {
            keys: rows.count,
            all_values: rows.all_values,
            is_guess: false,
            has_repeats: [false; PARTITIONS],
        }
    }

    /// The census if there are no repeats, unless a sample or a crowded partition shows some.
    ///
    /// Most inputs have none, and counting is a seventh of a build. A wrong guess comes to light in
    /// the first layer, since a construction bumps both of two equal signatures.
    pub(crate) fn guess(rows: &Rows, policy: Policy<'_>) -> Result<Option<Self>, Error> {
        let even = rows.count >> PARTITION_LOG;
        let guess = Self { is_guess: true, ..Self::of_distinct(rows) };
        if rows.count <= FEW_ROWS {
            return Ok(Some(guess));
        }
        if rows.count > MAX_KEYS || rows.fullest > even + 6 * even.isqrt() {
            return Ok(None);
        }
        let log = (rows.count / SAMPLE).ilog2().max(PARTITION_LOG);
        let sample = Sieve::default().sift(
            rows,
            Slice { index: 0, log },
            rows.count >> log,
            policy,
            |_, _| {},
        )?;
        Ok((!sample.has_repeats).then_some(guess))
    }

    /// Counts in parallel, and calls `tick` after each slice.
    pub(crate) fn take(
        rows: &mut Rows,
        policy: Policy<'_>,
        budget: &Arc<Budget>,
        tick: impl Fn() -> Result<(), Error> + Sync,
    ) -> Result<Self, Error> {
        rows.partition(budget)?;
        let (log, workers) = fit(budget, rows)?;
        let rows = &*rows;
        let census = Mutex::new(Self { keys: 0, all_values: 0, ..Self::of_distinct(rows) });
        workers::run(1 << log, workers, Sieve::default, |sieve, index| {
            let slice = Slice { index, log };
            let tally = sieve.sift(rows, slice, rows.count >> log, policy, |_, _| {})?;
            let mut census = lock(&census);
            census.keys += tally.keys;
            census.all_values |= tally.all_values;
            census.has_repeats[slice.partitions()]
                .iter_mut()
                .for_each(|flag| *flag |= tally.has_repeats);
            drop(census);
            tick()
        })?;
        Ok(census.into_inner().expect("no worker panicked"))
    }

    pub(crate) fn has_repeats(&self, slice: Slice) -> bool {
        self.has_repeats[slice.partitions()].contains(&true)
    }
}

/// Chooses the slices and the number of workers, and spills rows, so that the sieves fit in the budget
/// even if every row is a repeat.
fn fit(budget: &Budget, rows: &mut Rows) -> Result<(u32, usize), Error> {
    let mut log = Slice::log_for(rows.count);
    let memory = |log: u32| SIEVE_BYTES_PER_ROW * (rows.count >> log) + 1;
    let wanted = workers::available(1 << log);
    if budget.allows(memory(log) * wanted as u64, ROWS_SHARE) {
        return Ok((log, wanted));
    }
    while memory(log) > budget.bytes() && rows.count >> log > 1 << 16 {
        log += 1;
    }
    let workers = (budget.bytes() / memory(log)).clamp(1, wanted as u64);
    let room = budget.bytes().saturating_sub(workers * memory(log));
    rows.shrink_to(room)?;
    Ok((log, workers as usize))
}
