//! Files that are cut short, changed, or forged.

use std::collections::HashMap;

use fuse_core::random::Random;
use fusefn_query::View;
use retrieval::{
    Answer, ErrorKind, Filter, Float32Function, Function, Image, Index, IntFunction, KeyType,
    Labels, Layout, Map, Mphf, Options, Phf,
};
use xxhash_rust::xxh3::xxh3_64;

use crate::hostile::{keys_that_crowd_every_layer, stirred};
use crate::{compact, thinning};

/// Any seed is valid, so forging it tests nothing.
const SEED_FIELD: std::ops::Range<usize> = 16..24;

fn small_files() -> Vec<Vec<u8>> {
    let checked = || Options::new().check_bits(5);
    let images: [Image; 18] = [
        Function::build_with(checked(), (0..500).map(|key| (key, key))).unwrap().into(),
        Function::build_with(
            Options::new().layout(Layout::Paired),
            (0..50).map(|key| (key, 1u64 << 60)),
        )
        .unwrap()
        .into(),
        Filter::build(0..500).unwrap().into(),
        Filter::build_with(compact().bits(1), 0..500).unwrap().into(),
        Index::build_with(compact().check_bits(2), 0..270).unwrap().into(),
        Function::build_with(
            compact(),
            (0..1500).map(|key| (key, [9u64, 1 << 40, 0, 3][key % 7 / 6 * (key % 4)])),
        )
        .unwrap()
        .into(),
        Mphf::build_with(checked(), 0..500).unwrap().into(),
        Mphf::build_with(checked().arity(3), 0..500).unwrap().into(),
        Mphf::build_with(Options::new().layout(Layout::Seeds12), 0..2500).unwrap().into(),
        Phf::build(0..500).unwrap().into(),
        Phf::build_with(Options::new().arity(3), 0..500).unwrap().into(),
        Index::build(0..300).unwrap().into(),
        Labels::build((0..500).map(|key| (key, ["é", "ab", "日本"][key % 3]))).unwrap().into(),
        Map::build((0..40).map(|key| (key, "é".repeat(key % 7 * key % 70)))).unwrap().into(),
        Map::build_with(Options::new().arity(3), [(1, ""), (2, "b")]).unwrap().into(),
        IntFunction::build((0..50).map(|key| (key, 20 - key))).unwrap().into(),
        Float32Function::build((0..20).map(|key| (key, key as f32))).unwrap().into(),
        Filter::build_with(Options::new().kmer(3), ["ACG", "TTT"]).unwrap().into(),
    ];
    images.iter().map(|image| image.as_bytes().to_vec()).collect()
}

/// Opens as `mmap` does. Whatever opens must answer, singly and in batches alike, within its range.
fn query_if_it_opens(bytes: &[u8]) -> bool {
    let Ok(image) = Image::from_slice(bytes) else { return false };
    let (info, keys) = (image.info(), Vec::from_iter(0..200u64));
    if info.key_type == KeyType::U64 {
        let mut answers = vec![Answer::Absent; keys.len()];
        image.answer_many(&keys, &mut answers).unwrap();
        for (key, answer) in keys.iter().zip(answers) {
            // A float may be NaN, which equals nothing.
            let single = image.answer(key).unwrap();
            assert!(single == answer || format!("{single:?}") == format!("{answer:?}"));
            if let (Answer::Number(number), Some(range)) = (answer, info.range) {
                assert!(number < range.max(1));
            }
            if let (Answer::Number(number), None) = (answer, info.range) {
                assert_eq!(number.unbounded_shr(info.bits), 0);
            }
        }
    }
    if info.key_type == KeyType::Kmer {
        image.answer("A".repeat(info.kmer.unwrap() as usize)).unwrap();
    }
    if let Ok(map) = Map::<u64, _>::try_from(image) {
        assert!(map.iter().map(|(_, value)| 2 + value.len()).sum::<usize>() < bytes.len());
    }
    true
}

fn forge_checksum(bytes: &mut [u8]) {
    let checksum = xxh3_64(&bytes[..120]);
    bytes[120..128].copy_from_slice(&checksum.to_le_bytes());
}

#[test]
fn every_truncation_and_every_flipped_bit_is_caught() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged");
    // Files are slow, so only one bit of each byte goes through one.
    let assert_caught = |bytes: &[u8], as_file: bool| {
        assert!(Image::from_slice(bytes).and_then(|image| image.verify()).is_err());
        query_if_it_opens(bytes);
        if as_file {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(Image::load(&path).unwrap_err().path(), Some(&*path));
            std::fs::remove_file(&path).unwrap();
        }
    };
    for mut bytes in small_files() {
        (0..bytes.len()).for_each(|length| assert_caught(&bytes[..length], true));
        assert_caught(&[&bytes[..], &[0]].concat(), true);
        for bit in (0..8 * bytes.len()).step_by(thinning()) {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_caught(&bytes, bit % 8 == bit / 8 % 8);
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn a_forged_header_cannot_lead_a_query_astray() {
    let crowd = keys_that_crowd_every_layer(1500);
    let listing = [
        Mphf::build(crowd.iter().copied().map(stirred)),
        Mphf::build_with(Options::new().arity(3), crowd),
    ];
    let listing = listing.map(|mphf| mphf.unwrap().as_bytes().to_vec());
    let (mut random, mut resized) = (Random::new(4), HashMap::<_, usize>::new());
    for original in small_files().into_iter().chain(listing) {
        for at in (8..112).filter(|at| !SEED_FIELD.contains(at)) {
            for byte in (0..=66).chain([127, 128, 255]) {
                let mut bytes = original.clone();
                bytes[at] = byte;
                forge_checksum(&mut bytes);
                // The forger gives the file the length that its new header states.
                let stated = match View::from_slice(&bytes) {
                    Err(fusefn_query::Error::WrongLength {
                        stated: stated @ ..100_000, ..
                    }) => stated,
                    _ => bytes.len() as u64,
                };
                bytes.resize(stated as usize, 0xA5);
                if byte % 2 == 0 {
                    bytes[128..].fill_with(|| random.word() as u8);
                }
                if query_if_it_opens(&bytes) && bytes.len() != original.len() {
                    *resized.entry(bytes[11]).or_default() += 1;
                }
            }
        }
    }
    // Each construction has been asked with sections of sizes that no build gave them.
    use Layout::{Coded, K3, K4, Paired, Ribbon, Seeds8, Seeds12};
    for layout in [Paired, K3, K4, Seeds8, Seeds12, Ribbon, Coded] {
        assert!(resized.get(&(layout as u8)) > Some(&100), "{layout}: {resized:?}");
    }
}

#[test]
fn a_newer_file_says_to_upgrade() {
    for (at, field) in [
        (8, "format version 99"),
        (10, "kind 99"),
        (11, "layout 99"),
        (12, "hash 99"),
        (13, "key type 99"),
    ] {
        let mut bytes = small_files().remove(0);
        bytes[at] = 99;
        forge_checksum(&mut bytes);
        let message = Image::from_bytes(bytes).unwrap_err().to_string();
        assert_eq!(
            message,
            format!("the file has {field}, which this release cannot read: upgrade fusefn")
        );
    }
    assert!(matches!(Image::from_bytes("apple\t3\n").unwrap_err().kind(), ErrorKind::NotAFuseFile));
}

#[test]
fn serde_verifies_what_it_reads() {
    let mut bytes = small_files().remove(0);
    bytes[200] ^= 1;
    let error =
        serde_json::from_str::<Function<u64>>(&serde_json::to_string(&bytes).unwrap()).unwrap_err();
    assert!(error.to_string().contains("damaged"));
}
