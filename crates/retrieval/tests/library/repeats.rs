use retrieval::{Error, ErrorKind, Filter, Function, Index, Labels, Mphf, OnConflict, Options};

use crate::{on_threads, sequence};

fn conflict(error: &Error) -> (Option<&[u8]>, [&str; 2]) {
    let ErrorKind::Conflict(conflict) = error.kind() else { panic!("{error}") };
    (conflict.key(), conflict.values())
}

#[test]
fn a_conflict_gives_both_values_and_the_key() {
    let error =
        Function::build([("apple", 3), ("pear", 5), ("apple", 3), ("pear", 4)]).unwrap_err();
    assert_eq!(error.to_string(), "the key \"pear\" has two values, 5 and 4");
    let error = Labels::build([("a\n\x1b", "x"), ("a\n\x1b", "y\t")]).unwrap_err();
    assert_eq!(error.to_string(), r#"the key "a\n\u{1b}" has two labels, "x" and "y\t""#);
    let error = Index::build(["a", "b", "c", "b"]).unwrap_err();
    assert_eq!(error.to_string(), "the key \"b\" is in two rows, 1 and 3 (counting from 0)");
}

#[test]
fn a_conflict_deep_in_a_large_input() {
    let numbers: Vec<u64> = (0..400_000).chain([234_567]).collect();
    let (texts, values): (Vec<_>, _) =
        (numbers.iter().map(u64::to_string).collect(), sequence(numbers.len()));
    let named = (Some(&b"234567"[..]), ["234567", "400000"]);
    assert_eq!(conflict(&Function::build(numbers.iter().zip(&values)).unwrap_err()), named);
    assert_eq!(
        conflict(&Function::build_from_slices(Options::new(), &texts, &values).unwrap_err()),
        named
    );
    assert_eq!(conflict(&Index::build_from_slice(Options::new(), &texts).unwrap_err()), named);
    assert_eq!(conflict(&Function::build(texts.iter().zip(&values)).unwrap_err()), (None, named.1));
}

#[test]
fn first_and_last_follow_the_order_of_the_input() {
    let (keys, rows): (Vec<u64>, _) =
        ((0..900_000).map(|row| row % 30_000).collect(), sequence(900_000));
    for (on_conflict, offset, bits) in [(OnConflict::First, 0, 15), (OnConflict::Last, 870_000, 20)]
    {
        let options = Options::new().on_conflict(on_conflict);
        let function =
            on_threads(4, || Function::build_from_slices(options.clone(), &keys, &rows)).unwrap();
        let index = on_threads(4, || Index::build_from_slice(options, &keys)).unwrap();
        assert!(
            (0..30_000u64)
                .all(|key| function.get(key) == key + offset
                    && index.get(key) as u64 == key + offset)
        );
        assert_eq!((function.len(), function.info().bits), (30_000, bits));
    }
}

#[test]
fn a_million_copies_count_once() {
    let copies = || std::iter::repeat_n("same", 1_000_000);
    assert_eq!(
        Filter::build(copies()).unwrap().as_bytes(),
        Filter::build(["same"]).unwrap().as_bytes()
    );
    assert!(Filter::build(copies()).unwrap().info().bytes < 300);
    assert_eq!(Mphf::build(copies()).unwrap().len(), 1);
    assert_eq!(Function::build(copies().map(|key| (key, 9))).unwrap().get("same"), 9);
}

/// The builder supposes that a large input has no repeats, unless a sample shows some.
#[test]
fn a_few_repeats_in_a_large_input_count_once() {
    let keys = sequence(500_000);
    let clean = Mphf::build(&keys).unwrap();
    for repeated in [7, 123_456, 499_999] {
        assert!(
            Mphf::build(keys.iter().chain([&repeated])).unwrap().as_bytes() == clean.as_bytes()
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let mut builder = Mphf::builder(Options::new()).unwrap();
    builder.extend(keys.iter().chain(&[7, 8])).unwrap();
    builder.finish_to(folder.path().join("streamed")).unwrap();
    assert!(std::fs::read(folder.path().join("streamed")).unwrap() == clean.as_bytes());
}

#[test]
fn every_kind_can_refuse_a_single_repeat() {
    use retrieval::{ErrorKind, Filter, Function, Labels, Map, Mphf, OnConflict, Options};

    for (count, profile) in [3, 5000, 300_000]
        .into_iter()
        .flat_map(|count| crate::PROFILES.map(|profile| (count, profile)))
    {
        let options = || Options::new().profile(profile).on_conflict(OnConflict::RefuseRepeats);
        let keys = || (0..count).chain([2]);
        let errors = [
            Mphf::build_with(options(), keys()).unwrap_err(),
            Filter::build_with(options(), keys()).unwrap_err(),
            Function::build_with(options(), keys().map(|key| (key, u8::from(key % 100 == 0))))
                .unwrap_err(),
            Labels::build_with(options(), keys().map(|key| (key, "x"))).unwrap_err(),
            Map::build_with(options(), keys().map(|key| (key, "x"))).unwrap_err(),
        ];
        for error in errors {
            assert!(matches!(error.kind(), ErrorKind::Conflict(_)), "{error}");
            assert_eq!(error.to_string(), r#"the key "2" comes twice, and repeats are refused"#);
        }
        assert_eq!(Mphf::build_with(options(), 0..count).unwrap().len(), count);
    }
}
