//! One order of the values, and how the keys are spread over its symbols.

use std::cmp::Reverse;

use super::form::Code;
use super::spread::{Spread, log2};

/// A table is held in memory while building, so it has no more values than this.
const MOST_TABLED: usize = 1 << 19;

pub(super) struct Alphabet {
    /// As yet without stages.
    pub(super) code: Code,
    /// The number of symbols that need a word.
    pub(super) symbols: u128,
    steps: Vec<Step>,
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
    /// The values that were seen `often` times or more go in the table. `None` if they are too many.
    pub(super) fn new(spread: &Spread, mask: u64, often: u64) -> Option<Self> {
        let is_tabled = |&&(_, count): &&(u64, u64)| count >= often;
        let tabled = spread.counts.iter().filter(is_tabled).take(MOST_TABLED + 1).copied();
        let mut tabled = Some(Vec::from_iter(tabled)).filter(|all| all.len() <= MOST_TABLED)?;
        let others = spread.counts.iter().filter(|count| !is_tabled(count));
        let (base, span) = match (others.clone().next(), others.clone().next_back()) {
            (Some(first), Some(last)) if spread.is_whole() => {
                (first.0, u128::from(last.0 - first.0) + 1)
            }
            _ if spread.is_whole() => (0, 0),
            (first, _) => untabled_range(&tabled, first.map(|first| first.0), mask),
        };
        tabled.sort_by_key(|&(_, count)| Reverse(count));

        let (mut runs, first) = (Vec::<(u128, u64)>::new(), tabled.len() as u128);
        let end = |runs: &[(u128, u64)]| runs.last().map_or(0, |run| run.0);
        for run in tabled.chunk_by(|a, b| a.1 == b.1) {
            runs.push((end(&runs) + run.len() as u128, run.len() as u64 * run[0].1));
        }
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
        let tabled = tabled.into_iter().map(|(value, _)| value).collect();
        Some(Self {
            code: Code { tabled, base, mask, stages: Vec::new() },
            symbols: first + span,
            steps: steps(&runs, spread.scale()),
        })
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
fn untabled_range(tabled: &[(u64, u64)], first_seen: Option<u64>, mask: u64) -> (u64, u128) {
    let is_tabled = |value: u64| tabled.binary_search_by_key(&value, |entry| entry.0).is_ok();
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
