//! Grouping by start: the entries that the sweep is about to add, or may still have to bump.

use std::ops::Range;

use fusefn_query::fuse::shape::Shape;

use super::equation::Entry;
use crate::hints::{huge_vec, prefetch};

/// How many entries ahead a slot is prefetched. A large slice fills more slots at once than the
/// processor can follow by itself.
const AHEAD: usize = 12;

/// A ring of slots, one for each start that has been read and may still be bumped.
#[derive(Default)]
pub struct Window<C> {
    pub(super) entries: Vec<Entry<C>>,
    /// The number of entries offered to each slot. The entries beyond `capacity` were bumped.
    counts: Vec<usize>,
    capacity: usize,
    /// The starts of the stretch. An entry of any other start lies in a cut.
    solved: Range<u64>,
    starts: u64,
    pub(super) bumped: Vec<Entry<C>>,
}

/// The most entries of a start. If it has more, all of them are bumped. At a load of one, chance does that to
/// fewer than one start in 10^8.
pub(super) fn slot_capacity(segment_log: u32) -> usize {
    (1 << segment_log) + 6 * (1usize << segment_log).isqrt() + 16
}

impl<C: Copy + Default> Window<C> {
    /// Empties the window, and makes room for `slots` starts at a time.
    pub(super) fn reset(&mut self, shape: &Shape, solved: Range<u64>, slots: usize) {
        let slots = slots.next_power_of_two();
        self.capacity = slot_capacity(shape.segment_log());
        let room = slots * self.capacity;
        if self.entries.len() < room {
            self.entries = huge_vec(room);
            self.entries.resize(room, Entry::default());
        }
        self.counts.clear();
        self.counts.resize(slots, 0);
        self.bumped.clear();
        (self.solved, self.starts) = (solved, shape.starts());
    }

    /// Takes entries of the slice that is being read, in any order.
    #[inline(always)]
    pub fn extend(&mut self, entries: impl IntoIterator<Item = Entry<C>>) {
        let (slots, counts) = (&mut self.entries[..], &mut self.counts[..]);
        let (starts, capacity, mask) = (self.starts, self.capacity, counts.len() - 1);
        let (first, solved) = (self.solved.start, self.solved.end - self.solved.start);
        for entry in entries {
            let start =
                (((u128::from(entry.hash) * u128::from(starts)) >> 64) as u64).wrapping_sub(first);
            if start < solved {
                let slot = start as usize & mask;
                let count = counts[slot];
                counts[slot] = count + 1;
                if count < capacity {
                    let place = slot * capacity + count;
                    prefetch(slots.as_ptr().wrapping_add(place + AHEAD));
                    slots[place] = entry;
                    continue;
                }
            }
            set_aside(&mut self.bumped, entry);
        }
    }

    /// Where the entries of a start lie. Starts count from the beginning of the stretch.
    pub(super) fn places(&self, start: usize) -> Range<usize> {
        let slot = start & (self.counts.len() - 1);
        slot * self.capacity..slot * self.capacity + self.counts[slot].min(self.capacity)
    }

    pub(super) fn overflowed(&self, start: usize) -> bool {
        self.counts[start & (self.counts.len() - 1)] > self.capacity
    }

    /// Frees the slot of a start for a later one.
    pub(super) fn release(&mut self, start: usize) {
        let slot = start & (self.counts.len() - 1);
        self.counts[slot] = 0;
    }
}

#[cold]
fn set_aside<C>(bumped: &mut Vec<Entry<C>>, entry: Entry<C>) {
    bumped.push(entry);
}
