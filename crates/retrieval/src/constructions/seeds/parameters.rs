//! What the header says of the layers, and the sections that follow from it.

use fuse_core::seeds::{Setting, Shape, Width};

use super::holes;
use crate::constructions::list::LISTED_BYTES;
use crate::constructions::seam::Extent;
use crate::error::Error;
use crate::format::header::{Header, Parameters};
use crate::format::layout::Layout;
use crate::format::plane;
use crate::kinds::facts::Task;
use crate::sys::bytes::u64_at;

pub(super) const MAX_LAYERS: usize = 7;
/// So that counting the bits of a ranked layer takes constant time.
const MOST_RANKED_SLOTS: u64 = 4096;

/// The numbers of the sections.
pub(super) const SEEDS: usize = 0;
pub(super) const CHECKS: usize = 1;
pub(super) const HOLE_GROUPS: usize = 2;
pub(super) const HOLE_BITS: usize = 3;
pub(super) const LIST: usize = 4;

pub(crate) fn width(layout: Layout) -> Width {
    if layout == Layout::Seeds12 { Width::Wide } else { Width::Narrow }
}

/// A layer as the header has it.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub(super) bumped: u64,
    pub(super) setting: Setting,
    /// Whether its seeds are followed by a bit for each slot, and its keys numbered by those.
    pub(super) is_ranked: bool,
}

impl Record {
    fn encode(self) -> u64 {
        let Setting { crowd, slack, rows_log } = self.setting;
        let high = u64::from(crowd) | u64::from(slack) << 9 | u64::from(rows_log) << 16;
        self.bumped | high << 41 | u64::from(self.is_ranked) << 63
    }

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

pub(super) fn encode(gap_log: u32, layers: &[Record]) -> Parameters {
    let mut parameters = [[0; 8]; 8];
    let words = [gap_log.into()].into_iter().chain(layers.iter().map(|layer| layer.encode()));
    parameters.iter_mut().zip(words).for_each(|(bytes, word)| *bytes = u64::to_le_bytes(word));
    parameters.as_flattened().try_into().expect("eight words")
}

/// How a layer numbers the keys that it bumps, given their numbers in the layers after it.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// By its holes. The earlier layers have so many.
    Holes(u64),
    /// After its own so many numbers.
    After(u64),
}

#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub(super) shape: Shape,
    /// Where its seeds start in their section, and its bits if it is ranked.
    pub(super) seeds_at: u64,
    pub(super) ranks_at: Option<u64>,
    /// The slots are numbered through all layers, and each layer starts at a multiple of eight.
    pub(super) first_slot: u64,
    pub(super) exit: Exit,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Layers {
    pub(super) layers: [Option<Layer>; MAX_LAYERS],
    pub(super) holes: holes::Size,
    /// Every answer is below this.
    pub(super) range: u64,
    pub(super) slots: u64,
    seed_bytes: u64,
    listed: u64,
}

impl Layers {
    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        let Task::PerfectHash { minimal } = header.task() else {
            return Err(Error::impossible("layout"));
        };
        let word = |index: usize| u64_at(&header.parameters, 8 * index);
        Error::check_field(
            "cell width",
            header.value_bits == 2 && holes::GAP_LOGS.contains(&word(0)),
        )?;
        let mut all = Self { listed: header.keys, ..Self::default() };
        all.holes.gap_log = word(0) as u32;
        let count = (1..=MAX_LAYERS).rfind(|&index| word(index) != 0).unwrap_or(1);
        for index in 0..count {
            let layer = all.add(Record::decode(word(index + 1)), width(header.layout), minimal);
            all.layers[index] = Some(layer.ok_or_else(|| Error::impossible("layer"))?);
        }
        all.range = if minimal { header.keys } else { all.range + all.listed }.max(1);
        Ok(all)
    }

    /// Adds a layer for the keys that are left. `None` if it is impossible.
    fn add(&mut self, record: Record, width: Width, minimal: bool) -> Option<Layer> {
        let shape = Shape::new(self.listed, record.setting)?;
        let (kept, slots) = (shape.keys().checked_sub(record.bumped)?, shape.slots());
        let exit = match (record.is_ranked, minimal) {
            (true, _) => (slots <= MOST_RANKED_SLOTS).then_some(Exit::After(kept))?,
            (false, true) => (slots == shape.keys()).then_some(Exit::Holes(self.holes.count))?,
            (false, false) => Exit::After(slots),
        };
        let (seeds_at, first_slot) = (self.seed_bytes, self.slots);
        self.seed_bytes += shape.buckets() * width as u64 / 8;
        let ranks_at = record.is_ranked.then_some(self.seed_bytes);
        self.seed_bytes += ranks_at.map_or(0, |_| slots.div_ceil(8));
        (self.slots, self.listed) = (first_slot + slots.next_multiple_of(8), record.bumped);
        match exit {
            Exit::Holes(before) => {
                (self.holes.count, self.holes.slots) = (before + record.bumped, self.slots)
            }
            Exit::After(numbers) => self.range += numbers,
        }
        Some(Layer { shape, seeds_at, ranks_at, first_slot, exit })
    }

    pub(crate) fn extent(&self, header: &Header) -> Extent {
        let (checks, [groups, bits]) =
            (plane::length(self.slots, header.check_bits), self.holes.lengths());
        Extent {
            entropy: None,
            sections: vec![
                self.seed_bytes,
                checks,
                groups,
                bits,
                self.listed * LISTED_BYTES as u64,
            ],
            slots: self.range,
            layers: self.layers.iter().flatten().count() as u32,
        }
    }
}
