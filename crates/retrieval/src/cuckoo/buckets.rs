//! The slots of a cuckoo table, and a tag byte for each. All of the map's `unsafe` is here.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::num::{NonZeroU8, NonZeroU64};
use std::slice;

use fuse_core::hints::huge_vec;
use hashbrown::hash_table::{self, HashTable};

/// The tags of a bucket are read as one word.
pub(super) const MOST_SLOTS: usize = 8;

const ONES: u64 = u64::MAX / 255;

/// A slot holds an entry if and only if its tag is not zero.
pub(super) struct Buckets<T> {
    /// Followed by a word of zeros.
    tags: Vec<u8>,
    slots: Vec<MaybeUninit<T>>,
    /// The slots in a bucket.
    size: usize,
    /// The top bit of each byte of a word that is a tag of the bucket.
    mask: u64,
    len: usize,
}

impl<T> Buckets<T> {
    pub(super) fn new(count: usize, size: usize) -> Self {
        let total = count.checked_mul(size).expect("capacity overflow");
        let mut slots = huge_vec(total);
        slots.resize_with(total, MaybeUninit::uninit);
        let tags = vec![0; if total == 0 { 0 } else { total + MOST_SLOTS }];
        Self { tags, slots, size, mask: (ONES << 7) >> (8 * (MOST_SLOTS - size)), len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn bucket_size(&self) -> usize {
        self.size
    }

    /// The top bit of a byte for each slot of a bucket that has this tag.
    #[inline(always)]
    fn matches(&self, bucket: usize, tag: u8) -> u64 {
        let tags = self.tags[bucket * self.size..].first_chunk().expect("a bucket of the table");
        let differences = u64::from_le_bytes(*tags) ^ (ONES * u64::from(tag));
        // Adding 0x7F carries into the top bit of a byte unless its low bits are zero.
        let low = 0x7F * ONES;
        !(((differences & low) + low) | differences) & self.mask
    }

    /// The slots of two buckets that have this tag. Which bucket has one is a coin toss, so no branch
    /// depends on that.
    #[inline(always)]
    pub(super) fn tagged(
        &self,
        buckets: [usize; 2],
        tag: NonZeroU8,
    ) -> impl Iterator<Item = usize> {
        let mut matches =
            self.matches(buckets[0], tag.get()) >> 1 | self.matches(buckets[1], tag.get());
        std::iter::from_fn(move || {
            let bit = NonZeroU64::new(matches)?.trailing_zeros() as usize;
            matches &= matches - 1;
            Some(buckets[bit % 2] * self.size + bit / 8)
        })
    }

    /// How many slots of a bucket are empty, and the first of them if there is one.
    #[inline(always)]
    pub(super) fn room(&self, bucket: usize) -> (u32, usize) {
        let empty = self.matches(bucket, 0);
        (
            ((empty >> 7).wrapping_mul(ONES) >> 56) as u32,
            bucket * self.size + empty.trailing_zeros() as usize / 8,
        )
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: usize) -> Option<&T> {
        // SAFETY: the tag says that the slot holds an entry.
        (self.tags[slot] != 0).then(|| unsafe { self.slots[slot].assume_init_ref() })
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, slot: usize) -> Option<&mut T> {
        // SAFETY: the tag says that the slot holds an entry.
        (self.tags[slot] != 0).then(|| unsafe { self.slots[slot].assume_init_mut() })
    }

    #[inline(always)]
    pub(super) fn take(&mut self, slot: usize) -> Option<T> {
        (std::mem::take(&mut self.tags[slot]) != 0).then(|| {
            self.len -= 1;
            // SAFETY: the slot held an entry, and its tag now says that it does not.
            unsafe { self.slots[slot].assume_init_read() }
        })
    }

    /// Fills a slot that is empty.
    #[inline(always)]
    pub(super) fn put(&mut self, slot: usize, tag: NonZeroU8, entry: T) {
        debug_assert_eq!(self.tags[slot], 0);
        self.slots[slot].write(entry);
        (self.tags[slot], self.len) = (tag.get(), self.len + 1);
    }

    pub(super) fn iter(&self) -> Entries<'_, slice::Iter<'_, MaybeUninit<T>>> {
        Entries { tags: self.tags.iter(), slots: self.slots.iter() }
    }

    pub(super) fn iter_mut(&mut self) -> Entries<'_, slice::IterMut<'_, MaybeUninit<T>>> {
        Entries { tags: self.tags.iter(), slots: self.slots.iter_mut() }
    }
}

impl<T> Drop for Buckets<T> {
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() {
            (0..self.slots.len()).for_each(|slot| drop(self.take(slot)));
        }
    }
}

impl<T: Clone> Clone for Buckets<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.slots.len() / self.size, self.size);
        for (slot, &tag) in self.tags.iter().enumerate() {
            if let Some((tag, entry)) = NonZeroU8::new(tag).zip(self.get(slot)) {
                copy.put(slot, tag, entry.clone());
            }
        }
        copy
    }
}

/// The entries of buckets, borrowed as `S` borrows their slots.
pub(super) struct Entries<'a, S> {
    tags: slice::Iter<'a, u8>,
    slots: S,
}

impl<S: Iterator> Entries<'_, S> {
    fn next_full(&mut self) -> Option<S::Item> {
        self.slots.by_ref().zip(&mut self.tags).find(|(_, tag)| **tag != 0).map(|(slot, _)| slot)
    }
}

impl<'a, T> Iterator for Entries<'a, slice::Iter<'a, MaybeUninit<T>>> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        // SAFETY: the tag says that the slot holds an entry.
        self.next_full().map(|slot| unsafe { slot.assume_init_ref() })
    }
}

impl<'a, T> Iterator for Entries<'a, slice::IterMut<'a, MaybeUninit<T>>> {
    type Item = &'a mut T;

    fn next(&mut self) -> Option<&'a mut T> {
        // SAFETY: the tag says that the slot holds an entry.
        self.next_full().map(|slot| unsafe { slot.assume_init_mut() })
    }
}

/// The entries of buckets, and then those of a stash, by value.
pub(super) struct Drain<T> {
    buckets: Buckets<T>,
    slots: std::ops::Range<usize>,
    stash: hash_table::IntoIter<T>,
}

impl<T> Drain<T> {
    pub(super) fn new(buckets: Buckets<T>, stash: HashTable<T>) -> Self {
        Self { slots: 0..buckets.slot_count(), buckets, stash: stash.into_iter() }
    }
}

impl<T> Iterator for Drain<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.slots.find_map(|slot| self.buckets.take(slot)).or_else(|| self.stash.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.buckets.len + self.stash.len();
        (left, Some(left))
    }
}
