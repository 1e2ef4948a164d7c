//! Integer keys with a pattern, which a weak hash would pass on.

use fuse_core::random::mix;
use rayon::prelude::*;
use retrieval::{Filter, Options};

use crate::{PROFILES, assert_rate};

/// Each gives a key for the numbers below 2^16, with hardly a repeat.
pub fn families() -> Vec<Box<dyn Fn(u64) -> u64 + Sync>> {
    // The windows of 31 letters in a random genome.
    let k_mer = |at: u64| {
        ((u128::from(mix(at / 32 + 1)) << 64 | u128::from(mix(at / 32))) >> (at % 32 * 2)) as u64
            >> 2
    };
    let mut families: Vec<Box<dyn Fn(u64) -> u64 + Sync>> = vec![
        Box::new(k_mer),
        Box::new(u64::reverse_bits),
        Box::new(u64::swap_bytes),
        Box::new(|i| i * i),
        Box::new(|i| (i as f64).to_bits()),
    ];
    families.extend((0..=48).step_by(2).map(|by| Box::new(move |i| i << by) as _));
    families.extend(
        [16, 24, 32, 48, 55].map(|by| Box::new(move |i: u64| (i / 512) << by | (i % 512)) as _),
    );
    families.extend(
        [3, 1000, 1_000_000_007, (1 << 32) + 1, u64::MAX]
            .map(|step| Box::new(move |i: u64| i.wrapping_mul(step)) as _),
    );
    families
}

/// The keys are the first half of a family, and the outside keys are the second.
#[test]
fn filters_of_them_have_the_size_and_the_rate_of_random_keys() {
    const COUNT: u64 = 1 << 15;
    let families = families();
    for profile in PROFILES {
        let filter = |key: &dyn Fn(u64) -> u64| {
            Filter::build_with(Options::new().profile(profile).bits(6), (0..COUNT).map(key))
                .unwrap()
        };
        // At this size, chance alone makes a difference of 2%.
        let random = (0..8).map(|seed| filter(&|number| mix(mix(number) ^ seed)).info().bytes);
        let usual = random.sum::<u64>() as f64 / 8.0;
        families.par_iter().enumerate().for_each(|(family, key)| {
            let filter = filter(key);
            assert!(filter.info().bytes as f64 <= 1.03 * usual, "{family}, {usual}: {filter:?}");
            let passed = (COUNT..2 * COUNT).filter(|&number| filter.contains(key(number)));
            assert_rate(passed.count(), COUNT as usize, 6);
        });
    }
}
