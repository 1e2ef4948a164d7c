//! The rules that every route has from the one checked builder.

use retrieval::raw::{Given, Intake};
use retrieval::{Error, ErrorKind, Filter, KeyType, Kind, Labels, Map, OnConflict, Options};

use crate::compact;

fn refusal(kind: Kind, options: Options, value: Given<'_>) -> Error {
    Intake::new(kind, KeyType::Bytes, options).unwrap().add("pear", value).unwrap_err()
}

#[test]
fn a_value_that_the_kind_cannot_store_is_refused_with_its_key() {
    let misfits = [
        (Kind::Function, Given::Integer(-1)),
        (Kind::Function, Given::Integer(1 << 64)),
        (Kind::Function, Given::Float64(1.5)),
        (Kind::Function, Given::Nothing),
        (Kind::IntFunction, Given::Integer(1 << 63)),
        (Kind::Float32Function, Given::Float64(1e-60)),
        (Kind::Float32Function, Given::Float64(1e60)),
        (Kind::Float64Function, Given::Decimal("1e-400")),
        (Kind::Labels, Given::Bytes(b"\xFF")),
        (Kind::Map, Given::Integer(1)),
        (Kind::Filter, Given::Text("x")),
    ];
    for (kind, value) in misfits {
        let message = refusal(kind, Options::new(), value).to_string();
        assert!(message.contains("\"pear\""), "{kind} {value}: {message}");
    }
    let error = refusal(Kind::Function, Options::new().bits(3), Given::Integer(8));
    assert!(matches!(error.kind(), ErrorKind::ValueOutOfRange { value: 8, bits: 3, .. }));
}

#[test]
fn negative_keys_do_not_mix_with_those_from_2_to_the_63() {
    for padding in [0, 200_000] {
        let build = |first: i64, last: u64| {
            let mut builder = Filter::<u64>::builder(Options::new()).unwrap();
            builder.extend([first])?;
            builder.extend(1..padding)?;
            builder.extend([last])?;
            builder.finish()
        };
        for (first, last) in [(-1, u64::MAX), (-5, 1 << 63)] {
            assert!(matches!(build(first, last).unwrap_err().kind(), ErrorKind::MixedSigns { .. }));
        }
        assert!(build(-1, (1 << 63) - 1).unwrap().contains(-1));
        assert!(build(0, u64::MAX).unwrap().contains(u64::MAX));
    }
}

#[test]
fn text_that_a_conflict_drops_leaves_no_trace() {
    for count in [3, 200_000] {
        let kept = Vec::from_iter((0..count).map(|key| (key, format!("kept {}", key % 2))));
        let dropped = Vec::from_iter((0..3).map(|key| (key, format!("a secret, {key}"))));
        for options in [Options::new(), compact()] {
            let labels = Labels::build_with(options.clone(), kept.clone()).unwrap();
            let map = Map::build_with(options.clone(), kept.clone()).unwrap();
            for (rule, rows) in [
                (OnConflict::First, [&kept[..], &dropped].concat()),
                (OnConflict::Last, [&dropped[..], &kept].concat()),
            ] {
                let options = options.clone().on_conflict(rule);
                let built = Labels::build_with(options.clone(), rows.clone()).unwrap();
                assert!(built.as_bytes() == labels.as_bytes(), "{rule:?} {count}");
                assert!(Map::build_with(options, rows).unwrap().as_bytes() == map.as_bytes());
            }
        }
    }
}
