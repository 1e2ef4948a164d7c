//! The public interface, against the answers on record for the files of every release.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::path::Path;

use fusefn_query::kind::{self, Lookup};
use fusefn_query::{Error, Filter, Function, Key, KeyType, Kind, Map, Structure, View};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it leaves all work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Whether the typed view of a file gives the `recorded` answer for a key.
fn agrees<Q: Key>(view: View<'_>, key: Q, recorded: &str) -> bool {
    fn ask<'a, T: Lookup, Q: Key>(
        view: View<'a>,
        key: Q,
        is_right: impl Fn(T::Answer<'a>) -> bool,
    ) -> Option<bool> {
        let structure = Structure::<T, Q::Class>::try_from(view).unwrap();
        structure.get_checked(&key).map(|answer| is_right(answer) && is_right(structure.get(&key)))
    }
    let same = |text: String| text == recorded;
    let outcome = match view.info().kind {
        Kind::Function => ask::<kind::Function, Q>(view, key, |value| same(value.to_string())),
        Kind::IntFunction => {
            ask::<kind::IntFunction, Q>(view, key, |value| same(value.to_string()))
        }
        Kind::Index => ask::<kind::Index, Q>(view, key, |row| same(row.to_string())),
        Kind::Mphf => ask::<kind::Mphf, Q>(view, key, |number| same(number.to_string())),
        Kind::Phf => ask::<kind::Phf, Q>(view, key, |number| same(number.to_string())),
        Kind::Labels => ask::<kind::Labels, Q>(view, key, |label| label == recorded),
        Kind::Float32Function => ask::<kind::Float32Function, Q>(view, key, |value| {
            recorded.parse::<f32>().unwrap().to_string() == value.to_string()
        }),
        Kind::Float64Function => ask::<kind::Float64Function, Q>(view, key, |value| {
            recorded.parse::<f64>().unwrap().to_string() == value.to_string()
        }),
        Kind::Filter => Some(same(Filter::try_from(view).unwrap().contains(key).to_string())),
        _ => Map::try_from(view).unwrap().get_columns(key).map(|columns| {
            let columns =
                columns.map(|text| text.map_or("\\N", |text| str::from_utf8(text).unwrap()));
            columns.map(|text| text.replace('\t', "\\t")).eq(recorded.split('\t'))
        }),
    };
    outcome.unwrap_or(recorded == "-")
}

#[test]
fn every_golden_file_answers_at_any_alignment() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/golden");
    let versions = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths =
        versions.flat_map(|version| version.read_dir().unwrap()).map(|entry| entry.unwrap().path());
    let paths = Vec::from_iter(paths.filter(|path| path.extension().unwrap() == "fuse"));
    assert!(paths.len() > 100);
    for (index, path) in paths.iter().enumerate() {
        let shift = index % 8;
        let bytes = [vec![0; shift], std::fs::read(path).unwrap()].concat();
        let view = View::from_slice(&bytes[shift..]).unwrap();
        view.verify().unwrap();
        for line in std::fs::read_to_string(path.with_extension("tsv")).unwrap().lines() {
            let (key, recorded) = line.split_once('\t').unwrap();
            let is_right = match view.info().key_type {
                KeyType::U64 => agrees(view, retrieval::parse_integer_key(key).unwrap(), recorded),
                KeyType::Hashed => {
                    agrees(view, fusefn_query::Hashed(key.parse().unwrap()), recorded)
                }
                KeyType::Hex => agrees(view, &retrieval::parse_hex_key(key).unwrap()[..], recorded),
                _ => agrees(view, key, recorded),
            };
            assert!(is_right, "{}: {line}", path.display());
        }
    }
}

#[test]
fn opening_and_asking_allocate_nothing_in_either_crate() {
    use retrieval::{Options, Profile};

    let long = "x".repeat(1000);
    // Within a tuple, a list goes the way of a user's own type.
    let keys = [("Lyon", [7, 9]), (&*long, [-1, 0])];
    for profile in [Profile::Fast, Profile::Compact] {
        let options = || Options::new().profile(profile);
        let function =
            retrieval::Function::build_with(options(), keys.map(|key| (key, 5))).unwrap();
        let map = retrieval::Map::build_with(options(), keys.map(|key| (key, "five"))).unwrap();
        let before = ALLOCATIONS.get();
        for key in keys {
            assert_eq!(Function::<str>::from_slice(function.as_bytes()).unwrap().get(key), 5);
            assert_eq!(Map::<str>::from_slice(map.as_bytes()).unwrap().get(key).unwrap(), b"five");
            let function = retrieval::Function::<str, _>::from_slice(function.as_bytes()).unwrap();
            assert_eq!((function.get(key), function.info().keys), (5, 2));
        }
        assert_eq!(ALLOCATIONS.get(), before);
    }
}

#[test]
fn each_error_says_what_is_wrong() {
    let file = include_bytes!("../prices.fuse");
    let mut damaged = *file;
    damaged[130] ^= 1;
    let kmers = retrieval::Filter::build_with(retrieval::Options::new().kmer(3), ["ACG"]).unwrap();
    let errors: [(Option<Error>, &str); 7] = [
        (Filter::<str>::from_slice(file).err(), "holds a function, not a filter"),
        (Function::<u64>::from_slice(file).err(), "takes no u64 keys"),
        (View::from_slice(file).unwrap().answer(7).err(), "takes no u64 keys"),
        (View::from_slice(&file[..100]).err(), "ends in its header"),
        (View::from_slice(&file[..130]).err(), "it has 130 bytes"),
        (View::from_slice(&damaged).unwrap().verify().err(), "do not match their checksum"),
        (View::from_slice(kmers.as_bytes()).unwrap().answer("ACGT").err(), "not a k-mer"),
    ];
    for (error, message) in errors {
        assert!(error.unwrap().to_string().contains(message), "{error:?}");
    }
}
