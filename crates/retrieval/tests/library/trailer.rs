//! What a file says of itself: the fingerprint of its keys, its metadata, and the columns of a map.

use std::collections::HashSet;

use fuse_core::random::{Random, mix};
use retrieval::{
    Filter, Function, Hashed, Image, Key, Labels, Map, Mphf, OnConflict, Options, Phf, Profile,
    join_columns,
};

/// The fingerprints of files of several kinds and layouts, which all have these keys. Some are given repeats.
fn key_sets<K: Key + Clone>(options: &Options, keys: &[K]) -> HashSet<Option<u64>> {
    let (keys, with) = (|| keys.iter().cloned(), |profile| options.clone().profile(profile));
    let repeats = || keys().chain(keys().step_by(1000));
    let infos = [
        Filter::build_with(with(Profile::Fast), keys()).unwrap().info(),
        Filter::build_with(with(Profile::Compact), repeats()).unwrap().info(),
        Function::build_with(options.clone().arity(5), keys().zip(0..)).unwrap().info(),
        Labels::build_with(options.clone().check_bits(3), keys().map(|key| (key, "x")))
            .unwrap()
            .info(),
        Mphf::build_with(options.clone(), repeats()).unwrap().info(),
        Phf::build_with(options.clone().arity(3), keys()).unwrap().info(),
        Function::build_with(options.clone().on_conflict(OnConflict::Last), repeats().zip(0..))
            .unwrap()
            .info(),
    ];
    infos.into_iter().map(|info| info.key_set).collect()
}

#[test]
fn files_with_the_same_keys_and_seed_have_one_key_set() {
    for count in [0, 1, 3000, 140_000] {
        let (options, numbers) = (Options::new().seed(count), Vec::from_iter((0..count).map(mix)));
        let texts = Vec::from_iter(numbers.iter().map(u64::to_string));
        let map = Map::build_with(
            options.clone(),
            texts.iter().chain(texts.first()).map(|key| (key, key)),
        );
        assert_eq!(key_sets(&options, &texts), [map.unwrap().info().key_set].into());
        assert_eq!(key_sets(&options, &numbers).len(), 1);
        assert_eq!(
            key_sets(&options, &Vec::from_iter(numbers.iter().copied().map(Hashed))).len(),
            1
        );
    }
    for length in [21, 40] {
        let mut random = Random::new(1);
        let mut kmer =
            || String::from_iter((0..length).map(|_| ['A', 'C', 'G', 'T'][random.below(4)]));
        assert_eq!(
            key_sets(&Options::new().kmer(length), &Vec::from_iter((0..500).map(|_| kmer()))).len(),
            1
        );
    }
}

#[test]
fn other_keys_or_another_seed_give_another_key_set() {
    // Many of these sets have equal sums and equal sums of squares.
    let sets = || (0..1u64 << 12).map(|set| (0..12).filter(move |key| set >> key & 1 == 1));
    let integers = sets().map(|keys| Mphf::<u64>::build(keys).unwrap().info().key_set);
    let hashes = sets().map(|keys| Mphf::build(keys.map(Hashed)).unwrap().info().key_set);
    assert_eq!(HashSet::<_>::from_iter(integers).len(), 1 << 12);
    assert_eq!(HashSet::<_>::from_iter(hashes).len(), 1 << 12);
    let [one, other] =
        [0, 1].map(|seed| Filter::build_with(Options::new().seed(seed), ["a"]).unwrap());
    assert_ne!(one.info().key_set, other.info().key_set);
}

#[test]
fn metadata_is_kept_in_any_order_and_is_covered_by_the_checksums() {
    let build = |entries: &[(&str, &str)]| {
        let options = entries.iter().fold(Options::new(), |all, entry| all.meta(entry.0, entry.1));
        Function::build_with(options, [("apple", 3)])
    };
    let file = build(&[("b", "2 = two\n"), ("a", "")]).unwrap();
    assert_eq!(file.as_bytes(), build(&[("a", ""), ("b", "2 = two\n")]).unwrap().as_bytes());
    let read = Image::from_reader(&[file.as_bytes(), b"more"].concat()[..]).unwrap();
    assert!(read.meta().eq([("a", ""), ("b", "2 = two\n")]));
    assert_eq!((file.get("apple"), build(&[]).unwrap().meta().count()), (3, 0));
    assert_ne!(
        file.info().checksum,
        build(&[("b", "3 = two\n"), ("a", "")]).unwrap().info().checksum
    );

    let mut damaged = file.as_bytes().to_vec();
    *damaged.last_mut().unwrap() = 0xFF;
    let damaged = Image::from_bytes(damaged).unwrap();
    assert!(damaged.verify().is_err() && damaged.meta().eq([("a", "")]));

    let long = "x".repeat(64_000 - 5);
    assert_eq!(build(&[("n", &long)]).unwrap().meta().get("n"), Some(&long[..]));
    for (entries, cause) in [
        (&[("no", &long[..])][..], "64,000"),
        (&[("a", "1"), ("a", "2")], "twice"),
        (&[("", "1")], "empty"),
        (&[("a=b", "1")], "="),
    ] {
        assert!(build(entries).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn columns_come_back_as_they_went_in() {
    let texts =
        [None, Some(&b""[..]), Some(b"\t"), Some(b"1,2"), Some(b"a\t1,"), Some(b"\xFF\n\0")];
    let row = |key: usize| [key % 6, key / 6 % 6, key / 36].map(|at| texts[at]);
    let options = Options::new().columns(["x", "y", "z"]).meta("a", "b");
    let map = Map::build_with(options.clone(), (0..216).map(|key| (key, join_columns(row(key)))))
        .unwrap();
    assert!(map.column_names().eq(["x", "y", "z"]) && map.meta().eq([("a", "b")]));
    assert!((0..216).all(|key| map.get_columns(key).unwrap().eq(row(key))));
    assert!(map.get_columns(216).is_none());

    for value in ["", "a\tb", "a\tb\tc\td", "a\tb\tc\t1,1,9"] {
        let error = Map::build_with(options.clone(), [(1, value)]).unwrap_err();
        assert!(error.to_string().contains("3 columns"), "{value}");
    }
    assert!(Filter::build_with(options, [1]).is_err());
    assert!(Map::build([(1, "a\tb")]).unwrap().get_columns(1).unwrap().eq([Some(&b"a\tb"[..])]));
}
