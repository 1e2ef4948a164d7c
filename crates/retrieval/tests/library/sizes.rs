//! No number of keys is unlucky, and files are as small as promised.

use fuse_core::fuse::{EdgeLayout, Plan};
use rayon::prelude::*;
use retrieval::{Filter, Layout, Mphf, Options, Phf, Profile};

use crate::{LAYOUTS, checked_function, sequence, thinning};

#[test]
fn every_size_up_to_2000() {
    (0..=2000).into_par_iter().for_each(|count| {
        let keys = sequence(count);
        for options in
            [Options::new(), Options::new().layout(LAYOUTS[count % 6]).seed(count as u64)]
        {
            assert_eq!(checked_function(options, &keys, 8).len(), count);
        }
    });
}

/// The tightest size of a step is the last before the first layer grows.
#[test]
fn the_tightest_size_of_each_step_up_to_200_000() {
    for layout in [Layout::K3, Layout::K4, Layout::K5, Layout::Paired] {
        let edges = EdgeLayout::with_span(layout as u32).unwrap();
        let shape = |count: usize| *Plan::new(edges, 6, count as u64).shape();
        let tightest: Vec<_> =
            (2000..200_000).filter(|&count| shape(count) != shape(count + 1)).collect();
        assert!(tightest.len() > 100);
        tightest.into_par_iter().step_by(thinning()).for_each(|count| {
            _ = checked_function(Options::new().layout(layout), &sequence(count), 8)
        });
    }
}

#[test]
fn the_window_where_other_libraries_fail() {
    for count in 11_480..=11_521 {
        checked_function(Options::new().profile(Profile::Fast), &sequence(count), 8);
    }
}

#[test]
fn ten_million_keys_take_the_promised_space() {
    // Fewer keys take a little more each.
    let (keys, slack) =
        (sequence(10_000_000 / thinning()), if thinning() > 1 { 0.03 } else { 0.0 });
    for (options, bits, most) in [
        (Options::new().profile(Profile::Fast), 8, 0.11),
        (Options::new(), 8, 0.073),
        (Options::new().profile(Profile::Compact), 8, 0.003),
        (Options::new(), 20, 0.043),
    ] {
        let info = checked_function(options, &keys, bits).info();
        assert!(info.overhead().unwrap() <= most + slack, "{info:?}");
    }
    for (options, count, most) in [
        (Options::new(), 10_000_000, 1.93),
        (Options::new().profile(Profile::Compact), 2_000_000, 1.80),
        (Options::new().arity(3), 2_000_000, 2.35),
    ] {
        let info = Mphf::build_from_slice(options, &keys[..count / thinning()]).unwrap().info();
        assert!(info.bits_per_key().unwrap() <= most * (1.0 + slack), "{info:?}");
    }
    assert!(Mphf::build(&keys[..100_000]).unwrap().info().bits_per_key().unwrap() <= 2.03);
    assert!(
        Phf::build_from_slice(Options::new(), &keys[..1_000_000]).unwrap().range() <= 1_120_000
    );
}

#[test]
fn small_sets_take_the_promised_space() {
    for (count, most) in [(10_000, 0.14), (100_000, 0.085), (1_000_000, 0.07)] {
        let info = checked_function(Options::new(), &sequence(count), 8).info();
        assert!(info.overhead().unwrap() <= most, "{info:?}");
    }
}

/// The bytes of a binary fuse filter with three cells a key, by the formulas of Graf and Lemire, which xorf uses.
fn binary_fuse_bytes(count: usize) -> u64 {
    let log = (count as f64).ln();
    let segment = 1u64 << (log / 3.33f64.ln() + 2.25) as u32;
    let cells = count as f64 * (0.875 + 0.25 * 1e6f64.ln() / log).max(1.125);
    (cells.round() as u64).next_multiple_of(segment)
}

#[test]
fn a_fast_filter_is_hardly_ever_larger_than_a_binary_fuse_filter() {
    // That is tightest just before it gains a segment.
    let is_tight = |&count: &usize| binary_fuse_bytes(count) < binary_fuse_bytes(count + 1);
    let counts = (10_000..150_000).into_par_iter().filter(is_tight);
    let ratios = Vec::from_par_iter(counts.map(|count| {
        let filter = Filter::build_with(Options::new().profile(Profile::Fast), 0..count).unwrap();
        filter.info().bytes as f64 / binary_fuse_bytes(count) as f64
    }));
    let larger = Vec::from_iter(ratios.iter().filter(|&&ratio| ratio > 1.0));
    assert!(20 * larger.len() < ratios.len() && larger.iter().all(|&&ratio| ratio < 1.02));
}
