//! The compact profile, on skewed values.

use std::collections::HashMap;

use fuse_core::random::{Random, mix};
use rayon::prelude::*;
use retrieval::{Labels, Layout};

use crate::{checked_values, compact, sequence};

/// `spread` is given a random share, above 0 and below 1.
fn draw(count: usize, spread: impl Fn(f64) -> u64) -> Vec<u64> {
    let share = |row: u64| ((mix(!row) >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
    (0..count as u64).map(|row| spread(share(row))).collect()
}

fn entropy(values: &[u64]) -> f64 {
    let mut counts = HashMap::<u64, f64, foldhash::fast::FixedState>::default();
    values.iter().for_each(|&value| *counts.entry(value).or_default() += 1.0);
    let all = values.len() as f64;
    counts.values().map(|count| count / all * (all / count).log2()).sum()
}

#[test]
fn skewed_values_take_little_more_than_their_entropy() {
    type Spread = fn(f64) -> u64;
    let spreads: [(&str, f64, Spread); 10] = [
        ("99:1", 1.2, |share| (share < 0.01).into()),
        ("90:10", 1.15, |share| (share < 0.9).into()),
        ("80:20", 1.15, |share| (share < 0.2).into()),
        ("geometric", 1.15, |share| -share.log2() as u64),
        ("steep geometric", 1.15, |share| -share.log(6.0) as u64),
        ("Zipf", 1.15, |share| 1e4f64.powf(share) as u64),
        ("Zipf over random words", 1.15, |share| mix(300f64.powf(share) as u64)),
        ("status codes", 1.15, |share| [200, 404, 500, 301][(0.1 / share).min(3.0) as usize]),
        ("a heavy tail", 1.15, |share| share.powi(-2) as u64),
        ("a range far from zero", 1.15, |share| (1e12 + 5000.0 * share) as u64),
    ];
    let keys = sequence(500_000);
    spreads.into_par_iter().for_each(|(name, most, spread)| {
        let values = draw(keys.len(), spread);
        let (info, entropy) = (checked_values(compact(), &keys, &values).info(), entropy(&values));
        assert_eq!(info.layout, Layout::Coded, "{name}");
        assert!((info.entropy().unwrap() - entropy).abs() < 1e-6, "{name}: {info:?}");
        assert!(info.bits_per_key().unwrap() <= most * entropy, "{name}: {info:?}");
    });
}

#[test]
fn a_constant_takes_next_to_nothing() {
    for value in [0, 1, 77, u64::MAX] {
        let function = checked_values(compact(), &sequence(50_000), &[value; 50_000]);
        assert!(function.info().bytes < 250, "{function:?}");
    }
}

/// Beyond 2^21 keys only a sample is counted, and that misses about half of these rare values.
#[test]
fn rare_wide_values_do_not_widen_the_rest() {
    let keys = sequence(2_200_000);
    let mut values = Vec::from_iter(keys.iter().map(|&key| 1000 + mix(key) % 4));
    let rare = (0..20).flat_map(|step| [u64::MAX - step, step, mix(step)]);
    values.iter_mut().zip(rare).for_each(|(value, rare)| *value = rare);
    let info = checked_values(compact(), &keys, &values).info();
    assert!(info.bits == 64 && info.bits_per_key().unwrap() < 2.06, "{info:?}");
}

/// The first range of the sample has half of the keys, and lacks many of the values.
#[test]
fn many_distinct_values_take_their_entropy_and_a_table() {
    let keys = sequence((1 << 21) + 1);
    let values = Vec::from_iter(keys.iter().map(|&key| mix(mix(key) % 400_000)));
    let bits = checked_values(compact(), &keys, &values).info().bits_per_key().unwrap();
    let table = 400_000.0 * 64.0 / keys.len() as f64;
    assert!(bits < 1.03 * entropy(&values) + table, "{bits}");
}

#[test]
#[ignore = "long"]
fn a_full_table_still_serves_its_values() {
    let bits = |distinct: u64| {
        let keys = sequence(8 * distinct as usize);
        let values = Vec::from_iter(keys.iter().map(|&key| mix(key % distinct)));
        checked_values(compact(), &keys, &values).info().bits_per_key().unwrap()
    };
    let (full, beyond) = (bits(1 << 21), bits((1 << 21) + 10_000));
    assert!(full < 1.03 * 21.0 + 8.0 && beyond < 1.05 * full, "{full}, {beyond}");
}

/// Each set mixes a few values that are common with ranges that lie anywhere, the ends included.
#[test]
fn any_mixture_is_stored_and_a_code_is_never_the_larger() {
    let coded = (0..300).into_par_iter().filter(|&seed| {
        let mut random = Random::new(seed);
        let mask = u64::MAX >> [0, random.below(64)][seed as usize % 2];
        let parts = Vec::from_iter((0..=random.below(6)).map(|_| {
            let start = [0, u64::MAX - 2, random.word()][random.below(3)];
            (start, [0, 3, u64::MAX >> random.below(64)][random.below(3)])
        }));
        let (keys, steepness) = (sequence(1 << random.below(14)), 1 + random.below(5) as u32);
        let values = Vec::from_iter(keys.iter().map(|_| {
            let (start, span) =
                parts[(random.word().trailing_zeros() / steepness) as usize % parts.len()];
            start.wrapping_add(random.word() & span) & mask
        }));
        let function = checked_values(compact(), &keys, &values);
        let (info, plain) =
            (function.info(), checked_values(compact().layout(Layout::Ribbon), &keys, &values));
        assert!(info.bytes <= plain.info().bytes + 64, "seed {seed}: {info:?}, {plain:?}");
        assert!(
            (1 << 20..(1 << 20) + 300).all(|key| function.get(key).unbounded_shr(info.bits) == 0)
        );
        info.layout == Layout::Coded
    });
    assert!(coded.count() > 150);
}

#[test]
fn labels_are_coded_and_an_outside_key_gets_one_of_them() {
    let (names, places) =
        (["ok", "moved", "gone"], draw(40_000, |share| (0.1 / share).min(2.0) as u64));
    let rows = || (0u64..).zip(places.iter().map(|&place| names[place as usize]));
    let labels = Labels::build_with(compact().check_bits(3), rows()).unwrap();
    assert!(labels.info().layout == Layout::Coded && labels.info().over_entropy().unwrap() < 1.1);
    assert!(rows().all(|(key, label)| labels.get_checked(key) == Some(label)));
    assert!((40_000..80_000u64).all(|key| names.contains(&labels.get(key))));
}
