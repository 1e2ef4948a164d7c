//! The perfect hashes and the index.

use fuse_core::random::mix;
use rayon::prelude::*;
use retrieval::kind::Lookup;
use retrieval::{Index, Layout, Mphf, Options, Phf, Structure};

use crate::integers::families;
use crate::{PROFILES, assert_rate, on_threads, sequence, thinning};

/// Asserts that the keys get distinct numbers below `range`, and that outside keys stay below it.
pub fn assert_one_to_one<T: for<'a> Lookup<Answer<'a> = usize>>(
    hash: &Structure<T, u64>,
    keys: &[u64],
    range: usize,
) {
    let outside: Vec<u64> = (0..keys.len().min(2000) as u64 * 5).map(|i| !i).collect();
    let all = [keys, &outside].concat();
    let (mut numbers, mut taken) = (vec![0; all.len()], vec![false; range]);
    hash.get_many(&all, &mut numbers);
    assert!(
        all.iter().zip(&numbers).all(|(key, &number)| hash.get(key) == number && number < range)
    );
    assert!(
        numbers[..keys.len()].iter().all(|&number| !std::mem::replace(&mut taken[number], true)),
        "{hash:?}"
    );
}

/// Builds both perfect hashes, and checks them.
pub fn assert_perfect(options: Options, keys: &[u64]) -> (Mphf<u64>, Phf<u64>) {
    let (mphf, phf) = (
        Mphf::build_from_slice(options.clone(), keys).unwrap(),
        Phf::build_from_slice(options, keys).unwrap(),
    );
    assert_one_to_one(&mphf, keys, keys.len());
    assert_one_to_one(&phf, keys, phf.range());
    (mphf, phf)
}

#[test]
fn seeds_at_every_small_size_and_some_large_ones() {
    let sizes: Vec<usize> = (0..=3000).chain([6000, 20_000, 100_001, 524_287]).collect();
    sizes.into_par_iter().for_each(|count| {
        // The default meets every size. The others take turns, since wide seeds are slow without optimising.
        for (turn, profile) in PROFILES
            .into_iter()
            .enumerate()
            .filter(|&(turn, _)| turn == 1 || count % 8 == turn || count > 3000)
        {
            let (_, phf) =
                assert_perfect(Options::new().profile(profile).seed(turn as u64), &sequence(count));
            assert!(count < 3000 || phf.range() <= count * 112 / 100, "{phf:?}");
        }
    });
}

#[test]
fn seeds_do_not_depend_on_order_threads_or_repeats() {
    let (keys, options) = (sequence(2_200_000), Options::new().check_bits(3));
    let once = on_threads(1, || Mphf::build_from_slice(options.clone(), &keys).unwrap());
    let shuffled = keys.iter().map(|key| key * 1_000_003 % 2_200_000).chain([77, 2_000_000]);
    assert!(
        on_threads(3, || Mphf::build_with(options, shuffled).unwrap()).as_bytes()
            == once.as_bytes()
    );
    assert!(keys.iter().all(|key| once.get_checked(key).is_some()));
}

#[test]
fn structured_integers_take_no_more_room() {
    const COUNT: u64 = 1 << 16;
    let size = |key: &(dyn Fn(u64) -> u64 + Sync), profile| {
        Mphf::build_with(Options::new().profile(profile), (0..COUNT).map(key))
            .unwrap()
            .info()
            .bits_per_key()
            .unwrap()
    };
    let families = families();
    for profile in &PROFILES[..2] {
        let random = size(&mix, *profile);
        families.par_iter().enumerate().for_each(|(number, family)| {
            let ratio = size(family, *profile) / random;
            assert!(ratio < 1.02, "family {number} takes {ratio} of the room");
        });
    }
}

#[test]
fn peeling_at_every_small_size_and_some_large_ones() {
    let sizes: Vec<usize> =
        (0..=2000).step_by(thinning()).chain([20_000, 63_488, 300_000, 3_000_000]).collect();
    sizes.into_par_iter().for_each(|count| {
        let keys = sequence(count);
        assert_one_to_one(
            &Mphf::build_from_slice(Options::new().arity(3), &keys).unwrap(),
            &keys,
            count,
        );
        let layout = [Layout::Paired, Layout::K3, Layout::K4][count % 3];
        let phf = Phf::build_from_slice(Options::new().layout(layout), &keys).unwrap();
        assert_one_to_one(&phf, &keys, phf.range());
    });
}

#[test]
fn a_phf_has_few_gaps() {
    let counts = std::iter::successors(Some(3000), |count| Some(count + count / 60));
    for count in counts.take_while(|&count| count < 200_000).step_by(thinning()) {
        for options in [Options::new(), Options::new().arity(4)] {
            assert!(
                Phf::build_with(options, 0..count).unwrap().range() <= count * 112 / 100,
                "{count}"
            );
        }
    }
}

#[test]
fn an_index_gives_the_row() {
    let words: Vec<String> = (0..200_000).rev().map(|i| format!("word {i}")).collect();
    let mut builder = Index::builder(Options::new()).unwrap();
    builder.extend(&words[..10]).unwrap();
    builder.extend_from_slice(&words[10..150_000]).unwrap();
    builder.extend(&words[150_000..]).unwrap();
    let index = builder.finish().unwrap();
    assert!(words.iter().enumerate().all(|(row, word)| index.get(word) == row));
    assert!((0..10_000).all(|i| index.get(format!("other {i}")) < words.len()));
    assert!(
        Index::build_with(Options::new().bits(2), 0..5)
            .unwrap_err()
            .to_string()
            .contains("5 rows need 3 bits")
    );
}

#[test]
fn check_bits_turn_outside_keys_away() {
    fn check<T: for<'a> Lookup<Answer<'a> = usize>>(
        hash: Structure<T, u64>,
        keys: &[u64],
        bits: u32,
    ) {
        assert_one_to_one(&hash, keys, hash.info().range.unwrap() as usize);
        assert!(keys.iter().all(|key| hash.get_checked(key) == Some(hash.get(key))));
        let outside: Vec<u64> = (1 << 40..(1 << 40) + 200_000).collect();
        let mut answers = vec![None; outside.len()];
        hash.get_many_checked(&outside, &mut answers);
        assert_rate(answers.iter().flatten().count(), outside.len(), bits);
    }
    let keys = sequence(60_000);
    for bits in [1, 6, 8, 15, 32] {
        let options = || Options::new().check_bits(bits);
        for options in [options(), options().profile(PROFILES[2]), options().arity(3)] {
            check(Mphf::build_from_slice(options.clone(), &keys).unwrap(), &keys, bits);
            check(Phf::build_from_slice(options, &keys).unwrap(), &keys, bits);
        }
        check(Index::build_from_slice(options(), &keys).unwrap(), &keys, bits);
    }
}

#[test]
fn the_empty_set_answers_zero_or_none() {
    let none: [&str; 0] = [];
    let (mphf, phf, index) =
        (Mphf::build(none).unwrap(), Phf::build(none).unwrap(), Index::build(none).unwrap());
    assert_eq!([mphf.get("a"), phf.get("a"), index.get("a")], [0; 3]);
    assert_eq!([mphf.get_checked("a"), phf.get_checked("a"), index.get_checked("a")], [None; 3]);
}

#[test]
fn values_are_arranged_by_their_keys_unless_a_number_would_lack_one() {
    for count in [0, 1, 700, 20_000] {
        let mphf = Mphf::build(0..count).unwrap();
        let arranged = mphf.arrange(0..count, Vec::from_iter((0..count).map(Box::new))).unwrap();
        assert!(mphf.get_iter(0..count).map(|number| *arranged[number]).eq(0..count));
    }
    let mphf = Mphf::build(["a", "b", "c"]).unwrap();
    for (keys, values, message) in [
        (&["a", "b", "a"][..], 3, "two keys have"),
        (&["a", "b"], 2, "2 keys"),
        (&["a", "b", "c"], 4, "4 values"),
    ] {
        let error = mphf.arrange(keys, vec![(); values]).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
