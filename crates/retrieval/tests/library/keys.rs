//! Keys of 128 bits, tuples and k-mers.

use std::collections::HashSet;

use fuse_core::random::mix;
use retrieval::{Filter, Index, KeyType, Map, Mphf, Options};
use uuid::Uuid;

#[test]
fn a_wide_integer_is_its_sixteen_bytes() {
    let keys = [0, 5, 1 << 64, u128::MAX];
    let index = Index::build(keys).unwrap();
    assert_eq!(index.info().key_type, KeyType::Hex);
    assert_eq!(Index::build([0, 5, 1 << 64, -1i128]).unwrap().as_bytes(), index.as_bytes());
    assert_eq!(Index::build(keys.map(Uuid::from_u128)).unwrap().as_bytes(), index.as_bytes());
    let (as_bytes, mut rows) = (Index::<[u8], _>::from_slice(index.as_bytes()).unwrap(), [9; 4]);
    assert_eq!(keys.map(|key| as_bytes.get(key.to_be_bytes())), [0, 1, 2, 3]);
    index.get_many(&keys, &mut rows);
    assert_eq!(rows, [0, 1, 2, 3]);
}

#[test]
fn a_tuple_is_its_parts_joined_by_tabs() {
    let texts = [
        "é\t-5\t00000000-0000-0000-0000-0000000000ab",
        "\t0\t00000000-0000-0000-0000-000000000000",
    ];
    let tuples = [("é", -5, Uuid::from_u128(0xAB)), ("", 0, Uuid::nil())];
    let index = Index::build_from_slice(Options::new(), &tuples).unwrap();
    assert_eq!(index.as_bytes(), Index::build(texts).unwrap().as_bytes());
    assert_eq!(tuples.map(|key| index.get(key)), [0, 1]);
    assert_eq!(Map::build([((1, b"b"), "x")]).unwrap().get("1\tb"), Some(&b"x"[..]));

    let ambiguous = [("a", "b"), ("a\tb", "c")];
    for outcome in [Filter::build(ambiguous), Filter::build_from_slice(Options::new(), &ambiguous)]
    {
        assert!(outcome.unwrap_err().to_string().contains(r#""a\tb\tc" has a tab"#));
    }
}

fn other_strand(letters: &[u8]) -> Vec<u8> {
    letters
        .iter()
        .rev()
        .map(|letter| b"TGCA"[b"ACGT".iter().position(|base| base == letter).unwrap()])
        .collect()
}

#[test]
fn a_kmer_is_one_key_on_either_strand_at_every_length() {
    let genome = Vec::from_iter((0..700).map(|at| b"ACGT"[mix(at) as usize % 4]));
    for length in 1..=64 {
        let kmers = || genome.windows(length);
        let distinct =
            HashSet::<Vec<u8>>::from_iter(kmers().map(|kmer| other_strand(kmer).min(kmer.into())));
        let mphf =
            Mphf::build_with(Options::new().kmer(length as u32).check_bits(24), kmers()).unwrap();
        assert_eq!((mphf.len(), mphf.info().kmer), (distinct.len(), Some(length as u32)));
        assert_eq!(
            HashSet::<usize>::from_iter(kmers().map(|kmer| mphf.get(kmer))).len(),
            mphf.len()
        );

        let turned = Vec::from_iter(kmers().map(|kmer| other_strand(kmer).to_ascii_lowercase()));
        let mut numbers = vec![None; turned.len()];
        mphf.get_many_checked(&turned, &mut numbers);
        assert!(kmers().map(|kmer| Some(mphf.get(kmer))).eq(numbers));
        // Packed, a leading A adds nothing.
        assert_eq!(mphf.get_checked([b"A", &genome[..length]].concat()), None);
    }
}

#[test]
fn what_is_no_kmer_is_refused() {
    let four = || Options::new().kmer(4);
    for (error, message) in [
        (
            Filter::build_with(four(), ["ACGT", "ACNT"]).unwrap_err(),
            "\"ACNT\" is not 4 of the letters",
        ),
        (
            Filter::build_from_slice(four(), &["ACGTA"]).unwrap_err(),
            "\"ACGTA\" is not 4 of the letters",
        ),
        (Filter::build_with(four(), [1]).unwrap_err(), "k-mers are text"),
        (Filter::build_with(Options::new().kmer(65), [""]).unwrap_err(), "from 1 to 64"),
    ] {
        assert!(error.to_string().contains(message), "{error}");
    }
}
