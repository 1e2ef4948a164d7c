//! Entries in the order of a minimal perfect hash, which has one layer of seeds.
//!
//! The few entries that the layer bumps lie in its holes, and an ordinary hash table of their places finds them. Entries
//! with equal hashes are always bumped, so a poor hash is no worse here than in a `HashMap`.

#![allow(unsafe_code)]

use std::hash::{BuildHasher, Hash};

use bitvec::bitvec;
use foldhash::fast::RandomState;
use fuse_core::random::mix;
use fuse_core::seeds::{Entry, Level, Plan, Shape, Sweep, Width};
use hashbrown::HashTable;

use crate::arrange::arrange;

#[derive(Clone)]
pub(super) struct Table<T> {
    pub(super) entries: Box<[T]>,
    hasher: RandomState,
    shape: Shape,
    /// One for each bucket. Zero means that its entries are bumped.
    seeds: Box<[u8]>,
    /// A byte of the hash of each entry. It spares nearly all absent keys the read of an entry.
    tags: Box<[u8]>,
    bumped: HashTable<u32>,
}

/// These bits choose neither the bucket nor the slot.
#[inline(always)]
fn tag(hash: u64) -> u8 {
    (hash >> 32) as u8
}

impl<T> Table<T> {
    /// The entries must have distinct keys.
    pub(super) fn new<K: Hash>(mut entries: Vec<T>, key: impl Fn(&T) -> &K) -> Self {
        assert!(u32::try_from(entries.len()).is_ok(), "a frozen table has under 2^32 entries");
        let (hasher, plan) = (RandomState::default(), Plan::in_memory(entries.len() as u64));
        let mut hashes = Vec::from_iter(entries.iter().map(|entry| hasher.hash_one(key(entry))));
        let (shape, seeds) = (plan.shape, search(plan, &hashes));

        let slot = |hash: u64| {
            let bucket = shape.bucket(hash);
            let seed = Some(seeds[bucket as usize]).filter(|&seed| seed != 0)?;
            Some(shape.slot(Width::Narrow, hash, bucket, seed.into()) as usize)
        };
        let mut taken = bitvec![0; entries.len()];
        hashes.iter().filter_map(|&hash| slot(hash)).for_each(|slot| taken.set(slot, true));
        let mut holes = taken.iter_zeros();
        let place = |&hash: &u64| {
            slot(hash).or_else(|| holes.next()).expect("a hole for each bumped entry")
        };
        let mut places = Vec::from_iter(hashes.iter().map(place));
        let distinct = "each entry has a place of its own";
        arrange(&mut hashes, &mut places.clone()).expect(distinct);
        arrange(&mut entries, &mut places).expect(distinct);

        let mut bumped = HashTable::with_capacity(taken.count_zeros());
        let rehash = |&place: &u32| mix(hashes[place as usize]);
        for place in taken.iter_zeros().map(|place| place as u32) {
            bumped.insert_unique(rehash(&place), place, rehash);
        }
        let tags = hashes.iter().copied().map(tag).collect();
        Self { entries: entries.into(), hasher, shape, seeds, tags, bumped }
    }

    /// The entry that has this key, and its place.
    #[inline(always)]
    pub(super) fn find<Q: Hash + Eq + ?Sized>(
        &self,
        wanted: &Q,
        key: impl Fn(&T) -> &Q,
    ) -> Option<(usize, &T)> {
        let hash = self.hasher.hash_one(wanted);
        let bucket = self.shape.bucket(hash);
        // SAFETY: there is a seed for each bucket of the shape.
        let seed = unsafe { *self.seeds.get_unchecked(bucket as usize) };
        if seed == 0 {
            return self.find_bumped(hash, wanted, key);
        }
        let slot = self.shape.slot(Width::Narrow, hash, bucket, seed.into()) as usize;
        // SAFETY: any seed gives one of the shape's slots. Unless all seeds are zero, each slot has a tag and an entry.
        let (found, entry) =
            unsafe { (*self.tags.get_unchecked(slot), self.entries.get_unchecked(slot)) };
        (found == tag(hash) && key(entry) == wanted).then_some((slot, entry))
    }

    #[cold]
    #[inline(never)]
    fn find_bumped<Q: Eq + ?Sized>(
        &self,
        hash: u64,
        wanted: &Q,
        key: impl Fn(&T) -> &Q,
    ) -> Option<(usize, &T)> {
        let has_it = |&place: &u32| key(&self.entries[place as usize]) == wanted;
        self.bumped
            .find(mix(hash), has_it)
            .map(|&place| (place as usize, &self.entries[place as usize]))
    }
}

/// The seed of each bucket.
fn search(plan: Plan, hashes: &[u64]) -> Box<[u8]> {
    let (shape, lot_log) = (plan.shape, plan.shape.lot_log());
    if shape.slots() > hashes.len() as u64 {
        // There are too few entries to fill one span.
        return vec![0; shape.buckets() as usize].into();
    }
    let mut keys = Vec::from_iter(hashes.iter().map(|&hash| Entry { hash, spare: 0 }));
    keys.sort_unstable();
    let start = |lot: u64| keys.partition_point(|key| key.hash.unbounded_shr(64 - lot_log) < lot);
    let (mut sweep, mut seeds) = (Sweep::new(Level::new(), plan), Vec::new());
    let lots_log = lot_log - plan.stretch_log();
    for stretch in 0..1 << plan.stretch_log() {
        sweep.start(plan, stretch);
        (stretch << lots_log..(stretch + 1) << lots_log)
            .for_each(|lot| sweep.add(&keys[start(lot)..start(lot + 1)]));
        // An empty bucket gets a seed too, so that an absent key takes the usual path.
        seeds.extend(sweep.seeds().iter().map(|&seed| seed.max(1) as u8));
        sweep.bumped().iter().for_each(|key| seeds[shape.bucket(key.hash) as usize] = 0);
    }
    seeds.into()
}
