use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hasher};
use std::rc::Rc;

use fuse_core::random::Random;
use retrieval::cuckoo::{CuckooOptions, Eviction};
use retrieval::{CuckooMap, Function};

type Seeded = BuildHasherDefault<DefaultHasher>;

/// Keeps the bits of an integer that are in `MASK`, and mixes nothing.
#[derive(Default)]
struct Weak<const MASK: u64>(u64);

impl<const MASK: u64> Hasher for Weak<MASK> {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = u64::from_ne_bytes(bytes.try_into().unwrap());
    }

    fn finish(&self) -> u64 {
        self.0 & MASK
    }
}

fn shapes() -> impl Iterator<Item = (usize, usize, CuckooOptions)> {
    let sizes = [(2, 1), (2, 2), (2, 4), (2, 8), (3, 1), (3, 2), (3, 7), (4, 1), (5, 3), (7, 1)];
    sizes.into_iter().flat_map(|(choices, slots)| {
        let options = CuckooOptions::new().choices(choices).bucket_size(slots);
        [Eviction::LocalSearch, Eviction::RandomWalk]
            .map(|how| (choices, slots, options.eviction(how)))
    })
}

fn follows_a_hash_map<S: BuildHasher + Clone>(
    mut map: CuckooMap<u64, u64, S>,
    keys: usize,
    steps: u64,
) {
    let (mut model, mut random) = (HashMap::new(), Random::new(steps));
    for step in 0..steps {
        let key = random.below(keys) as u64;
        match random.below(2000) {
            0 => map.shrink_to_fit(),
            1 => map = map.clone(),
            2 => {
                map.retain(|other, _| other % 7 != key % 7);
                model.retain(|other, _| other % 7 != key % 7);
            }
            3 => map.values_mut().chain(model.values_mut()).for_each(|value| *value += 1),
            4..1000 => assert_eq!(map.insert(key, step), model.insert(key, step)),
            1000..1300 => assert_eq!(map.remove(&key), model.remove(&key)),
            1300..1500 => assert_eq!(map.get_mut(&key), model.get_mut(&key)),
            _ => assert_eq!(map.get(&key), model.get(&key)),
        }
        assert_eq!(map.len(), model.len());
    }
    assert_eq!(map.iter().len(), model.len());
    assert_eq!(BTreeMap::from_iter(&map), BTreeMap::from_iter(&model));
    assert_eq!(BTreeMap::from_iter(map), BTreeMap::from_iter(model));
}

#[test]
fn random_operations_agree_with_a_hash_map() {
    for (_, _, options) in shapes() {
        for (keys, steps) in [(20, 3000), (4000, 40_000)] {
            let map = CuckooMap::with_options_and_hasher(options, Seeded::default()).unwrap();
            follows_a_hash_map(map, keys, steps);
        }
    }
}

#[test]
fn insertions_that_fail_lose_no_entry() {
    // Four hashes in all: nearly every walk fails.
    follows_a_hash_map(CuckooMap::with_hasher(BuildHasherDefault::<Weak<3>>::default()), 150, 3000);
}

#[test]
fn it_fills_97_percent_of_its_slots_without_growing() {
    let weak = BuildHasherDefault::<Weak<{ u64::MAX }>>::default();
    for (choices, slots, options) in shapes() {
        let mut map = CuckooMap::with_options_and_hasher(options, weak.clone()).unwrap();
        map.reserve(50_000);
        let capacity = map.capacity() as u64;
        (0..capacity).for_each(|key| _ = map.insert(key << 20, key));
        // Then the same number again, each in place of the oldest.
        for key in 0..capacity {
            assert_eq!(map.remove(&(key << 20)), Some(key));
            map.insert((capacity + key) << 20, key);
        }
        assert_eq!(map.capacity() as u64, capacity);
        let below = [(2, 1), (2, 2), (3, 1)].contains(&(choices, slots));
        assert_eq!(map.load_factor() >= 0.97, !below, "{choices} {slots}");
    }
}

#[test]
fn each_entry_is_dropped_once() {
    let shared = Rc::new(());
    let mut map =
        CuckooMap::<_, _>::from_iter((0..1000).map(|key| (key.to_string(), shared.clone())));
    let copy = map.clone();
    map.insert("7".into(), shared.clone());
    map.remove("8");
    assert_eq!(Rc::strong_count(&shared), 2000);
    assert_eq!(copy.into_iter().take(10).count(), 10);
    assert_eq!(Rc::strong_count(&shared), 1000);
    map.clear();
    assert_eq!((Rc::strong_count(&shared), map.len(), map.capacity() >= 1000), (1, 0, true));
}

#[test]
fn it_serialises_as_a_map_and_freezes_into_a_function() {
    let map = CuckooMap::from([("apple".to_string(), 3), ("pear".into(), 5)]);
    let text = serde_json::to_string(&map).unwrap();
    assert_eq!(serde_json::from_str::<HashMap<String, u8>>(&text).unwrap()["pear"], map["pear"]);
    assert_eq!(serde_json::from_str::<CuckooMap<String, u8>>(&text).unwrap(), map);
    let function = Function::build([("apple", 3), ("pear", 5)]).unwrap();
    assert_eq!(map.freeze().unwrap().as_bytes(), function.as_bytes());
}

#[test]
fn shapes_out_of_range_are_refused() {
    for (choices, slots) in [(1, 4), (8, 4), (2, 0), (2, 9), (usize::MAX, usize::MAX)] {
        let options = CuckooOptions::new().choices(choices).bucket_size(slots);
        assert!(CuckooMap::<u8, u8>::with_options(options).is_err());
    }
}

/// Keys share a hash in groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Sharing<const GROUP: u64>(u64);

impl<const GROUP: u64> std::hash::Hash for Sharing<GROUP> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0 / GROUP);
    }
}

#[test]
fn keys_that_share_their_hashes_are_all_kept() {
    fn fill<const GROUP: u64>() {
        let mut map = CuckooMap::new();
        (0..60_000).for_each(|key| assert_eq!(map.insert(Sharing::<GROUP>(key), key), None));
        map.retain(|key, _| key.0 % 3 > 0);
        (1..60_000).step_by(3).for_each(|key| assert_eq!(map.remove(&Sharing(key)), Some(key)));
        map.values_mut().for_each(|value| *value += 1);
        assert!((0..70_000).all(|key| {
            map.get(&Sharing(key)).copied() == (key % 3 == 2 && key < 60_000).then_some(key + 1)
        }));
        assert_eq!([map.len(), map.iter().count(), map.clone().into_iter().count()], [20_000; 3]);
    }
    fill::<8>();
    fill::<40>();
}
