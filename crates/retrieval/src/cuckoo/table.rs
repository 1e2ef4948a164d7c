//! A cuckoo table of fixed size. It knows an entry by its hash alone.

use std::num::NonZeroU8;

use fuse_core::random::{GOLDEN, Random};
use fuse_core::walk;

use super::buckets::{Buckets, MOST_SLOTS};
use super::options::Shape;

/// An insertion gives up after this many moves. Below the threshold, hardly any takes as many.
const PATIENCE: u64 = 4000;

#[derive(Clone)]
pub(super) struct Table<T> {
    pub(super) buckets: Buckets<T>,
    /// The entries for which a walk found no room. It is nearly always empty, unless hashes collide.
    pub(super) stash: Vec<T>,
    pub(super) shape: Shape,
    pub(super) capacity: usize,
    /// One for each bucket, for local search.
    labels: Vec<u8>,
    /// The removals and failures since the labels were last cleared.
    staleness: usize,
    random: Random,
}

/// A slot of the buckets or, counting on from there, a place in the stash.
pub(super) type Place = usize;

impl<T> Table<T> {
    pub(super) fn new(shape: Shape, entries: usize) -> Self {
        let count = shape.buckets(entries);
        Self {
            buckets: Buckets::new(count, shape.bucket_size),
            stash: Vec::new(),
            shape,
            capacity: shape.capacity(count),
            labels: vec![0; count],
            staleness: 0,
            random: Random::new(0),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.buckets.len() + self.stash.len()
    }

    pub(super) fn places(&self) -> usize {
        self.buckets.slot_count() + self.stash.len()
    }

    #[inline(always)]
    fn choices(&self, mut hash: u64) -> impl ExactSizeIterator<Item = usize> + use<T> {
        let count = self.labels.len() as u128;
        (0..self.shape.choices).map(move |_| {
            hash = hash.wrapping_mul(GOLDEN).rotate_left(32).wrapping_mul(GOLDEN);
            ((u128::from(hash) * count) >> 64) as usize
        })
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<(Place, &T)> {
        if self.labels.is_empty() {
            return None;
        }
        let mut choices = self.choices(hash);
        while let Some(bucket) = choices.next() {
            for slot in self.buckets.tagged([bucket, choices.next().unwrap_or(bucket)], tag(hash)) {
                if let Some(entry) = self.buckets.get(slot).filter(|entry| is_it(entry)) {
                    return Some((slot, entry));
                }
            }
        }
        (self.buckets.slot_count()..).zip(&self.stash).find(|(_, entry)| is_it(entry))
    }

    #[inline]
    pub(super) fn get_mut(&mut self, place: Place) -> Option<&mut T> {
        match place.checked_sub(self.buckets.slot_count()) {
            None => self.buckets.get_mut(place),
            Some(index) => self.stash.get_mut(index),
        }
    }

    /// Takes an entry out. No place before it changes.
    pub(super) fn remove(&mut self, place: Place) -> Option<T> {
        if let Some(index) = place.checked_sub(self.buckets.slot_count()) {
            return Some(self.stash.swap_remove(index));
        }
        self.labels[place / self.shape.bucket_size] = 0;
        self.age_labels(1);
        self.buckets.take(place)
    }

    /// Adds an entry that is not there yet. The table must have some capacity.
    #[inline]
    pub(super) fn add(&mut self, hash: u64, entry: T, rehash: impl Fn(&T) -> u64) {
        let (walk, mut random) = (self.shape.walk, Random::new(self.random.word()));
        let mut walked = Walked { table: self, rehash };
        if let Err((_, left_over)) = walk.place(&mut walked, (hash, entry), &mut random, PATIENCE) {
            self.stash.push(left_over);
            self.age_labels(PATIENCE as usize);
        }
    }

    /// Labels only rise, so after many removals they no longer point to room, and are cleared.
    fn age_labels(&mut self, by: usize) {
        self.staleness += by;
        if self.staleness > self.labels.len() / 4 {
            self.labels.fill(0);
            self.staleness = 0;
        }
    }
}

#[inline(always)]
fn tag(hash: u64) -> NonZeroU8 {
    NonZeroU8::new((hash.wrapping_mul(GOLDEN) >> 56) as u8).unwrap_or(NonZeroU8::MIN)
}

/// A table as a walk sees it.
struct Walked<'a, T, H> {
    table: &'a mut Table<T>,
    rehash: H,
}

impl<T, H: Fn(&T) -> u64> walk::CuckooTable for Walked<'_, T, H> {
    type Item = (u64, T);

    #[inline(always)]
    fn choices(&self, (hash, _): &Self::Item) -> impl ExactSizeIterator<Item = usize> {
        self.table.choices(*hash)
    }

    fn capacity(&self) -> usize {
        self.table.buckets.bucket_size()
    }

    #[inline(always)]
    fn has_room(&self, bucket: usize) -> bool {
        self.table.buckets.room(bucket).0 > 0
    }

    #[inline(always)]
    fn put(&mut self, bucket: usize, (hash, entry): Self::Item) {
        let slot = self.table.buckets.room(bucket).1;
        self.table.buckets.put(slot, tag(hash), entry);
    }

    /// One that has room elsewhere. Looking at all costs one cache miss, as each move would.
    #[inline(always)]
    fn victim(&self, bucket: usize) -> Option<usize> {
        let can_move =
            |entry| self.table.choices((self.rehash)(entry)).any(|other| self.has_room(other));
        let size = self.capacity();
        (0..size).position(|slot| {
            size > 1 && self.table.buckets.get(bucket * size + slot).is_some_and(can_move)
        })
    }

    #[inline(always)]
    fn exchange(&mut self, bucket: usize, slot: usize, (hash, entry): Self::Item) -> Self::Item {
        let slot = bucket * self.capacity() + slot;
        let evicted = self.table.buckets.take(slot).expect("the bucket is full");
        self.table.buckets.put(slot, tag(hash), entry);
        ((self.rehash)(&evicted), evicted)
    }

    /// Among buckets with room the emptier comes first, which puts off the first evictions.
    #[inline(always)]
    fn label(&self, bucket: usize) -> u32 {
        match self.table.buckets.room(bucket).0 {
            0 => u32::from(self.table.labels[bucket]).max(MOST_SLOTS as u32),
            empty => MOST_SLOTS as u32 - empty,
        }
    }

    #[inline(always)]
    fn set_label(&mut self, bucket: usize, label: u32) {
        self.table.labels[bucket] = label.try_into().unwrap_or(u8::MAX);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cuckoo::{CuckooOptions, Eviction};

    /// The stash hides a failed walk from every answer, but not from the clock.
    #[test]
    fn a_full_table_needs_no_stash() {
        for (choices, slots) in [(2, 8), (2, 4), (3, 2), (4, 1)] {
            for eviction in [Eviction::LocalSearch, Eviction::RandomWalk] {
                let options =
                    CuckooOptions::new().choices(choices).bucket_size(slots).eviction(eviction);
                let (mut table, mut random) =
                    (Table::new(options.resolve().unwrap(), 300_000), Random::new(1));
                for hash in (0..table.capacity).map(|_| random.word()) {
                    table.add(hash, hash, |&hash| hash);
                }
                assert_eq!(table.stash.len(), 0, "{options:?}");
            }
        }
    }
}
