//! Sizing a layer and placing its cuts. Integers only, so that every platform agrees.

use std::ops::Range;

use fusefn_query::fuse::shape::{EdgeLayout, Shape};

use super::setting::{RING_CELLS, RING_SEGMENTS, Setting};
use super::tuning;

/// No stretch is planned for more keys than this, which bounds a solver's memory.
const LONGEST_STRETCH: u64 = 6_500_000;

/// Below this many keys a stretch is not worth a thread.
const SHORTEST_STRETCH: u64 = 200_000;

/// How a small layer is tried whole, so that it bumps nothing and is the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By peeling, with enough room that the first try or the second nearly always works.
    Roomy,
    /// By peeling, in many tries. Each has a little more room than the last.
    Tight,
    /// As `Tight`, with elimination for what does not peel. The [`Rule`](super::Rule) must be linear.
    Eliminated,
    /// As `Eliminated`, with more room, which leaves half as much to eliminate.
    Loose,
}

impl Ending {
    /// The most keys of a layer that ends in this way. A larger one would cost more space than one more layer, or too much time.
    pub fn most_keys(self) -> u64 {
        match self {
            Self::Roomy => 1500,
            Self::Tight => 400,
            Self::Eliminated => 24_000,
            Self::Loose => 16_000,
        }
    }

    pub fn eliminates(self) -> bool {
        matches!(self, Self::Eliminated | Self::Loose)
    }

    /// How often a layer is tried, before it is allowed to bump.
    fn attempts(self) -> u16 {
        if self == Self::Roomy { 5 } else { 24 }
    }
}

/// How one layer is to be solved. It depends on the layout and the number of keys alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    shape: Shape,
    lag: usize,
    stretch_log: u32,
    eliminates: bool,
}

impl Plan {
    /// The most keys in a layer.
    pub const MAX_KEYS: u64 = 1 << 40;

    /// The tuned plan for `keys` keys. `line_log` matters to the paired layout alone.
    pub fn new(layout: EdgeLayout, line_log: u8, keys: u64) -> Self {
        Self::with_setting(layout, line_log, keys, tuning::setting(layout, line_log, keys), 0)
    }

    /// As [`new`](Self::new), with a little more room where that saves much bumping, which makes queries quicker.
    pub fn roomy(layout: EdgeLayout, line_log: u8, keys: u64) -> Self {
        let setting = tuning::relaxed(layout, keys, tuning::setting(layout, line_log, keys));
        Self::with_setting(layout, line_log, keys, setting, 0)
    }

    /// The plans to try, in order, for a layer that is to bump nothing. Each draws other edges, and
    /// has a little more room than the one before. There are none if the keys are too many.
    pub fn attempts(
        layout: EdgeLayout,
        line_log: u8,
        keys: u64,
        ending: Ending,
    ) -> impl Iterator<Item = Self> {
        let count = if keys <= ending.most_keys() { ending.attempts() } else { 0 };
        let mut setting = tuning::setting(layout, line_log, keys);
        let ends = |setting: Setting| u64::from(layout.span() - 1) << setting.segment_log;
        let (first, step) = match ending {
            Ending::Roomy => {
                let cells;
                (setting, cells) = tuning::roomy(layout, keys, setting);
                // The number of starts is rounded to the nearest.
                ((cells + (1 << setting.segment_log) / 2).saturating_sub(ends(setting)), keys / 32)
            }
            Ending::Tight => (keys, keys / 32 + 1),
            Ending::Eliminated | Ending::Loose => {
                // The segments at the two ends have cells to spare, and elimination can use them.
                setting.load =
                    tuning::solvable_load(layout) - if ending == Ending::Loose { 30 } else { 0 };
                (
                    keys.saturating_sub(ends(setting) / 4),
                    keys / 128 + (1 << setting.segment_log) / 4,
                )
            }
        };
        (0..count).map(move |attempt| {
            let room = first + step * u64::from(attempt);
            let plan = Self::with_setting(layout, line_log, room, setting, attempt);
            Self { eliminates: ending.eliminates(), ..plan }
        })
    }

    /// # Panics
    /// If the setting is out of range, or there are more than [`MAX_KEYS`](Self::MAX_KEYS) keys.
    pub fn with_setting(
        layout: EdgeLayout,
        line_log: u8,
        keys: u64,
        setting: Setting,
        seed: u16,
    ) -> Self {
        let Setting { segment_log, load, lag } = setting;
        let (span, lag) = (u64::from(layout.span()), usize::from(lag));
        let ring = (lag + span as usize).next_power_of_two();
        assert!(keys <= Self::MAX_KEYS && span as usize <= lag);
        assert!(ring <= RING_SEGMENTS && ring << segment_log <= RING_CELLS);
        let per_start = u64::from(load) << segment_log;
        let starts = u32::try_from((keys * 1000 + per_start / 2) / per_start)
            .expect("starts fit in 32 bits");
        let line_log = if layout == EdgeLayout::Paired { line_log.min(segment_log) } else { 0 };
        let shape = Shape::new(layout, starts.max(1), segment_log, line_log, seed)
            .expect("a valid setting");

        // Each cut wastes `span - 1` segments. Make as many as the allowance pays for, so that more
        // threads can work, and in any case enough to keep a stretch within its limit.
        let allowance = keys * tuning::cut_allowance(layout, keys) / 10_000;
        let affordable = allowance / ((span - 1) << segment_log) + 1;
        let wanted = affordable.min(keys / SHORTEST_STRETCH).max(1).ilog2();
        let needed = keys.div_ceil(LONGEST_STRETCH).next_power_of_two().ilog2();
        Self { shape, lag, stretch_log: wanted.max(needed), eliminates: false }
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Stretch `i` takes the hashes whose top `stretch_log` bits are `i`.
    pub fn stretch_log(&self) -> u32 {
        self.stretch_log
    }

    pub fn stretches(&self) -> u64 {
        1 << self.stretch_log
    }

    /// Whether what does not peel goes to elimination.
    pub(super) fn eliminates(&self) -> bool {
        self.eliminates
    }

    pub(super) fn lag(&self) -> usize {
        self.lag
    }

    /// The start of the least hash whose top `log` bits are `prefix`.
    pub(super) fn start_at(&self, prefix: u64, log: u32) -> u64 {
        ((u128::from(prefix) * u128::from(self.shape.starts())) >> log) as u64
    }

    /// The starts whose edges a stretch solves. The `span - 1` starts between two stretches are a
    /// *cut*: all their edges are bumped, so the two stretches share no cell. The hash at which one
    /// stretch ends and the next begins falls in the first start of the cut.
    pub(super) fn solved_starts(&self, stretch: u64) -> Range<u64> {
        let cut = if stretch == 0 { 0 } else { u64::from(self.shape.layout().span()) - 1 };
        self.start_at(stretch, self.stretch_log) + cut..self.start_at(stretch + 1, self.stretch_log)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_tile_the_layer_far_beyond_32_bits() {
        for layout in EdgeLayout::ALL {
            for keys in [0, 1, 999_999, 10_000_000, (1 << 32) + 5, 100_000_000_000, Plan::MAX_KEYS]
            {
                let plan = Plan::new(layout, 6, keys);
                let (cut, mut next) = (u64::from(layout.span()) - 1, 0);
                for stretch in 0..plan.stretches() {
                    let starts = plan.solved_starts(stretch);
                    assert!(starts.start == next && !starts.is_empty());
                    assert!(
                        (starts.end - starts.start) << plan.shape.segment_log()
                            < 2 * LONGEST_STRETCH
                    );
                    next = starts.end + cut;
                }
                assert_eq!(next << plan.shape.segment_log(), plan.shape.cells());
                if keys >= 10_000_000 {
                    assert!(
                        (keys..keys + keys / 8).contains(&plan.shape.cells()),
                        "{layout:?} {keys}"
                    );
                }
            }
        }
    }
}
