//! `CuckooMap` beside `HashMap`, from `u64` to `u64`, with the same fast hasher.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use foldhash::fast::FixedState;
use fuse_core::random::{Random, mix};
use retrieval::CuckooMap;
use retrieval::cuckoo::{CuckooOptions, Eviction};
use serde_json::Value;

use crate::allocator::allocated;
use crate::measure::time;
use crate::report::{Samples, print_samples};

const COLUMNS: [&str; 4] = ["bytes/entry", "insert ns", "hit ns", "miss ns"];

/// A table's size jumps when it grows, so a round is the mean over this many counts within a doubling.
const COUNTS: usize = 4;

const QUERIES: usize = 1 << 20;

/// Fills a map with `$count` entries, and gives the [`COLUMNS`]. The two maps share no trait.
macro_rules! measure {
    ($map:expr, $count:expr, $reserve:expr, $key:expr) => {{
        let (before, mut map, mut random) = (allocated(), $map, Random::new(1));
        let (_, insert) = time($count, || {
            map.reserve(if $reserve { $count } else { 0 });
            (0..$count as u64).for_each(|number| _ = map.insert($key(number), number));
        });
        let bytes = (allocated() - before) / $count as f64;
        let [hit, miss] = [0, $count].map(|offset| {
            let keys =
                Vec::from_iter((0..QUERIES).map(|_| $key((offset + random.below($count)) as u64)));
            let (found, nanos) =
                time(QUERIES, || keys.iter().filter(|key| map.contains_key(*key)).count());
            assert_eq!(found, if offset == 0 { QUERIES } else { 0 });
            nanos
        });
        [bytes, insert, hit, miss]
    }};
}

/// A key that shares its hash with seven others.
#[derive(PartialEq, Eq)]
struct Sharing(u64);

impl Hash for Sharing {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0 / 8);
    }
}

pub fn run(keys: usize, rounds: usize) -> Value {
    let cuckoo = |options| {
        CuckooMap::with_options_and_hasher(options, FixedState::default()).expect("valid options")
    };
    let default = CuckooOptions::new();
    let maps = [
        ("HashMap, reserved", None, true),
        ("HashMap, grown", None, false),
        ("CuckooMap, reserved", Some(default), true),
        ("CuckooMap, grown", Some(default), false),
        ("CuckooMap, reserved, local search", Some(default.eviction(Eviction::LocalSearch)), true),
    ];
    let mut rows = maps.map(|(name, ..)| Samples::new(name));
    for _ in 0..rounds {
        for (&(_, options, reserve), row) in maps.iter().zip(&mut rows) {
            let mut means = [0.0; 4];
            for count in
                (0..COUNTS).map(|at| (keys as f64 * (at as f64 / COUNTS as f64).exp2()) as usize)
            {
                let figures = match options {
                    Some(options) => measure!(cuckoo(options), count, reserve, mix),
                    None => {
                        measure!(HashMap::with_hasher(FixedState::default()), count, reserve, mix)
                    }
                };
                means
                    .iter_mut()
                    .zip(figures)
                    .for_each(|(mean, figure)| *mean += figure / COUNTS as f64);
            }
            row.push(means);
        }
    }
    let mut shared =
        ["HashMap", "CuckooMap"].map(|map| Samples::new(format!("{map}, 8 keys a hash")));
    for _ in 0..rounds {
        shared[0].push(measure!(HashMap::with_hasher(FixedState::default()), keys, false, Sharing));
        shared[1].push(measure!(
            CuckooMap::with_hasher(FixedState::default()),
            keys,
            false,
            Sharing
        ));
    }
    let rows = Vec::from_iter(rows.into_iter().chain(shared));
    print_samples(format!("cuckoo, {keys} to {} entries", 2 * keys), &COLUMNS, &rows)
}
