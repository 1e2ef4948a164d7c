//! `FuseTable`, checked against the values that it was given.

use fuse_core::random::mix;
use fuse_core::{Error, FuseTable};

#[test]
fn every_hash_gets_its_value_from_its_edge() {
    for (arity, count, most_cells) in [
        (3, 0, 64),
        (4, 1, 64),
        (7, 300, 500),
        (6, 20_000, 23_000),
        (5, 100_000, 108_000),
        (3, 900_000, 1_010_000),
    ] {
        let hashes = Vec::from_iter((0..count).map(|index| index << 20));
        let values = Vec::from_iter(hashes.iter().map(|&hash| mix(hash) as u16));
        let table = FuseTable::solve(arity, &hashes, &values).unwrap();
        assert!(table.cells().len() <= most_cells, "{} cells", table.cells().len());
        for (&hash, &value) in hashes.iter().zip(&values) {
            let sum = table.edge(hash).fold(0, |sum, cell| sum ^ table.cells()[cell]);
            assert_eq!((table.get(hash), sum, table.edge(hash).len()), (value, value, arity));
        }
    }
}

#[test]
fn a_repeat_counts_once_unless_its_value_differs() {
    for count in [1, 5000] {
        let hashes = Vec::from_iter((0..count).chain(0..count).chain([0; 3000]));
        let mut values = Vec::from_iter(hashes.iter().map(|&hash| hash as u16));
        let table = FuseTable::solve(3, &hashes, &values).unwrap();
        assert!((0..count).all(|hash| table.get(hash) == hash as u16));
        values[count as usize - 1] ^= 1;
        let error = FuseTable::solve(3, &hashes, &values).unwrap_err();
        assert!(matches!(error, Error::TwoValues { hash, .. } if hash == count - 1), "{error}");
    }
    assert!(
        FuseTable::solve(2, &[1], &[1u16]).is_err()
            && FuseTable::solve(3, &[1], &[1u16, 2]).is_err()
    );
}
