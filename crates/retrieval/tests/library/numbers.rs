//! Signed values and floats.

use fuse_core::random::mix;
use retrieval::raw::{NumberCodec, NumberType};
use retrieval::{
    Float32Function, Float64Function, Function, IntFunction, Layout, OnConflict, Options,
};

use crate::{PROFILES, compact, sequence};

#[test]
fn signed_values_take_the_bits_of_their_range() {
    let ranges = [
        (-128, 127, 8),
        (-128, 128, 9),
        (-1000, -999, 1),
        (5, 5, 1),
        (i64::MAX - 7, i64::MAX, 3),
        (i64::MIN, i64::MAX, 64),
    ];
    for ((least, greatest, bits), count) in
        ranges.into_iter().zip([2, 900, 140_000].into_iter().cycle())
    {
        let keys = sequence(count);
        let between = |key| least.wrapping_add((mix(key) % greatest.abs_diff(least).max(1)) as i64);
        let values = Vec::from_iter(
            [least, greatest].into_iter().chain(keys[2..].iter().copied().map(between)),
        );
        for profile in PROFILES {
            let function =
                IntFunction::build_from_slices(Options::new().profile(profile), &keys, &values)
                    .unwrap();
            let mut answers = vec![0; count];
            function.get_many(&keys, &mut answers);
            assert!(answers == values && keys.iter().map(|key| function.get(key)).eq(answers));
            assert_eq!(function.info().bits, bits);
        }
    }
    assert_eq!(IntFunction::build([(0, 0); 0]).unwrap().get_checked(1), None);
}

#[test]
fn a_value_that_does_not_count_does_not_widen_the_range() {
    let options = Options::new().on_conflict(OnConflict::Last).bits(2);
    let repeated =
        IntFunction::build_with(options.clone(), [("a", -900), ("b", -1), ("a", 2)]).unwrap();
    assert_eq!(
        repeated.as_bytes(),
        IntFunction::build_with(options, [("a", 2), ("b", -1)]).unwrap().as_bytes()
    );
}

#[test]
fn floats_come_back_bit_for_bit() {
    let keys = sequence(5000);
    // Among these are both zeros, and NaNs of both signs with all sorts of payloads.
    let bits = |key: u64| [mix(key), mix(key) | 0x7FF << 52, key << 63, 1][key as usize / 2 % 4];
    for profile in PROFILES {
        let options = Options::new().profile(profile);
        let wide = Float64Function::build_with(
            options.clone(),
            keys.iter().map(|&key| (key, f64::from_bits(bits(key)))),
        )
        .unwrap();
        assert!(keys.iter().all(|&key| wide.get(key).to_bits() == bits(key)));
        let values =
            Vec::from_iter(keys.iter().map(|&key| f32::from_bits((bits(key) >> 32) as u32)));
        let mut answers = vec![0.0; keys.len()];
        Float32Function::build_from_slices(options, &keys, &values)
            .unwrap()
            .get_many(&keys, &mut answers);
        assert!(
            answers.iter().zip(values).all(|(found, value)| found.to_bits() == value.to_bits())
        );
    }
    let few = Float64Function::build_with(
        compact(),
        keys.iter().map(|&key| (key, [0.1, -2.5][usize::from(key % 9 == 0)])),
    )
    .unwrap();
    assert_eq!((few.info().layout, few.get(18), few.get(19)), (Layout::Coded, -2.5, 0.1));
}

#[test]
fn the_text_of_a_float_is_short_and_reads_back() {
    for text in [
        "0", "-0", "0.1", "1500", "0.0001", "1e-5", "1e16", "-2.5e300", "5e-324", "inf", "NaN",
        "-NaN",
    ] {
        assert_eq!(NumberType::Float64.spell(text.parse::<f64>().unwrap().to_bits()), text);
    }
    assert_eq!(NumberType::Float32.spell(0.1f32.to_bits().into()), "0.1");
    for bits in (0..20_000).map(mix).filter(|&bits| !f64::from_bits(bits).is_nan()) {
        let text = NumberType::Float64.spell(bits);
        assert!(text.len() <= 24 && text.parse::<f64>().unwrap().to_bits() == bits, "{text}");
    }
}

#[test]
fn mistakes_say_what_to_do() {
    for (error, message) in [
        (Function::build([("a", -1)]).unwrap_err(), "use an IntFunction"),
        (IntFunction::build([("a", u64::MAX)]).unwrap_err(), "of key \"a\" is not from -2^63"),
        (IntFunction::build([("a", -1), ("a", 1)]).unwrap_err(), "two values, -1 and 1"),
        (
            IntFunction::build_with(Options::new().bits(2), [(1, -2), (2, 2)]).unwrap_err(),
            "need 3 bits",
        ),
        (Float32Function::build([("a", 0.0), ("a", -0.0)]).unwrap_err(), "two values, 0 and -0"),
        (Float64Function::<str>::builder(Options::new().bits(16)).unwrap_err(), "no bits to set"),
    ] {
        assert!(error.to_string().contains(message), "{error}");
    }
}
