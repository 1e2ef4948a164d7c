//! One order of the values, and how the keys are spread over its symbols.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::form::{Code, Stage, entry_bytes};
use super::spread::{MOST_TABLED, Spread, log2};

pub(super) struct Alphabet {
    cutoff: Cutoff,
    base: u64,
    mask: u64,
    pub(super) table_bits: f64,
    /// The number of symbols that need a word.
    pub(super) symbols: u128,
    steps: Vec<Step>,
}

/// The table has the values that were seen more than `often` times, and those up to `last` that were seen just so often.
#[derive(Clone, Copy)]
pub(super) struct Cutoff {
    often: u64,
    last: u64,
}

impl Cutoff {
    /// For the values that were seen `often` times or more, or for the commonest of them if they are too many.
    pub(super) fn new(spread: &Spread, often: u64) -> Self {
        let mut room = MOST_TABLED;
        for (Reverse(count), values) in Self::all(often).histogram(spread) {
            if values > room {
                let mut tied = spread.counts.iter().filter(|entry| entry.1 == count);
                let last = room.checked_sub(1).and_then(|index| tied.nth(index));
                return last
                    .map_or(Self::all(count + 1), |last| Self { often: count, last: last.0 });
            }
            room -= values;
        }
        Self::all(often)
    }

    fn all(often: u64) -> Self {
        Self { often, last: u64::MAX }
    }

    pub(super) fn takes(self, &(value, count): &(u64, u64)) -> bool {
        count > self.often || (count == self.often && value <= self.last)
    }

    /// How many values of the table have each count, from the highest.
    fn histogram(self, spread: &Spread) -> BTreeMap<Reverse<u64>, usize> {
        let mut histogram = BTreeMap::new();
        for entry in spread.counts.iter().filter(|entry| self.takes(entry)) {
            *histogram.entry(Reverse(entry.1)).or_default() += 1;
        }
        histogram
    }
}

/// A run of symbols that are taken to have equally many keys.
#[derive(Clone, Copy)]
struct Step {
    end: u128,
    /// The keys of each symbol, and what a code can make of that. The code's words only get longer, so where
    /// a later symbol has more keys, the two count as their mean.
    each: f64,
    log: f64,
    /// What the symbols from `end` on have.
    after: Tail,
}

/// The symbols from one on.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail {
    pub(super) keys: f64,
    /// The sum over those keys of the logarithm of their symbol's keys.
    pub(super) logs: f64,
}

impl Alphabet {
    pub(super) fn new(spread: &Spread, mask: u64, cutoff: Cutoff) -> Self {
        let others = spread.counts.iter().filter(|entry| !cutoff.takes(entry));
        let (base, span) = match (others.clone().next(), others.clone().next_back()) {
            (Some(first), Some(last)) if spread.is_whole() => {
                (first.0, u128::from(last.0 - first.0) + 1)
            }
            _ if spread.is_whole() => (0, 0),
            (first, _) => untabled_range(spread, cutoff, first.map(|first| first.0), mask),
        };

        let mut runs = Vec::<(u128, u64)>::new();
        let end = |runs: &[(u128, u64)]| runs.last().map_or(0, |run| run.0);
        for (Reverse(count), values) in cutoff.histogram(spread) {
            runs.push((end(&runs) + values as u128, values as u64 * count));
        }
        let first = end(&runs);
        for &(value, count) in others {
            // A run is the offsets that share their top four bits.
            let offset = value - base;
            if first + u128::from(offset) >= end(&runs) {
                let low = (u64::MAX >> 4).unbounded_shr(offset.leading_zeros());
                let [from, last] = [offset & !low, offset | low].map(|at| first + u128::from(at));
                runs.extend((from > end(&runs)).then_some((from, 0)));
                runs.push(((last + 1).min(first + span), 0));
            }
            runs.last_mut().expect("it has a run").1 += count;
        }
        // Values that the sample missed may lie anywhere.
        runs.extend((end(&runs) < first + span).then_some((first + span, 1)));
        let tabled = spread.counts.iter().filter(|entry| cutoff.takes(entry)).map(|entry| entry.0);
        let table_bits = (8 * entry_bytes(tabled) as u128 * first) as f64;
        Self {
            cutoff,
            base,
            mask,
            table_bits,
            symbols: first + span,
            steps: steps(&runs, spread.scale()),
        }
    }

    /// The code with this order of the values, and these stages.
    pub(super) fn code(&self, Spread { mut counts, .. }: Spread, stages: Vec<Stage>) -> Code {
        counts.retain(|entry| self.cutoff.takes(entry));
        counts.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
        let tabled = counts.iter().map(|entry| entry.0).collect();
        Code { tabled, base: self.base, mask: self.mask, stages }
    }

    /// The keys of one symbol, and what it and the later ones have.
    pub(super) fn from(&self, symbol: u128) -> (f64, Tail) {
        let Step { end, each, log, after } =
            self.steps[self.steps.partition_point(|step| step.end <= symbol)];
        let keys = (end - symbol) as f64 * each;
        (each, Tail { keys: after.keys + keys, logs: after.logs + keys * log })
    }
}

/// The start and the length of a range that has every value outside the table. It may wrap round.
fn untabled_range(
    spread: &Spread,
    cutoff: Cutoff,
    first_seen: Option<u64>,
    mask: u64,
) -> (u64, u128) {
    let find = |value: u64| spread.counts.binary_search_by_key(&value, |entry| entry.0);
    let is_tabled = |value: u64| find(value).is_ok_and(|at| cutoff.takes(&spread.counts[at]));
    let Some(base) = first_seen.or_else(|| (0..=mask).find(|&value| !is_tabled(value))) else {
        return (0, 0);
    };
    let last = (0..=mask).rfind(|&offset| !is_tabled(base.wrapping_add(offset) & mask));
    (base, u128::from(last.expect("the base is not in the table")) + 1)
}

/// Each run has the symbol at which it ends, and its count in the sample.
fn steps(runs: &[(u128, u64)], scale: f64) -> Vec<Step> {
    let mut steps = Vec::<Step>::with_capacity(runs.len());
    // Neighbouring runs that count as their mean: the first of them, their symbols and their keys.
    let mut pools = Vec::<(usize, f64, f64)>::new();
    for &(end, count) in runs {
        let symbols = (end - steps.last().map_or(0, |step| step.end)) as f64;
        let mut pool = (steps.len(), symbols, count as f64 * scale);
        steps.push(Step { end, each: pool.2 / symbols, log: 0.0, after: Tail::default() });
        while let Some(before) = pools.pop_if(|before| before.2 / before.1 < pool.2 / pool.1) {
            pool = (before.0, before.1 + pool.1, before.2 + pool.2);
        }
        pools.push(pool);
    }
    let (mut after, mut end) = (Tail::default(), steps.len());
    for &(first, symbols, keys) in pools.iter().rev() {
        let log = log2(keys / symbols);
        for index in (first..std::mem::replace(&mut end, first)).rev() {
            (steps[index].log, steps[index].after) = (log, after);
            let keys = runs[index].1 as f64 * scale;
            after = Tail { keys: after.keys + keys, logs: after.logs + keys * log };
        }
    }
    steps
}
