//! The exact map, against a list that is searched.

use fuse_core::random::Random;
use retrieval::{Answer, ErrorKind, Map, OnConflict, Options};

use crate::{PROFILES, on_threads};

type Entry = (Vec<u8>, Vec<u8>);

/// Bytes from a tiny alphabet, so that keys repeat, and much within a value looks like a record.
fn bytes(random: &mut Random, longest: usize) -> Vec<u8> {
    let length =
        if random.below(50) == 0 { random.below(40 * longest) } else { random.below(longest) };
    (0..length).map(|_| [0, 1, 2, 0x80][random.below(4)]).collect()
}

fn owned(map: &Map<[u8]>) -> Vec<Entry> {
    map.iter().map(|(key, value)| (key.into(), value.into())).collect()
}

#[test]
fn it_has_the_entries_that_count_and_no_other_key() {
    let mut random = Random::new(15);
    let short = |number: usize| {
        Vec::from_iter((0..number.ilog(4)).map(|at| [0, 1, 2, 0x80][number >> (2 * at) & 3]))
    };
    let asked = Vec::from_iter((1..2048).map(short));
    for count in 0..300 {
        let entries =
            Vec::from_iter((0..count).map(|_| (bytes(&mut random, 6), bytes(&mut random, 12))));
        let keeps_last = count % 2 == 0;
        let counts = |&at: &usize| {
            let rivals = if keeps_last { &entries[at + 1..] } else { &entries[..at] };
            rivals.iter().all(|(key, _)| *key != entries[at].0)
        };
        let expected = Vec::from_iter((0..count).filter(counts).map(|at| entries[at].clone()));
        let options = Options::new().profile(PROFILES[count % 3]).seed(count as u64);
        let options = if count % 5 == 0 { options.arity(3) } else { options };
        let policy = if keeps_last { OnConflict::Last } else { OnConflict::First };
        let map = Map::build_with(options.clone().on_conflict(policy), entries.clone()).unwrap();

        assert_eq!((owned(&map), map.len()), (expected.clone(), expected.len()));
        // No trace of a repeat is left.
        assert_eq!(map.as_bytes(), Map::build_with(options, expected.clone()).unwrap().as_bytes());
        map.verify().unwrap();
        let keys = Vec::from_iter(asked.iter().chain(entries.iter().map(|(key, _)| key)));
        let mut values = vec![None; keys.len()];
        map.get_many(&keys, &mut values);
        for (key, value) in keys.into_iter().zip(values) {
            let found = expected.iter().find(|entry| entry.0 == *key).map(|entry| &entry.1[..]);
            assert_eq!((map.get(key), value), (found, found));
            assert_eq!(map.answer(key).unwrap(), found.map_or(Answer::Absent, Answer::Bytes));
        }
    }
}

#[test]
fn a_conflict_names_its_key_and_values() {
    assert_eq!(Map::build([("a", "x"), ("b", "y"), ("a", "x")]).unwrap().len(), 2);
    let error = Map::build([(7, "x"), (8, "y"), (7, "z")]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Conflict(_)));
    assert_eq!(error.to_string(), r#"the key "7" has two values, "x" and "z""#);
    for options in [Options::new().bits(8), Options::new().check_bits(8), Options::new().kmer(8)] {
        assert!(Map::<str>::builder(options).unwrap_err().to_string().starts_with("a map "));
    }
}

/// The records exceed their share of the least budget, so they move to a temporary file on the way.
#[test]
fn the_bytes_are_the_same_in_memory_and_on_disk() {
    let (folder, text) = (tempfile::tempdir().unwrap(), vec![b'v'; 3 << 20]);
    let value = |row: u64| &text[..if row == 1234 { text.len() } else { row as usize % 200 }];
    let rows = || (0..300_000u64).map(|row| (row % 280_000, value(row)));
    let options = Options::new().on_conflict(OnConflict::Last);
    let roomy = on_threads(1, || Map::build_with(options.clone(), rows())).unwrap();
    assert!(roomy.iter().eq(rows().skip(20_000)));
    assert!(rows().skip(20_000).all(|(key, value)| roomy.get(key) == Some(value)));
    assert!(roomy.as_bytes().as_ptr_range().contains(&roomy.get(5).unwrap().as_ptr()));

    let tight = options.memory(256 << 20).temp_dir(folder.path());
    assert!(Map::build_with(tight.clone(), rows()).unwrap().as_bytes() == roomy.as_bytes());
    let mut builder = Map::builder(tight.clone()).unwrap();
    builder.extend(rows()).unwrap();
    assert_eq!(builder.finish_to(folder.path().join("map")).unwrap(), roomy.info());
    assert!(std::fs::read(folder.path().join("map")).unwrap() == roomy.as_bytes());

    let gone = folder.path().join("gone");
    assert_eq!(Map::build_with(tight.temp_dir(&gone), rows()).unwrap_err().path(), Some(&*gone));
}
