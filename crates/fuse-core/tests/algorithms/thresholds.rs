//! The expected values are those that the papers print.

use fuse_core::thresholds::{fuse_peelability, orientability, peelability};

/// c* for k = 3 to 7, from Table 1 of Dietzfelbinger and Walzer.
const TABLE_1: [f64; 5] = [0.9179352767, 0.9767701649, 0.9924383913, 0.9973795528, 0.9990637588];

#[test]
fn orientability_to_ten_digits() {
    let others = [(2, 1, 0.5), (2, 2, 0.8970118682), (3, 2, 0.9882014140)];
    for (arity, capacity, share) in (3..).zip(TABLE_1).map(|(k, c)| (k, 1, c)).chain(others) {
        let found = orientability(arity, capacity).unwrap() / capacity as f64;
        assert!((found - share).abs() < 1e-10, "{arity} {capacity}: {found}");
    }
}

#[test]
fn large_arguments_approach_a_full_table() {
    for (arity, capacity) in [(1024, 1), (2, 1000), (7, 65_536)] {
        assert!((orientability(arity, capacity).unwrap() / capacity as f64 - 1.0).abs() < 1e-9);
    }
}

#[test]
fn peelability_of_plain_graphs() {
    for (arity, load) in [(3, 0.8185), (4, 0.7723), (5, 0.7018)] {
        assert!((peelability(arity).unwrap() - load).abs() < 5e-5);
    }
}

#[test]
fn erosion_and_consolidation_bracket_orientability() {
    let precision = 1e-4 * crate::thinning().pow(2) as f64;
    for (arity, limit) in (3..).zip(TABLE_1) {
        let bounds = fuse_peelability(arity, precision).unwrap();
        assert!(bounds.erosion < limit && limit < bounds.consolidation, "{bounds:?}");
        assert!(bounds.consolidation - bounds.erosion <= precision, "{bounds:?}");
    }
}

#[test]
fn arguments_out_of_range_are_refused() {
    assert!(
        orientability(1, 1).is_err() && orientability(3, 0).is_err() && peelability(2).is_err()
    );
    assert!([0.0, -1.0, f64::NAN].iter().all(|&precision| fuse_peelability(3, precision).is_err()));
    assert!(fuse_peelability(8, 0.1).is_err());
}
