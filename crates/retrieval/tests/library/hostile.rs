//! Integer keys chosen, by running the mixer backwards, to defeat the solver.

use fuse_core::random::{GOLDEN, mix, unmix, unstir};
use retrieval::{Filter, Layout, Mphf, Options};

use crate::perfect::{assert_one_to_one, assert_perfect};
use crate::{LAYOUTS, PROFILES, checked_function, checked_values, compact, sequence};

/// The key that has this hash in the first layer, under the default seed.
fn key_with_hash(hash: u64) -> u64 {
    unmix(hash) ^ mix(GOLDEN)
}

#[test]
fn a_set_that_crowds_one_segment() {
    for (ordinary, crowd) in [(0, 50_000), (200_000, 3000), (200_000, 200_000)] {
        let crowd = (0..crowd).map(|i| key_with_hash((5 << 60) + i * 12_345));
        let keys: Vec<u64> = crowd.chain(sequence(ordinary)).collect();
        for layout in LAYOUTS.into_iter().chain([Layout::Ribbon]) {
            let is_stirred = layout.arity() == 3 || layout.arity() == 4;
            let keys =
                Vec::from_iter(keys.iter().map(|&key| if is_stirred { stirred(key) } else { key }));
            let info = checked_function(Options::new().layout(layout), &keys, 13).info();
            // The crowd takes cells in the second layer too.
            assert!(info.layers >= 2 && (ordinary > 0 || info.overhead() > Some(0.9)), "{info:?}");
        }
        assert_one_to_one(
            &Mphf::build_with(Options::new().arity(3), &keys).unwrap(),
            &keys,
            keys.len(),
        );
    }
}

/// Keys whose hashes are in the lowest quarter in each of the seven layers. That is four times what
/// those segments can hold, so each layer bumps them all.
pub fn keys_that_crowd_every_layer(count: usize) -> Vec<u64> {
    let later =
        |hash: u64| std::iter::successors(Some(hash), |hash| Some(mix(hash.wrapping_add(GOLDEN))));
    let crowding =
        (0..).map(|i| mix(i) >> 2).filter(|&hash| later(hash).take(7).all(|hash| hash >> 62 == 0));
    crowding.take(count).map(key_with_hash).collect()
}

#[test]
fn keys_that_every_layer_bumps_are_listed() {
    let keys = Vec::from_iter(keys_that_crowd_every_layer(1600).into_iter().map(stirred));
    let function = checked_function(Options::new().check_bits(9), &keys, 20);
    let listed = u64::from_le_bytes(function.as_bytes()[32..40].try_into().unwrap());
    assert!(function.info().layers == 7 && listed > 500, "{listed} listed: {function:?}");
    assert!(keys.iter().all(|key| function.get_checked(key).is_some()));
    let filter = Filter::build(&keys).unwrap();
    assert!(keys.iter().all(|key| filter.contains(key)));
    assert_perfect(Options::new().arity(3), &keys_that_crowd_every_layer(1500));
}

#[test]
fn keys_that_every_layer_of_a_ribbon_bumps_are_listed() {
    let keys = keys_that_crowd_every_layer(1500);
    let skewed = Vec::from_iter((0..1500).map(|row| if row % 4 == 0 { row % 13 } else { 1 << 50 }));
    for function in [
        checked_function(compact().check_bits(1), &keys, 20),
        checked_values(compact(), &keys, &skewed),
    ] {
        let listed = u64::from_le_bytes(function.as_bytes()[72..80].try_into().unwrap());
        assert!(listed > 50, "{listed} listed: {function:?}");
        let mut answers = vec![None; keys.len()];
        function.get_many_checked(&keys, &mut answers);
        assert!(keys.iter().zip(answers).all(|(key, answer)| {
            answer == Some(function.get(key)) && answer == function.get_checked(key)
        }));
    }
}

/// The key that has the same hash under the newer mixer as this one has under the older.
pub fn stirred(key: u64) -> u64 {
    unstir(mix(key ^ mix(GOLDEN))) ^ mix(GOLDEN)
}

#[test]
fn sets_that_crowd_one_bucket_one_span_or_one_stretch() {
    // The hashes of a crowd lie a step apart. The last step leaves their low halves equal.
    for (ordinary, crowd, step) in [
        (0, 50_000, 1),
        (90_000, 20, 12_345),
        (90_000, 5000, (1 << 44) + 77),
        (0, 1_100_000, (1 << 42) + 999),
        (0, 90_000, 1 << 47),
    ] {
        let crowd = (0..crowd).map(|i| stirred(key_with_hash((1 << 60) + i * step)));
        let keys: Vec<u64> = crowd.chain(sequence(ordinary)).collect();
        for &profile in &PROFILES[..if keys.len() > 1 << 20 { 1 } else { 3 }] {
            assert_perfect(Options::new().profile(profile), &keys);
        }
    }
}

#[test]
fn keys_that_every_layer_of_seeds_bumps_are_listed() {
    let keys = Vec::from_iter(keys_that_crowd_every_layer(1500).into_iter().map(stirred));
    for profile in [PROFILES[1], PROFILES[2]] {
        let (mphf, phf) = assert_perfect(Options::new().profile(profile).check_bits(9), &keys);
        // A listed key takes 12 bytes.
        assert!(mphf.info().layers == 7 && mphf.info().bytes > 12_000, "{mphf:?}");
        assert!(
            keys.iter()
                .all(|key| mphf.get_checked(key).is_some() && phf.get_checked(key).is_some())
        );
    }
}
