use std::borrow::Cow;
use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use retrieval::{ErrorKind, Filter, Function, Mphf, Options, Phf, Profile};

use crate::{LAYOUTS, assert_rate, checked_function, on_threads, sequence, value_of};

#[test]
fn every_width_in_every_layout() {
    for bits in 1..=64 {
        for layout in LAYOUTS {
            let info =
                checked_function(Options::new().layout(layout), &sequence(3000), bits).info();
            assert_eq!((info.bits, info.layout), (bits, layout));
            assert!(info.bytes < 400 + 3000 * 14 / 10 * u64::from(bits) / 8, "{info:?}");
        }
    }
}

#[test]
fn the_width_is_that_of_the_largest_value() {
    for (largest, bits) in [(0, 1), (1, 1), (2, 2), (255, 8), (256, 9), (u64::MAX, 64)] {
        let function = Function::build([("small", 0), ("large", largest)]).unwrap();
        assert_eq!((function.info().bits, function.get("large")), (bits, largest));
    }
    // Batches are stored at their own widths.
    let rising = Function::build((0..300_000u64).map(|key| (key, key.pow(3)))).unwrap();
    assert!((0..300_000u64).all(|key| rising.get(key) == key.pow(3)));
}

#[test]
fn structured_integers() {
    for stride in [1, 1000, 1 << 20, 1 << 44, 0x9E37_79B9_7F4A_7C15, u64::MAX] {
        let keys: Vec<u64> = (0..200_000u64).map(|i| i.wrapping_mul(stride)).collect();
        for profile in [Profile::Fast, Profile::Balanced, Profile::Compact] {
            let info = checked_function(Options::new().profile(profile), &keys, 8).info();
            assert!(info.overhead().unwrap() < 0.15, "stride {stride}: {info:?}");
        }
    }
}

#[test]
fn a_long_shared_prefix_and_the_empty_key() {
    let mut keys: Vec<String> = (0..20_000).map(|i| format!("{}{i}", "x".repeat(600))).collect();
    keys.extend((0..300).map(|length| "\0".repeat(length)));
    let function = Function::build(keys.iter().zip(0..)).unwrap();
    assert_eq!((function.len(), function.get("")), (keys.len(), 20_000));
    let mut answers = vec![0; keys.len()];
    function.get_many(&keys, &mut answers);
    assert_eq!(answers, sequence(keys.len()));
}

#[test]
fn keys_come_in_many_forms() {
    let text = Function::build(&HashMap::from([("a".to_string(), true), ("b".to_string(), false)]))
        .unwrap();
    assert_eq!(
        [
            text.get("a"),
            text.get(String::from("a")),
            text.get(Cow::from("a")),
            text.get(Box::from("b") as Box<str>)
        ],
        [1, 1, 1, 0]
    );
    let bytes = Function::<[u8]>::from_bytes(text.as_bytes().to_vec()).unwrap();
    assert_eq!([bytes.get(b"a"), bytes.get(vec![b'a']), bytes.get(&b"b"[..])], [1, 1, 0]);
    let numbers = Function::build([(5i8, 7usize), (-1, 9)]).unwrap();
    assert_eq!(
        [numbers.get(5u64), numbers.get(5usize), numbers.get(-1i64), numbers.get(u64::MAX)],
        [7, 7, 9, 9]
    );
}

#[test]
fn order_threads_and_route_leave_the_bytes_alone() {
    let mut keys = sequence(2_500_000);
    for options in [Options::new(), Options::new().profile(Profile::Fast).check_bits(3)] {
        let expected = on_threads(1, || checked_function(options.clone(), &keys, 8));
        keys.sort_unstable_by_key(|&key| value_of(key ^ expected.info().bytes, 64));
        assert!(
            on_threads(5, || checked_function(options.clone(), &keys, 8)).as_bytes()
                == expected.as_bytes()
        );
        let repeated = keys.iter().chain(&keys[..700_000]).map(|&key| (key, value_of(key, 8)));
        assert!(Function::build_with(options, repeated).unwrap().as_bytes() == expected.as_bytes());
    }
}

#[test]
fn check_bits_turn_outside_keys_away() {
    let (keys, outside): (_, Vec<u64>) = (sequence(50_000), (50_000..450_000).collect());
    for (bits, check_bits) in [(8, 1), (3, 5), (20, 8), (64, 12), (64, 32)] {
        let plain = checked_function(Options::new(), &keys, bits);
        let function = checked_function(Options::new().check_bits(check_bits), &keys, bits);
        assert!(keys.iter().all(|&key| function.get_checked(key) == Some(value_of(key, bits))));
        let mut answers = vec![None; outside.len()];
        function.get_many_checked(&outside, &mut answers);
        assert!(
            outside.iter().zip(&answers).all(|(key, &answer)| function.get_checked(key) == answer)
        );
        assert_rate(answers.iter().flatten().count(), outside.len(), check_bits);
        let cost = function.info().bits_per_key().unwrap() - plain.info().bits_per_key().unwrap();
        assert!(cost < 1.12 * f64::from(check_bits));
    }
}

#[test]
fn a_value_out_of_range_names_its_key() {
    let error =
        Function::build_with(Options::new().bits(4), [("fits", 15), ("wide", 16)]).unwrap_err();
    assert_eq!(error.to_string(), "the value 16 of key \"wide\" does not fit in 4 bits");
    let error = Function::build_from_slices(Options::new(), &[7, 8], &[1, -2]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the value -2 of key \"8\" is negative; to store such values, use an IntFunction"
    );
    assert!(Function::build_from_slices(Options::new(), &[7, 8], &[1]).is_err());
}

#[test]
fn invalid_options_are_refused_before_any_key() {
    let new = Options::new;
    let errors = [
        Function::<str>::builder(new().bits(0)).err(),
        Function::<str>::builder(new().bits(65)).err(),
        Function::<str>::builder(new().arity(2)).err(),
        Function::<str>::builder(new().arity(8)).err(),
        Function::<str>::builder(new().check_bits(33)).err(),
        Function::<str>::builder(new().false_positive_rate(0.1)).err(),
        Function::<str>::builder(new().memory(1 << 20)).err(),
        Filter::<str>::builder(new().bits(33)).err(),
        Filter::<str>::builder(new().check_bits(1)).err(),
        Filter::<str>::builder(new().bits(8).false_positive_rate(0.1)).err(),
        Mphf::<str>::builder(new().bits(2)).err(),
        Mphf::<str>::builder(new().arity(4)).err(),
        Phf::<str>::builder(new().arity(5)).err(),
    ];
    for (i, error) in errors.iter().enumerate() {
        assert!(
            matches!(error.as_ref().map(|error| error.kind()), Some(ErrorKind::Options(_))),
            "case {i}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn agrees_with_a_hash_map(
        map in prop::collection::hash_map(prop::collection::vec(any::<u8>(), 0..12), any::<u64>(), 0..300),
        arity in 3..=7u32,
        seed: u64,
    ) {
        let function = Function::build_with(Options::new().arity(arity).seed(seed), &map).unwrap();
        prop_assert_eq!(function.len(), map.len());
        prop_assert!(map.iter().all(|(key, &value)| function.get_checked(key) == Some(value)));
    }
}
