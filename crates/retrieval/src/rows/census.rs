//! Counting the distinct keys. The layers are sized by that number, so this comes first.

use std::sync::{Arc, Mutex};

use fuse_core::workers::{self, Crew, lock};
use fusefn_query::format::header::MAX_KEYS;
use fusefn_query::keys::signature::Signature;

use super::budget::{Budget, ROWS_SHARE};
use super::piece::{PARTITION_LOG, PARTITIONS};
use super::sieve::{Policy, SIEVE_BYTES_PER_ROW, Sieve};
use super::store::{FEW_ROWS, Rows, Slice};
use crate::error::Error;
use crate::sys::memory::ensure_room;

/// The most rows, roughly, in the sample that is searched for repeats.
const SAMPLE: u64 = 1 << 16;

/// Statistics of the rows after deduplication.
pub(crate) struct Census {
    pub(crate) keys: u64,
    /// The OR of the values that count.
    pub(crate) all_values: u64,
    /// The sum of the terms of the keys, from which the fingerprint of the set follows.
    pub(crate) key_sum: u64,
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
            key_sum: rows.key_sum,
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

    /// Counts in parallel. It gives `visit` each key with the value that counts, and adds up the terms that that
    /// returns. It calls `tick` after each slice.
    pub(crate) fn take(
        rows: &mut Rows,
        policy: Policy<'_>,
        budget: &Arc<Budget>,
        visit: impl Fn(Signature, u64) -> u64 + Sync,
        tick: impl Fn() -> Result<(), Error> + Sync,
    ) -> Result<Self, Error> {
        rows.partition(budget)?;
        let (log, crew) = fit(budget, rows)?;
        let rows = &*rows;
        let census =
            Mutex::new(Self { keys: 0, all_values: 0, key_sum: 0, ..Self::of_distinct(rows) });
        workers::run(1 << log, crew, Sieve::default, |sieve, index| {
            let (slice, mut key_sum) = (Slice { index, log }, 0u64);
            let tally =
                sieve.sift(rows, slice, rows.count >> log, policy, |signature, value| {
                    key_sum = key_sum.wrapping_add(visit(signature, value))
                })?;
            let mut census = lock(&census);
            census.key_sum = census.key_sum.wrapping_add(key_sum);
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
fn fit(budget: &Budget, rows: &mut Rows) -> Result<(u32, Crew), Error> {
    let mut log = Slice::log_for(rows.count);
    if rows.count <= FEW_ROWS {
        return Ok((log, Crew::ALONE));
    }
    let count = rows.count;
    let memory = |log: u32| SIEVE_BYTES_PER_ROW * (count >> log) + 1;
    let mut crew = budget.crew(1 << log)?;
    if !budget.allows(memory(log) * crew.size() as u64, ROWS_SHARE) {
        while memory(log) > budget.bytes() && count >> log > 1 << 16 {
            log += 1;
        }
        crew = crew.at_most(budget.bytes() / memory(log));
        rows.shrink_to(budget.bytes().saturating_sub(crew.size() as u64 * memory(log)))?;
    }
    ensure_room(memory(log) * crew.size() as u64)?;
    Ok((log, crew))
}
