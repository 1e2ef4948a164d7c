//! `FrozenMap` and `FrozenSet`, against the standard library's tables.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use fuse_core::random::Random;
use retrieval::{FrozenMap, FrozenSet};

use crate::thinning;

#[test]
fn a_map_of_any_size_agrees_with_a_hash_map() {
    let mut random = Random::new(1);
    for count in (0..300).chain([2499, 2500, 5000, 20_000, 150_000, 1_600_000 / thinning()]) {
        let pairs = Vec::from_iter((0..count).map(|row| (random.below(4 * count), row)));
        let (frozen, model) =
            (FrozenMap::from_iter(pairs.clone()), HashMap::<_, _>::from_iter(pairs));
        assert!((0..4 * count + 9).all(|key| frozen.get(&key) == model.get(&key)), "{count}");
        assert_eq!((frozen.len(), frozen.iter().len()), (model.len(), model.len()));
        assert!(HashMap::from_iter(frozen) == model, "{count}");
    }
}

#[test]
fn keys_are_borrowed_and_values_can_change() {
    let mut lengths = FrozenMap::from_iter((0..1000).map(|number| (number.to_string(), 0)));
    for (key, value) in &mut lengths {
        *value = key.len();
    }
    (0..1000).for_each(|number| *lengths.get_mut(&*number.to_string()).unwrap() += number);
    assert!(
        lengths["999"] == 1002 && lengths.get_mut("1000").is_none() && !lengths.contains_key("")
    );
    assert_eq!(lengths.clone(), FrozenMap::from_iter(lengths.clone()));
    assert_ne!(lengths, FrozenMap::default());
    assert_eq!(format!("{:?} {:?}", FrozenMap::from([(1, 2)]), FrozenSet::from([3])), "{1: 2} {3}");
}

/// Only its first number counts for equality, and only the second for its hash.
#[derive(Clone, Copy, Debug)]
struct Poor(u32, u32, &'static str);

impl PartialEq for Poor {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Poor {}

impl Hash for Poor {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.1);
    }
}

#[test]
fn a_poor_hash_is_never_wrong() {
    for (count, sharing) in [(2000, 2000), (20_000, 100), (50_000, 2)] {
        let key = |number: u32| Poor(number, number % count / sharing, "");
        let set = FrozenSet::from_iter((0..count).map(key));
        assert!((0..2 * count).all(|number| set.contains(&key(number)) == (number < count)));
    }
}

#[test]
fn a_repeat_keeps_the_first_key_and_the_last_value_and_drops_the_rest() {
    let (keys, value) = ([Poor(1, 1, "first"), Poor(1, 1, "last")], Rc::new(()));
    let map = FrozenMap::from([(keys[0], (1, value.clone())), (keys[1], (2, value.clone()))]);
    let (key, (number, _)) = map.get_key_value(&keys[1]).unwrap();
    assert_eq!((key.2, *number, Rc::strong_count(&value)), ("first", 2, 2));
    assert_eq!(FrozenSet::from(keys).get(&keys[1]).unwrap().2, "first");
}

#[test]
fn both_serialise_as_the_standard_tables_do() {
    let model = HashMap::<_, _>::from_iter((0..500).map(|number| (format!("k{number}"), number)));
    let map: FrozenMap<String, u32> =
        serde_json::from_str(&serde_json::to_string(&model).unwrap()).unwrap();
    assert_eq!(model, bincode::deserialize(&bincode::serialize(&map).unwrap()).unwrap());
    let set: FrozenSet<u8> = serde_json::from_str("[3, 1, 3]").unwrap();
    assert_eq!(
        HashSet::from([1u8, 3]),
        bincode::deserialize(&bincode::serialize(&set).unwrap()).unwrap()
    );
}
