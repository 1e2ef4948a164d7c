//! The library, through its public interface. One program, since each takes a while to link.

#![allow(unsafe_code)]

mod coded;
mod cuckoo;
mod damage;
mod distributed;
mod files;
mod filter;
mod frozen;
mod function;
mod hashed;
mod hostile;
mod integers;
mod keys;
mod labels;
mod map;
mod numbers;
mod outside;
mod own_keys;
mod perfect;
mod repeats;
mod ribbon;
mod rules;
mod saving;
mod sizes;
mod threads;
mod trailer;

use fuse_core::random::mix;
use retrieval::{Function, Layout, Options, Profile};

const LAYOUTS: [Layout; 6] =
    [Layout::Paired, Layout::K3, Layout::K4, Layout::K5, Layout::K6, Layout::K7];

const PROFILES: [Profile; 3] = [Profile::Fast, Profile::Balanced, Profile::Compact];

/// The longest tests do one part in so many of their work. scripts/test and scripts/test-platforms set it.
fn thinning() -> usize {
    std::env::var("FUSEFN_TEST_THINNING").map_or(1, |number| number.parse().unwrap())
}

fn value_of(key: u64, bits: u32) -> u64 {
    mix(key ^ 0x5EED) >> (64 - bits)
}

/// Builds a function of the keys, and checks each one singly and in a batch.
fn checked_function(options: Options, keys: &[u64], bits: u32) -> Function<u64> {
    let values: Vec<u64> = keys.iter().map(|&key| value_of(key, bits)).collect();
    checked_values(options.bits(bits), keys, &values)
}

/// The same for any values.
fn checked_values(options: Options, keys: &[u64], values: &[u64]) -> Function<u64> {
    let function = Function::build_from_slices(options, keys, values).unwrap();
    let mut answers = vec![0; keys.len()];
    function.get_many(keys, &mut answers);
    assert!(answers == values, "{function:?}");
    assert!(
        keys.iter().zip(values).all(|(key, &value)| function.get(key) == value),
        "{function:?}"
    );
    function
}

fn compact() -> Options {
    Options::new().profile(Profile::Compact)
}

fn sequence(count: usize) -> Vec<u64> {
    (0..count as u64).collect()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Asserts that `hits` out of `trials` is within five standard deviations of one in 2^`bits`.
fn assert_rate(hits: usize, trials: usize, bits: u32) {
    let rate = 0.5f64.powi(bits as i32);
    let (mean, deviation) = (trials as f64 * rate, (trials as f64 * rate * (1.0 - rate)).sqrt());
    assert!(
        (hits as f64 - mean).abs() <= 5.0 * deviation + 1.0,
        "{hits} hits at {bits} bits, {mean} expected"
    );
}
