//! `FrozenMap` beside `HashMap`, phf and frozen-collections, from words or integers to `u64`.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::RandomState;
use frozen_collections::{FzHashMap, FzScalarMap, FzStringMap};
use fuse_core::random::Random;
use retrieval::{FrozenMap, Key, Mphf};
use serde_json::Value;

use crate::allocator::allocated;
use crate::keys::{integers, strings, write_word};
use crate::measure::time;
use crate::report::{Samples, print_ratio, print_samples};

type Sum<K> = Box<dyn Fn(&[K]) -> u64>;

const QUERIES: usize = 1 << 20;

/// A map, and its bytes an entry beyond the entries.
struct Contender<K> {
    name: &'static str,
    extra_bytes: f64,
    /// The sum of the values of the keys that it has.
    sum: Sum<K>,
}

/// Each key has its row, counted from 1.
fn entries<K: Copy>(keys: &[K]) -> Vec<(K, u64)> {
    keys.iter().copied().zip(1..).collect()
}

fn contender<K: Copy, T: 'static>(
    name: &'static str,
    keys: &[K],
    build: impl FnOnce(Vec<(K, u64)>) -> T,
    get: impl Fn(&T, &K) -> Option<u64> + Copy + 'static,
) -> Contender<K> {
    #[inline(never)]
    fn each<T, K>(map: &T, keys: &[K], get: impl Fn(&T, &K) -> Option<u64>) -> u64 {
        let mut sum = 0;
        for key in keys {
            sum += get(map, key).unwrap_or(0);
        }
        sum
    }

    let (before, map) = (allocated(), build(entries(keys)));
    let extra_bytes = (allocated() - before) / keys.len() as f64 - size_of::<(K, u64)>() as f64;
    Contender { name, extra_bytes, sum: Box::new(move |keys| each(&map, keys, get)) }
}

/// The maps that take either type of key.
fn common<K>(keys: &[K]) -> Vec<Contender<K>>
where
    K: Copy + Hash + Eq + Key + phf::PhfHash + 'static,
{
    let by_hand = |entries: Vec<(K, u64)>| {
        let mphf = Mphf::build(keys).expect("room for the keys");
        (mphf.arrange(keys, entries).expect("the keys are distinct"), mphf)
    };
    vec![
        contender(
            "FrozenMap",
            keys,
            FrozenMap::from_iter,
            #[inline(always)]
            |map, key| map.get(key).copied(),
        ),
        contender(
            "HashMap with foldhash",
            keys,
            HashMap::<K, u64, RandomState>::from_iter,
            #[inline(always)]
            |map, key| map.get(key).copied(),
        ),
        contender(
            "FzHashMap",
            keys,
            FzHashMap::new,
            #[inline(always)]
            |map, key| map.get(key).copied(),
        ),
        contender(
            "Mphf and a Vec",
            keys,
            by_hand,
            #[inline(always)]
            |(entries, mphf), key| {
                Some(entries[mphf.get(key)]).filter(|entry| entry.0 == *key).map(|entry| entry.1)
            },
        ),
    ]
}

/// The map that phf's macro would write.
fn phf_map<K: Copy + phf::PhfHash>(entries: Vec<(K, u64)>) -> phf::Map<K, u64> {
    let state = phf_generator::generate_hash(&Vec::from_iter(entries.iter().map(|entry| entry.0)));
    let entries = Vec::from_iter(state.map.iter().map(|&row| entries[row])).leak();
    phf::Map { key: state.key, disps: state.disps.leak(), entries }
}

pub fn run(count: usize, rounds: usize) -> Value {
    let numbers = race("integers", count, rounds, integers, |keys| {
        vec![
            contender(
                "FzScalarMap",
                keys,
                FzScalarMap::new,
                #[inline(always)]
                |map, key| map.get(key).copied(),
            ),
            contender(
                "phf",
                keys,
                phf_map,
                #[inline(always)]
                |map, key| map.get(key).copied(),
            ),
        ]
    });
    let words = race(
        "words",
        count,
        rounds,
        |numbers| strings(numbers, write_word),
        |keys| {
            vec![
                contender(
                    "FzStringMap",
                    keys,
                    FzStringMap::new,
                    #[inline(always)]
                    |map, key| map.get(*key).copied(),
                ),
                contender(
                    "phf",
                    keys,
                    phf_map,
                    #[inline(always)]
                    |map, key| map.get(*key).copied(),
                ),
            ]
        },
    );
    [numbers, words].into()
}

fn race<K>(
    name: &str,
    count: usize,
    rounds: usize,
    make: impl Fn(&mut dyn Iterator<Item = u64>) -> Vec<K>,
    more: impl Fn(&[K]) -> Vec<Contender<K>>,
) -> Value
where
    K: Copy + Hash + Eq + Key + phf::PhfHash + 'static,
{
    let (keys, mut random) = (make(&mut (0..count as u64)), Random::new(1));
    let asked = Vec::from_iter((0..QUERIES).map(|_| random.below(count) as u64));
    let [hits, misses] =
        [0, count as u64].map(|offset| make(&mut asked.iter().map(|row| row + offset)));
    let expected = asked.iter().map(|row| row + 1).sum();
    let contenders = Vec::from_iter(common(&keys).into_iter().chain(more(&keys)));
    let mut rows = Vec::from_iter(contenders.iter().map(|one| Samples::new(one.name)));
    for _ in 0..3 * rounds {
        for (one, row) in contenders.iter().zip(&mut rows) {
            let [hit, miss] = [(&hits, expected), (&misses, 0)].map(|(keys, expected)| {
                // The contender before has pushed this one out of the cache.
                (one.sum)(&keys[QUERIES / 2..]);
                let (sum, nanos) = time(QUERIES, || (one.sum)(keys));
                assert_eq!(sum, expected, "{} is wrong", one.name);
                nanos
            });
            row.push([hit, miss, one.extra_bytes]);
        }
    }
    let result = print_samples(
        format!("frozen, {count} {name}"),
        &["hit ns", "miss ns", "bytes more"],
        &rows,
    );
    for (column, what) in ["hit", "miss"].into_iter().enumerate() {
        print_ratio(
            &format!("{what} / HashMap"),
            &rows[0].columns[column],
            &rows[1].columns[column],
        );
    }
    result
}
