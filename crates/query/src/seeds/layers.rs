//! What the header says of the layers, and the sections that follow from it.

use super::holes;
use super::shape::{Setting, Shape, Width};
use crate::error::{Error, check_field, impossible};
use crate::format::header::Header;
use crate::format::layout::Layout;
use crate::format::list::LISTED_BYTES;
use crate::format::plane;
use crate::format::sections::Extent;

/// The limit on a ranked layer, so that counting its bits takes constant time.
const MOST_RANKED_SLOTS: u64 = 4096;

#[inline(always)]
pub fn width(layout: Layout) -> Width {
    if layout == Layout::Seeds12 { Width::Wide } else { Width::Narrow }
}

/// A layer as the header has it.
#[derive(Clone, Copy)]
pub struct Record {
    /// The number of keys that it bumps.
    pub bumped: u64,
    pub setting: Setting,
    /// Whether its seeds are followed by a bit for each slot. A key's number is then the rank of its bit.
    pub is_ranked: bool,
}

impl Record {
    #[inline]
    pub fn encode(self) -> u64 {
        let Setting { crowd, slack, rows_log } = self.setting;
        let high = u64::from(crowd) | u64::from(slack) << 9 | u64::from(rows_log) << 16;
        self.bumped | high << 41 | u64::from(self.is_ranked) << 63
    }

    #[inline(always)]
    fn decode(word: u64) -> Self {
        let bits = |from: u32, count: u32| (word >> from) % (1 << count);
        let setting = Setting {
            crowd: bits(41, 9) as u16,
            slack: bits(50, 7) as u8,
            rows_log: bits(57, 6) as u8,
        };
        Self { bumped: bits(0, 41), setting, is_ranked: bits(63, 1) == 1 }
    }
}

/// What all layers of a file have in common.
#[derive(Clone, Copy)]
pub(super) struct Common {
    pub(super) width: Width,
    pub(super) is_minimal: bool,
}

/// What the layers before some layer add up to, and so where its parts begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    pub(super) seed_bytes: u64,
    /// Slots are numbered through all layers, and each layer starts at a multiple of eight.
    pub(super) slots: u64,
    pub(super) holes: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) shape: Shape,
    pub(super) before: Offsets,
    bumped: u64,
    pub(super) is_ranked: bool,
}

impl Layer {
    /// The layer of `keys` keys that a word of the header describes. `None` if it is impossible.
    fn decode(word: u64, keys: u64, before: Offsets, common: Common) -> Option<Self> {
        let Record { bumped, setting, is_ranked } = Record::decode(word);
        let shape = Shape::new(keys, setting)?;
        let fits = match is_ranked {
            true => shape.slots() <= MOST_RANKED_SLOTS,
            false => !common.is_minimal || shape.slots() == keys,
        };
        (fits && bumped <= keys).then_some(Self { shape, before, bumped, is_ranked })
    }

    /// The layer after this one, given its word.
    #[inline]
    pub(super) fn next(&self, word: u64, common: Common) -> Option<Self> {
        Self::decode(word, self.bumped, self.after(common), common)
    }

    /// Where the bits of a ranked layer begin in the section of the seeds.
    #[inline(always)]
    pub(super) fn ranks_at(&self, common: Common) -> u64 {
        self.before.seed_bytes + self.shape.buckets() * common.width as u64 / 8
    }

    /// The offset that is added to the number that a bumped key gets from the later layers. `None` if that number
    /// picks one of this layer's holes instead.
    #[inline(always)]
    pub(super) fn bumped_offset(&self, common: Common) -> Option<u64> {
        match (self.is_ranked, common.is_minimal) {
            (true, _) => Some(self.shape.keys() - self.bumped),
            (false, false) => Some(self.shape.slots()),
            (false, true) => None,
        }
    }

    #[inline(always)]
    fn after(&self, common: Common) -> Offsets {
        let slots = self.shape.slots();
        Offsets {
            seed_bytes: self.ranks_at(common) + if self.is_ranked { slots.div_ceil(8) } else { 0 },
            slots: self.before.slots + slots.next_multiple_of(8),
            holes: self.before.holes + self.bumped_offset(common).map_or(self.bumped, |_| 0),
        }
    }
}

/// The first two layers, and the totals of all layers.
#[derive(Clone, Copy)]
pub(crate) struct Layers {
    pub(super) common: Common,
    pub(super) first: Layer,
    pub(super) second: Option<Layer>,
    pub(super) count: usize,
    pub(super) holes: holes::Size,
    /// Every answer is below this.
    pub(super) range: u64,
    all: Offsets,
    listed: u64,
}

impl Layers {
    pub(crate) fn decode(header: &Header, minimal: bool) -> Result<Self, Error> {
        let common = Common { width: width(header.layout), is_minimal: minimal };
        let (gap_log, words) = (header.parameters[0], header.layers());
        check_field!("gap between holes", holes::GAP_LOGS.contains(&gap_log));
        let first = Layer::decode(words[0], header.keys, Offsets::default(), common);
        let first = first.ok_or(impossible!("layer"))?;
        let (mut layer, mut second) = (first, None);
        let (mut numbers, mut slots_with_holes) = (0, 0);
        for next in 1.. {
            match layer.bumped_offset(common) {
                Some(offset) => numbers += offset,
                None => slots_with_holes = layer.after(common).slots,
            }
            let Some(&word) = words.get(next) else { break };
            layer = layer.next(word, common).ok_or(impossible!("layer"))?;
            second = second.or(Some(layer));
        }
        let (all, listed) = (layer.after(common), layer.bumped);
        let holes =
            holes::Size { count: all.holes, slots: slots_with_holes, gap_log: gap_log as u32 };
        let range = if minimal { header.keys } else { numbers + listed }.max(1);
        Ok(Self { common, first, second, count: words.len(), holes, range, all, listed })
    }

    /// The sections are the seeds, the checks, the groups of holes, their bits, and the list.
    #[inline]
    pub(crate) fn extent(&self, header: &Header) -> Extent {
        let checks = plane::length(self.all.slots, header.check_bits);
        let [groups, bits] = self.holes.lengths();
        Extent {
            lengths: [self.all.seed_bytes, checks, groups, bits, self.listed * LISTED_BYTES as u64],
            slots: self.range,
            layers: self.count as u32,
        }
    }
}
