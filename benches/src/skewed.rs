//! Functions whose values are skewed, beside their entropy.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use fuse_core::random::mix;
use xxhash_rust::xxh3::xxh3_64;

use crate::keys::Workload;

/// Turns a random share, above 0 and below 1, into a value.
type Spread = fn(f64) -> u64;

const SPREADS: [(&str, Spread); 6] = [
    ("99:1", |share| (share < 0.01).into()),
    ("90:10", |share| (share < 0.1).into()),
    ("status codes", |share| [200, 404, 301, 500][(0.15 / share).min(3.0) as usize]),
    ("geometric, 1/2", |share| -share.log2() as u64),
    ("Zipf, exponent 2", |share| (1.0 / share) as u64),
    ("Zipf, exponent 1, to 10^4", |share| 1e4f64.powf(share) as u64),
];

/// Each spread on so many keys, with its name.
pub fn made_up(count: usize) -> impl Iterator<Item = (&'static str, Workload<u64>)> {
    let share = |number: u64| ((mix(!number) >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
    SPREADS.into_iter().map(move |(name, spread)| {
        (
            name,
            Workload::of_rows((0..count as u64).map(|number| (mix(number), spread(share(number))))),
        )
    })
}

/// How often each word of a text occurs. The key is the word's hash.
pub fn word_counts(path: &Path) -> Result<Workload<u64>> {
    let text = std::fs::read(path).with_context(|| path.display().to_string())?;
    let words = text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    Ok(Workload::of_rows(counts(words.map(xxh3_64)).into_iter()))
}

fn counts(items: impl Iterator<Item = u64>) -> HashMap<u64, u64> {
    let mut counts = HashMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

/// In bits a key.
pub fn entropy(values: &[u64]) -> f64 {
    let shares =
        counts(values.iter().copied()).into_values().map(|n| n as f64 / values.len() as f64);
    shares.map(|share| -share * share.log2()).sum()
}
