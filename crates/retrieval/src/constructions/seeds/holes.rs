//! The holes of all layers, as a rising list in the code of Elias and Fano.
//!
//! The low `gap_log` bits of each are stored as they are. The high part of hole `i` is told by the bit
//! `high + i` being set. Each *group* of 64 holes has the high part of its first, and then the low bits of all.

use crate::sys::bytes::word_at;

use std::ops::RangeInclusive;

use fuse_core::hints::prefetch;

use crate::format::pack::pack;

/// The high part of any slot fits in its bytes, and the low bits lie within two.
pub(super) const GAP_LOGS: RangeInclusive<u64> = 3..=9;
const HIGH_BYTES: usize = 5;
const GROUP: u64 = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) count: u64,
    /// Every hole is below this.
    pub(super) slots: u64,
    pub(super) gap_log: u32,
}

impl Size {
    /// The bytes of the groups, and of the bits.
    pub(super) fn lengths(self) -> [u64; 2] {
        let Self { count, slots, gap_log } = self;
        let groups =
            count.div_ceil(GROUP) * HIGH_BYTES as u64 + (count * u64::from(gap_log)).div_ceil(8);
        [groups, if count == 0 { 0 } else { (count + (slots >> gap_log)).div_ceil(8) }]
    }
}

/// Writes the two sections as the holes come.
#[derive(Default)]
pub(super) struct Encoder {
    pub(super) size: Size,
    group: Vec<u64>,
    /// What has not been handed over yet.
    groups: Vec<u8>,
    bits: Vec<u8>,
    bits_handed_over: u64,
}

impl Encoder {
    pub(super) fn new(gap_log: u32) -> Self {
        Self { size: Size { gap_log, ..Size::default() }, ..Self::default() }
    }

    pub(super) fn push(&mut self, hole: u64) {
        let bit = (hole >> self.size.gap_log) + self.size.count;
        let byte = (bit / 8 - self.bits_handed_over) as usize;
        self.bits.resize(byte + 1, 0);
        self.bits[byte] |= 1 << (bit % 8);
        self.size.count += 1;
        self.group.push(hole);
        if self.group.len() as u64 == GROUP {
            self.end_group();
        }
    }

    fn end_group(&mut self) {
        let (gap_log, count, mut lows) = (self.size.gap_log, self.group.len(), Vec::new());
        let Some(first) = self.group.first() else { return };
        self.groups.extend(&(first >> gap_log).to_le_bytes()[..HIGH_BYTES]);
        self.group.resize(GROUP as usize, 0);
        pack(&self.group, |&hole| hole, gap_log, &mut lows);
        self.groups.extend(&lows[..(count * gap_log as usize).div_ceil(8)]);
        self.group.clear();
    }

    /// The next bytes of the groups and of the bits, as far as they are final.
    pub(super) fn take(&mut self) -> [Vec<u8>; 2] {
        let bits = Vec::from_iter(self.bits.drain(..self.bits.len().saturating_sub(1)));
        self.bits_handed_over += bits.len() as u64;
        [std::mem::take(&mut self.groups), bits]
    }

    /// The rest of both.
    pub(super) fn finish(&mut self) -> [Vec<u8>; 2] {
        self.end_group();
        self.bits.resize((self.size.lengths()[1] - self.bits_handed_over) as usize, 0);
        [std::mem::take(&mut self.groups), std::mem::take(&mut self.bits)]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Holes<'a> {
    pub(super) groups: &'a [u8],
    pub(super) bits: &'a [u8],
    pub(super) gap_log: u32,
}

impl Holes<'_> {
    /// The hole with this index. If there is none, or the file is damaged, it gives some other number.
    #[inline(always)]
    pub(super) fn get(&self, index: u64) -> u64 {
        let (gap_log, within) = (u64::from(self.gap_log), index % GROUP);
        let low =
            (word_at(self.groups, self.low_at(index)) >> (within * gap_log % 8)) % (1 << gap_log);
        let first = self.first_bit(index);
        let (mut byte, mut skipped) = (first / 8, within as u32);
        let mut word = word_at(self.bits, byte) & u64::MAX << (first % 8);
        while skipped >= word.count_ones() && byte < self.bits.len() as u64 {
            (byte, skipped) = (byte + 8, skipped - word.count_ones());
            word = word_at(self.bits, byte);
        }
        byte.wrapping_mul(8).wrapping_add(select(word, skipped).into()).wrapping_sub(index)
            << gap_log
            | low
    }

    /// Prefetches what [`get`](Self::get) reads first, and what it reads after that.
    pub(super) fn prefetch_group(&self, index: u64) {
        prefetch(self.groups.as_ptr().wrapping_add(self.group_at(index) as usize));
        prefetch(self.groups.as_ptr().wrapping_add(self.low_at(index) as usize));
    }

    pub(super) fn prefetch_bits(&self, index: u64) {
        prefetch(self.bits.as_ptr().wrapping_add((self.first_bit(index) / 8) as usize));
    }

    #[inline(always)]
    fn group_at(&self, index: u64) -> u64 {
        (index / GROUP).wrapping_mul(HIGH_BYTES as u64 + GROUP / 8 * u64::from(self.gap_log))
    }

    /// The byte in which the low bits of a hole start.
    #[inline(always)]
    fn low_at(&self, index: u64) -> u64 {
        self.group_at(index)
            .wrapping_add(HIGH_BYTES as u64 + index % GROUP * u64::from(self.gap_log) / 8)
    }

    /// The bit of the first hole in the same group.
    #[inline(always)]
    fn first_bit(&self, index: u64) -> u64 {
        (word_at(self.groups, self.group_at(index)) % (1 << (8 * HIGH_BYTES)))
            .wrapping_add(index - index % GROUP)
    }
}

/// The place of the set bit that has `rank` others below it, without a branch.
#[inline(always)]
fn select(word: u64, rank: u32) -> u32 {
    [32, 16, 8, 4, 2, 1].into_iter().fold(0, |place, step| {
        let below = (word << (64 - place - step)).count_ones();
        place + step * u32::from(below <= rank)
    })
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;

    use super::*;

    #[test]
    fn a_list_reads_back_at_any_density() {
        let mut random = Random::new(5);
        for (gap_log, widest, count) in
            [(3, 1, 200), (3, 3000, 65), (7, 260, 1000), (9, 40, 64), (6, 9, 1)]
        {
            let (mut encoder, mut sections, mut slot) =
                (Encoder::new(gap_log), [vec![], vec![]], 0);
            let mut append = |more: [Vec<u8>; 2]| {
                sections.iter_mut().zip(more).for_each(|(all, more)| all.extend(more))
            };
            let mut list = Vec::new();
            for index in 0..count {
                slot += random.below(widest) as u64;
                list.push(slot);
                encoder.push(slot);
                slot += 1;
                if index % 37 == 0 {
                    append(encoder.take());
                }
            }
            encoder.size.slots = slot;
            append(encoder.finish());
            assert_eq!(sections.each_ref().map(|bytes| bytes.len() as u64), encoder.size.lengths());
            let holes = Holes { groups: &sections[0], bits: &sections[1], gap_log };
            assert_eq!(Vec::from_iter((0..count).map(|index| holes.get(index))), list);
        }
    }
}
