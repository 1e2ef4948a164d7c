//! A cuckoo table of fixed size. It knows an entry by its hash alone.

use std::num::NonZeroU8;

use fuse_core::random::{GOLDEN, Random, mix};
use fuse_core::walk::CuckooTable;
use hashbrown::HashTable;

use super::buckets::{Buckets, MOST_SLOTS};
use super::options::Shape;

/// An insertion gives up after this many moves. Below the threshold, hardly any takes as many.
const PATIENCE: u64 = 4000;

#[derive(Clone)]
pub(super) struct Table<T> {
    pub(super) buckets: Buckets<T>,
    /// The entries for which a walk found no room. It is nearly always empty, unless hashes collide.
    pub(super) stash: HashTable<T>,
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
            stash: HashTable::new(),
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
        self.buckets.slot_count() + self.stash.num_buckets()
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
        if self.stash.is_empty() { None } else { self.find_in_stash(hash, is_it) }
    }

    #[cold]
    fn find_in_stash(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<(Place, &T)> {
        let index = self.stash.find_bucket_index(mix(hash), is_it)?;
        Some((self.buckets.slot_count() + index, self.stash.get_bucket(index)?))
    }

    #[inline]
    pub(super) fn get_mut(&mut self, place: Place) -> Option<&mut T> {
        match place.checked_sub(self.buckets.slot_count()) {
            None => self.buckets.get_mut(place),
            Some(index) => self.stash.get_bucket_mut(index),
        }
    }

    /// Takes an entry out. No other place changes.
    pub(super) fn remove(&mut self, place: Place) -> Option<T> {
        if let Some(index) = place.checked_sub(self.buckets.slot_count()) {
            return Some(self.stash.get_bucket_entry(index).ok()?.remove().0);
        }
        self.labels[place / self.shape.bucket_size] = 0;
        self.age_labels(1);
        self.buckets.take(place)
    }

    /// Adds an entry that is not there yet. The table must have some capacity.
    #[inline]
    pub(super) fn add(&mut self, hash: u64, entry: T, rehash: impl Fn(&T) -> u64) {
        let (walk, mut random) = (self.shape.walk, Random::new(self.random.word()));
        // Where walks fail, hashes collide, and further walks are likely to be wasted too.
        let failures = self.stash.len().min(32) as u32;
        let patience = PATIENCE.min(16 + self.capacity as u64 / 4).unbounded_shr(2 * failures);
        let mut walked = Walked { table: self, rehash: &rehash };
        let placed = match patience {
            0 | 1 => walked.put_if_room((hash, entry)),
            _ => walk.place(&mut walked, (hash, entry), &mut random, patience).map(drop),
        };
        if let Err((hash, left_over)) = placed {
            self.stash.insert_unique(mix(hash), left_over, |entry| mix(rehash(entry)));
            self.age_labels(patience as usize);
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

impl<T, H: Fn(&T) -> u64> Walked<'_, T, H> {
    /// Places an entry, unless that takes a move.
    fn put_if_room(&mut self, item: (u64, T)) -> Result<(), (u64, T)> {
        let Some(bucket) = self.table.choices(item.0).find(|&bucket| self.has_room(bucket)) else {
            return Err(item);
        };
        self.put(bucket, item);
        Ok(())
    }
}

impl<T, H: Fn(&T) -> u64> CuckooTable for Walked<'_, T, H> {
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
