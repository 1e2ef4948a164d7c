//! The compact profile, on values that are not skewed.

use rayon::prelude::*;
use retrieval::{Filter, Function, Index, Layout, OnConflict};

use crate::{assert_rate, checked_function, compact, on_threads, sequence, value_of};

#[test]
fn every_size_up_to_2000_and_every_width() {
    (0..=2000).into_par_iter().for_each(|count| {
        let options = compact().layout(Layout::Ribbon).seed(count as u64);
        for bits in [1, 1 + count as u32 % 64] {
            assert_eq!(checked_function(options.clone(), &sequence(count), bits).len(), count);
        }
    });
}

#[test]
fn files_take_the_promised_space() {
    for (count, bits, most) in
        [(10_000, 8, 0.03), (100_000, 8, 0.008), (1_000_000, 20, 0.004), (600_000, 1, 0.01)]
    {
        let info = checked_function(compact(), &sequence(count), bits).info();
        assert!(info.layout == Layout::Ribbon && info.overhead().unwrap() <= most, "{info:?}");
    }
}

#[test]
fn check_bits_turn_outside_keys_away_at_their_rate() {
    let keys = sequence(300_000);
    let (inside, outside) = keys.split_at(100_000);
    for bits in [1, 5, 8, 11] {
        let filter = Filter::build_from_slice(compact().bits(bits), inside).unwrap();
        let passed = filter.get_bits(&keys);
        assert!(keys.iter().zip(&passed).all(|(key, passed)| filter.contains(key) == *passed));
        assert!(passed[..inside.len()].all() && filter.info().layout == Layout::Ribbon);
        assert_rate(passed[inside.len()..].count_ones(), outside.len(), bits);
    }
    let index = Index::build_from_slice(compact().check_bits(6), inside).unwrap();
    assert!(inside.iter().all(|&key| index.get_checked(key) == Some(key as usize)));
    assert!(outside.iter().all(|key| index.get(key) < inside.len()));
    assert_rate(outside.iter().filter_map(|key| index.get_checked(key)).count(), outside.len(), 6);
}

/// Plain values, a code that starts with a digit, one that starts with a filter, and a constant.
#[test]
fn the_order_the_threads_and_repeats_leave_the_bytes_alone() {
    let spreads: [fn(u64) -> u64; 4] = [
        |key| value_of(key, 7),
        |key| 3 * value_of(key, 2),
        |key| 9 / (1 + value_of(key, 7)),
        |_| 5,
    ];
    for (count, value) in [550_000, 70_000, 550_000, 70_000].into_iter().zip(spreads) {
        let build = |threads, on_conflict, rows: &[(u64, u64)]| {
            let options = compact().on_conflict(on_conflict);
            on_threads(threads, || Function::build_with(options, rows.iter().copied()))
        };
        let mut rows = Vec::from_iter((0..count).map(|key| (key, value(key))));
        let expected = build(1, OnConflict::Error, &rows).unwrap();
        rows.reverse();
        // Too few repeats for a sample to show.
        rows.extend([(7, value(7)), (8, value(8) + 1)]);
        assert!(build(3, OnConflict::First, &rows).unwrap().as_bytes() == expected.as_bytes());
        let error = build(2, OnConflict::Error, &rows).unwrap_err();
        assert!(error.to_string().contains("two values"), "{error}");
    }
}
