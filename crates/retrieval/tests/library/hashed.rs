//! Keys that are already hashes.

use std::collections::BTreeSet;

use fuse_core::random::mix;
use rayon::prelude::*;
use retrieval::{Answer, Filter, Function, Hashed, Image, KeyType, Map, Mphf, Options};

use crate::integers::families;
use crate::{PROFILES, assert_rate, thinning, value_of};

/// Builds a function, a filter and a perfect hash, checks all of their answers, and returns their sizes.
fn checked(options: &Options, keys: &[Hashed]) -> [u64; 3] {
    let values = Vec::from_iter(keys.iter().map(|key| value_of(key.0, 8)));
    let function =
        Function::build_from_slices(options.clone().check_bits(4), keys, &values).unwrap();
    let mut answers = vec![0; keys.len()];
    function.get_many(keys, &mut answers);
    assert!(answers == values && keys.iter().map(|key| function.get(key)).eq(values));
    assert!(keys.iter().zip(answers).all(|(key, value)| function.get_checked(key) == Some(value)));

    let filter = Filter::build_from_slice(options.clone(), keys).unwrap();
    assert!(filter.get_bits(keys).all() && keys.iter().all(|key| filter.contains(key)));

    let (mphf, mut numbers) =
        (Mphf::build_from_slice(options.clone(), keys).unwrap(), vec![0; keys.len()]);
    mphf.get_many(keys, &mut numbers);
    assert!(keys.iter().map(|key| mphf.get(key)).eq(numbers.iter().copied()));
    numbers.sort_unstable();
    assert!(numbers.into_iter().eq(0..keys.len()));
    [function.info().bytes, filter.info().bytes, mphf.info().bytes]
}

#[test]
fn keys_that_are_not_random_get_right_answers_in_a_file_of_bounded_size() {
    let keys = |key: &dyn Fn(u64) -> u64| {
        Vec::from_iter(BTreeSet::from_iter((0..30_000).map(key).map(Hashed)))
    };
    for options in PROFILES.map(|profile| Options::new().profile(profile)) {
        let usual = checked(&options, &keys(&mix));
        families().par_iter().enumerate().step_by(thinning().min(3)).for_each(|(family, key)| {
            let sizes = checked(&options, &keys(key));
            assert!(
                (0..3).all(|kind| sizes[kind] < 6 * usual[kind]),
                "{family}: {sizes:?}, {usual:?}"
            );
        });
    }
}

#[test]
fn a_filter_of_hashes_has_its_rate_and_another_seed_passes_other_keys() {
    for options in PROFILES.map(|profile| Options::new().profile(profile).bits(3)) {
        let hashes = |numbers: std::ops::Range<u64>| numbers.map(mix).map(Hashed);
        let [a, b] = [0, 1]
            .map(|seed| Filter::build_with(options.clone().seed(seed), hashes(0..9000)).unwrap());
        let passed = Vec::from_iter(hashes(9000..109_000).filter(|key| a.contains(key)));
        assert_rate(passed.len(), 100_000, 3);
        assert_rate(b.get_bits(&passed).count_ones(), passed.len(), 3);
    }
}

#[test]
fn the_file_remembers_that_its_keys_are_hashes() {
    let map = Map::build([(Hashed(7), "seven")]).unwrap();
    assert!(map.iter().eq([(Hashed(7), &b"seven"[..])]) && map.get(Hashed(8)).is_none());
    let image = Image::from(map);
    assert_eq!(image.info().key_type, KeyType::Hashed);
    assert_eq!(
        [image.answer(7).unwrap(), image.answer(Hashed(7)).unwrap()],
        [Answer::Bytes(b"seven"); 2]
    );
    assert!(image.answer("7").is_err() && Map::<u64>::try_from(image).is_err());

    let plain = Image::from(Mphf::build([7]).unwrap());
    assert!(plain.answer(Hashed(7)).is_err() && Mphf::<Hashed>::try_from(plain).is_err());
    let error = Function::build([(Hashed(12_345), 1), (Hashed(12_345), 2)]).unwrap_err();
    assert!(error.to_string().contains("12345"), "{error}");
}
