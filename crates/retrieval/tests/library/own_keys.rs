//! The standard library's types and a user's own as keys, against the bytes that docs/format.md gives.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use fuse_core::random::{Random, mix};
use retrieval::{Binary, Fields, Index, Key, KeyType, Map, Options};

/// The bytes of a key, as a map stores them. The map must then find it.
#[track_caller]
fn bytes_of<Q: Key>(key: Q) -> Vec<u8> {
    let map = Map::build([(&key, "value")]).unwrap();
    assert_eq!(map.get(&key), Some(&b"value"[..]));
    map.view().record(0).unwrap().key.into()
}

fn integer(number: i64) -> Vec<u8> {
    [&[2][..], &number.to_le_bytes()].concat()
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Number(i16),
    Bytes(Vec<u8>),
    Pair(Box<Tree>, Box<Tree>),
    Lists(Vec<Tree>, Vec<Tree>),
}

impl Key for Tree {
    type Class = Binary;

    fn key_fields(&self, fields: &mut Fields<'_>) {
        // The variants add no number of their own: the marks between fields must tell them apart.
        match self {
            Self::Number(number) => fields.add(number),
            Self::Bytes(bytes) => fields.add(bytes),
            Self::Pair(left, right) => fields.add((left, right)),
            Self::Lists(left, right) => fields.add_list(left).add_list(right),
        };
    }
}

fn tree(random: &mut Random, depth: usize) -> Tree {
    let list =
        |random: &mut Random| Vec::from_iter((0..random.below(3)).map(|_| tree(random, depth - 1)));
    match random.below(if depth == 0 { 2 } else { 4 }) {
        0 => Tree::Number(random.below(3) as i16 - 1),
        1 => Tree::Bytes(Vec::from_iter((0..random.below(3)).map(|_| random.below(5) as u8))),
        2 => Tree::Pair(tree(random, depth - 1).into(), tree(random, depth - 1).into()),
        _ => Tree::Lists(list(random), list(random)),
    }
}

#[test]
fn each_type_has_the_bytes_of_the_format() {
    assert_eq!(
        [bytes_of('é'), bytes_of(true)],
        [0xE9u64, 1].map(|number| number.to_le_bytes().to_vec())
    );
    assert_eq!(bytes_of(NonZero::new(-2i8).unwrap()), bytes_of(-2i64));
    assert_eq!(bytes_of(NonZero::<u128>::MAX), [0xFF; 16]);
    let (four, six) = (Ipv4Addr::new(192, 0, 2, 1), Ipv6Addr::LOCALHOST);
    assert_eq!([bytes_of(four), bytes_of(IpAddr::from(four))], [[192, 0, 2, 1]; 2]);
    assert_eq!([bytes_of(six), bytes_of(IpAddr::from(six))], [1u128.to_be_bytes(); 2]);

    let list = [integer(1), integer(300)].concat();
    assert_eq!(
        [bytes_of([1u32, 300]), bytes_of(&[1i16, 300][..]), bytes_of(vec![1usize, 300])],
        [&list[..]; 3]
    );
    assert_eq!(bytes_of(Box::<[u64]>::from([1, 300])), list);

    let path = Path::new("données/a.txt");
    let pointers = [
        bytes_of(path),
        bytes_of(PathBuf::from(path)),
        bytes_of(Cow::from(path)),
        bytes_of(Rc::<Path>::from(path)),
        bytes_of(Arc::new(path)),
    ];
    assert_eq!(pointers, ["données/a.txt".as_bytes(); 5]);
    #[cfg(unix)]
    assert_eq!(
        bytes_of(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"\xE9"))),
        b"\xE9"
    );
    assert_eq!(bytes_of(('é', true, four)), "é\ttrue\t192.0.2.1".as_bytes());

    let own = Tree::Lists(vec![Tree::Number(-1)], vec![Tree::Bytes(vec![9; 200])]);
    let expected = [&[1, 1][..], &integer(-1), &[0, 0, 1, 1, 0xCB, 1], &[9; 200], &[0, 0]].concat();
    assert_eq!(bytes_of(own), expected);
}

#[test]
fn fields_never_run_together() {
    let mut random = Random::new(1);
    let mut trees = Vec::from_iter((0..20_000).map(|_| tree(&mut random, 3)));
    trees.extend([300, 5000].map(|length| Tree::Bytes(vec![0; length])));
    trees.sort();
    trees.dedup();
    // An index fails if two keys are one.
    let index = Index::build_from_slice(Options::new(), &trees).unwrap();
    assert!(trees.len() > 5000 && index.info().key_type == KeyType::Hex);
    assert!(index.get_iter(&trees).eq(0..trees.len()));
    let borrowed = fusefn_query::Index::<Binary>::from_slice(index.as_bytes()).unwrap();
    assert!(trees.iter().map(|key| borrowed.get(key)).eq(0..trees.len()));
}

#[test]
fn a_binary_part_of_a_tuple_may_have_any_byte() {
    assert_eq!(bytes_of(("x", b"\ta\t", 7)), b"x\t\ta\t\t7\t2,4");
    // Each string of up to four of these bytes, cut in each place.
    let strings = (0..5).flat_map(|length| {
        (0..3u32.pow(length)).map(move |number| {
            Vec::from_iter((0..length).map(|at| b"\t1,"[(number / 3u32.pow(at) % 3) as usize]))
        })
    });
    let mut keys = Vec::from_iter(strings.flat_map(|bytes| {
        (0..=bytes.len()).map(move |at| (bytes[..at].to_vec(), bytes[at..].to_vec()))
    }));
    keys.extend((1..2000).map(|number| (mix(number).to_le_bytes().repeat(3), Vec::new())));
    let index = Index::build(&keys).unwrap();
    assert!(keys.iter().map(|key| index.get(key)).eq(0..keys.len()));
    assert!(Index::build([("a\tb", b"\t")]).unwrap_err().to_string().contains("has a tab"));
}
