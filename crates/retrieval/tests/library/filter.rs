use retrieval::{Filter, Options, Profile};

use crate::{LAYOUTS, assert_rate, sequence};

fn passing<Q: retrieval::Key>(filter: &Filter<Q::Class>, keys: &[Q]) -> usize {
    let mut answers = vec![false; keys.len()];
    filter.get_many(keys, &mut answers);
    assert!(keys.iter().zip(&answers).all(|(key, &answer)| filter.contains(key) == answer));
    answers.into_iter().filter(|&answer| answer).count()
}

#[test]
fn every_width_has_its_rate_and_no_false_negative() {
    let (keys, outside): (_, Vec<u64>) = (sequence(20_000), (20_000..320_000).collect());
    for bits in 1..=32 {
        let options = Options::new().bits(bits).layout(LAYOUTS[bits as usize % 6]);
        let filter = Filter::build_from_slice(options, &keys).unwrap();
        assert_eq!(passing(&filter, &keys), keys.len());
        assert_rate(passing(&filter, &outside), outside.len(), bits);
    }
}

#[test]
fn near_misses_pass_no_more_often_than_others() {
    let keys: Vec<u64> = (0..500_000).map(|i| i << 8).collect();
    for profile in [Profile::Fast, Profile::Balanced, Profile::Compact] {
        let filter = Filter::build_from_slice(Options::new().profile(profile), &keys).unwrap();
        for flip in [1, 128, 1 << 32, 1 << 63, u64::MAX] {
            let outside: Vec<u64> = keys.iter().map(|key| key ^ flip).collect();
            assert_rate(passing(&filter, &outside), outside.len(), 8);
        }
    }
    let urls = |end: &str| {
        (0..300_000).map(|i| format!("https://example.org/item/{i}{end}")).collect::<Vec<_>>()
    };
    let filter = Filter::build(urls("")).unwrap();
    for end in ["/", "\0", " "] {
        assert_rate(passing(&filter, &urls(end)), 300_000, 8);
    }
}

#[test]
fn an_empty_filter_says_no() {
    let filter = Filter::build_with(Options::new().bits(1), [0u64; 0]).unwrap();
    assert_eq!(passing(&filter, &sequence(10_000)), 0);
}

#[test]
fn a_rate_becomes_the_fewest_bits_that_meet_it() {
    let bits = |rate| {
        Filter::build_with(Options::new().false_positive_rate(rate), ["a"])
            .ok()
            .map(|filter| filter.info().bits)
    };
    assert_eq!(
        [0.9, 0.5, 0.25, 0.01, 0.001, 0.5f64.powi(32)].map(bits),
        [1, 1, 2, 7, 10, 32].map(Some)
    );
    assert_eq!([1.0, 0.0, -0.5, 1e-10, f64::NAN, f64::INFINITY].map(bits), [None; 6]);
}

#[test]
fn answers_as_bits_are_those_of_single_queries() {
    let filter = Filter::build_with(Options::new().bits(2), 0..5000).unwrap();
    let parity =
        retrieval::Function::build((0..9000u64).map(|key| (key, key.count_ones() % 2))).unwrap();
    for count in [0, 1, 64, 4096, 8999] {
        let keys = crate::sequence(count);
        assert!(filter.get_bits(&keys).into_iter().eq(keys.iter().map(|key| filter.contains(key))));
        let odd = keys.iter().map(|key| key.count_ones() % 2 == 1);
        assert!(parity.get_bits(&keys).unwrap().into_iter().eq(odd));
    }
    let wide = retrieval::Function::build([(1, 2)]).unwrap();
    assert!(wide.get_bits(&[1]).unwrap_err().to_string().contains("2 bits"));
}
