//! The holes of all layers, as a rising list in the code of Elias and Fano.
//!
//! The low `gap_log` bits of each are stored as they are. The high part of hole `i` is stored by
//! setting bit `high + i`. Each *group* of 64 holes has the high part of its first, and then the low bits of all.

use core::hint::select_unpredictable;
use core::ops::RangeInclusive;

use crate::bytes::word_at;
use crate::prefetch::prefetch;

/// With these, the high part of any slot fits in `HIGH_BYTES`, and the low bits lie within two bytes.
pub const GAP_LOGS: RangeInclusive<u64> = 3..=9;
pub const HIGH_BYTES: usize = 5;
pub const GROUP: u64 = 64;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub count: u64,
    /// Every hole is below this.
    pub slots: u64,
    pub gap_log: u32,
}

impl Size {
    /// The bytes of the groups, and of the bits.
    #[inline]
    pub fn lengths(self) -> [u64; 2] {
        let Self { count, slots, gap_log } = self;
        let groups =
            count.div_ceil(GROUP) * HIGH_BYTES as u64 + (count * u64::from(gap_log)).div_ceil(8);
        [groups, if count == 0 { 0 } else { (count + (slots >> gap_log)).div_ceil(8) }]
    }
}

#[derive(Clone, Copy)]
pub struct Holes<'a> {
    pub groups: &'a [u8],
    pub bits: &'a [u8],
    pub gap_log: u32,
}

impl Holes<'_> {
    /// The hole with this index. If there is none, or the file is damaged, it gives some other number.
    #[inline(always)]
    pub fn get(&self, index: u64) -> u64 {
        let (gap_log, within) = (u64::from(self.gap_log), index % GROUP);
        let low =
            (word_at(self.groups, self.low_at(index)) >> (within * gap_log % 8)) % (1 << gap_log);
        let first = self.first_bit(index);
        let (mut byte, mut skipped) = (first / 8, within as u32);
        let mut word = word_at(self.bits, byte) & u64::MAX << (first % 8);
        // A group has about two words, so whether to go on is a coin toss. These two steps take no branch.
        for _ in 0..2 {
            let next =
                (byte + 8, skipped.wrapping_sub(word.count_ones()), word_at(self.bits, byte + 8));
            let goes_on = skipped >= word.count_ones();
            byte = select_unpredictable(goes_on, next.0, byte);
            skipped = select_unpredictable(goes_on, next.1, skipped);
            word = select_unpredictable(goes_on, next.2, word);
        }
        while skipped >= word.count_ones() && byte < self.bits.len() as u64 {
            (byte, skipped) = (byte + 8, skipped - word.count_ones());
            word = word_at(self.bits, byte);
        }
        byte.wrapping_mul(8).wrapping_add(select(word, skipped).into()).wrapping_sub(index)
            << gap_log
            | low
    }

    /// Prefetches what [`get`](Self::get) reads first.
    #[inline]
    pub fn prefetch_group(&self, index: u64) {
        prefetch(self.groups.as_ptr().wrapping_add(self.group_at(index) as usize));
        prefetch(self.groups.as_ptr().wrapping_add(self.low_at(index) as usize));
    }

    /// Prefetches what [`get`](Self::get) reads second.
    #[inline]
    pub fn prefetch_bits(&self, index: u64) {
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

/// The index of the set bit that has `rank` set bits below it, found without a branch.
#[inline(always)]
fn select(word: u64, rank: u32) -> u32 {
    [32, 16, 8, 4, 2, 1].into_iter().fold(0, |place, step| {
        let below = (word << (64 - place - step)).count_ones();
        place + step * u32::from(below <= rank)
    })
}
