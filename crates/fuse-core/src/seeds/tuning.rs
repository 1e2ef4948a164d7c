//! How a layer is sized, cut and swept. None of this is needed to read a file, but it decides the bytes, so
//! it is all in integers. `examples/tune_seeds.rs` finds the strategies.

use std::ops::Range;

use fusefn_query::seeds::shape::{Setting, Shape, TURNS, Width};

/// The price of each column of a span, twice over, so that one load gives a key's price in every turn.
pub(super) type Prices = [u8; 2 * TURNS];

/// The cost of a seed that needs a taken slot. The prices of a bucket's keys add up to less.
pub(super) const TAKEN: u8 = u8::MAX;

/// The most keys in a bucket. A larger bucket is bumped without a search.
pub(super) const LARGEST: usize = 24;

/// The bucket sizes for which a strategy has numbers. The numbers for other sizes are interpolated.
const SIZES: [usize; 6] = [1, 2, 3, 5, 8, LARGEST];

/// The order of the buckets, and the slots that each prefers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    /// By how many hundredths of a span each size runs ahead.
    pub leads: [u16; 6],
    /// A key in column x costs x / (x + bend). So with a small bend, a seed that fills one early hole wins.
    pub bends: [u16; 6],
    /// The columns of the first span of a stretch that belong to the stretch before it.
    pub cut: u16,
}

const SMALL_BUCKETS: Strategy =
    Strategy { leads: [0, 46, 56, 66, 81, 123], bends: [30, 68, 30, 25, 25, 25], cut: 20 };
const FULL_BUCKETS: Strategy =
    Strategy { leads: [0, 62, 87, 104, 120, 176], bends: [12, 85, 38, 27, 25, 25], cut: 28 };
const SPARE_SLOTS: Strategy =
    Strategy { leads: [0, 62, 88, 110, 120, 157], bends: [30, 60, 40, 25, 25, 25], cut: 28 };
const WIDE_SEEDS: Strategy =
    Strategy { leads: [0, 55, 82, 110, 120, 157], bends: [30, 60, 40, 25, 25, 25], cut: 28 };

const TINY_BUCKETS: Strategy =
    Strategy { leads: [0, 24, 40, 60, 120, 180], bends: [24, 40, 38, 35, 25, 25], cut: 20 };

/// What a file is to be good at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Fast,
    Balanced,
    Compact,
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub width: Width,
    pub setting: Setting,
    pub shape: Shape,
    pub strategy: Strategy,
}

impl Plan {
    /// A layer of fewer keys is [loose](Self::is_loose).
    const LOOSE_BELOW: u64 = 256;

    /// A `minimal` layer has as many slots as keys, unless it is loose.
    pub fn new(aim: Aim, minimal: bool, keys: u64) -> Self {
        let (width, crowd, strategy) = match (aim, minimal) {
            (Aim::Fast, true) => (Width::Narrow, 108, SMALL_BUCKETS),
            (Aim::Fast, false) => (Width::Narrow, 120, SMALL_BUCKETS),
            (Aim::Balanced, true) => (Width::Narrow, 141, FULL_BUCKETS),
            (Aim::Balanced, false) => (Width::Narrow, 156, SPARE_SLOTS),
            (Aim::Compact, true) => (Width::Wide, 226, WIDE_SEEDS),
            (Aim::Compact, false) => (Width::Wide, 252, WIDE_SEEDS),
        };
        // Long spans even out chance crowding, but leave holes at both ends of the layer.
        let steps = [2000, 6000, 20_000, if minimal { 120_000 } else { 100_000 }, 500_000];
        let rows_log = steps.partition_point(|&least| least <= keys) as u8;
        let setting = match keys {
            ..Self::LOOSE_BELOW => Setting { crowd: 12 * width as u16, slack: 40, rows_log },
            _ => Setting { crowd, slack: if minimal { 0 } else { 6 }, rows_log },
        };
        Self {
            width,
            setting,
            shape: Shape::new(keys, setting).expect("at most 2^40 keys"),
            strategy,
        }
    }

    /// The one layer of a table in memory, which spends a byte on each key so that it bumps few. It has as many slots
    /// as keys, if those are at least 64.
    pub fn in_memory(keys: u64) -> Self {
        let rows_log = [2500, 12_000, 80_000].partition_point(|&least| least <= keys) as u8;
        let setting = Setting { crowd: 32, slack: 0, rows_log };
        let shape = Shape::new(keys, setting).expect("at most 2^40 keys");
        Self { width: Width::Narrow, setting, shape, strategy: TINY_BUCKETS }
    }

    /// Whether the layer has a third more slots than keys. It then hardly ever bumps, and so is the last.
    pub fn is_loose(&self) -> bool {
        self.shape.keys() < Self::LOOSE_BELOW
    }

    /// The logarithm of the usual distance between two holes of a minimal layer.
    pub fn gap_log(&self) -> u32 {
        [3, 4, 4, 5, 6, 7][usize::from(self.setting.rows_log)]
            + u32::from(self.strategy == SMALL_BUCKETS)
    }

    /// The logarithm of the number of stretches. They have half a million keys or more, since each cut bumps a few, and
    /// up to eight million.
    pub fn stretch_log(&self) -> u32 {
        let log = self.shape.keys().max(1).ilog2();
        log.saturating_sub(19).min(8).max(log.saturating_sub(22))
    }

    pub(super) fn buckets(&self, stretch: u64) -> Range<u64> {
        let each = self.shape.buckets() >> self.stretch_log();
        stretch * each..(stretch + 1) * each
    }

    pub(super) fn slots(&self, stretch: u64) -> Range<u64> {
        let (shape, buckets) = (&self.shape, self.buckets(stretch));
        let cut = |bucket: u64| match bucket {
            0 => 0,
            _ if bucket == shape.buckets() => shape.slots(),
            _ => (shape.column(bucket) + u64::from(self.strategy.cut)) * shape.rows() as u64,
        };
        cut(buckets.start)..cut(buckets.end)
    }

    /// The buckets by which the front of the sweep moves at a time. A long stride makes longer runs of one
    /// size, which are quicker. The tightest packings gain from a finer order.
    pub(super) fn stride(&self) -> u32 {
        match self.width == Width::Wide || (self.setting.slack == 0 && self.setting.crowd > 128) {
            true => self.shape.rows().div_ceil(2) as u32,
            false => 2 * self.shape.rows() as u32,
        }
    }

    /// The distance, in buckets, by which the buckets of `size` keys stay behind the front of the sweep.
    pub(super) fn delay(&self, size: usize) -> u32 {
        self.longest_delay() - self.in_buckets(at_size(self.strategy.leads, size))
    }

    pub(super) fn longest_delay(&self) -> u32 {
        self.in_buckets(self.strategy.leads.into_iter().fold(0, u16::max).into())
    }

    fn in_buckets(&self, hundredths: u32) -> u32 {
        hundredths * (self.shape.rows() * TURNS) as u32 * 32 / (100 * u32::from(self.setting.crowd))
    }

    pub(super) fn prices(&self, size: usize) -> Prices {
        let (bend, last) = (at_size(self.strategy.bends, size), TURNS as u32 - 1);
        let dearest = u32::from(TAKEN - 1) / size.max(1) as u32;
        let price = |column: u32| dearest * column * (last + bend) / (last * (column + bend));
        let prices: [u8; TURNS] = std::array::from_fn(|column| price(column as u32) as u8);
        std::array::from_fn(|column| prices[column % TURNS])
    }
}

fn at_size(numbers: [u16; 6], size: usize) -> u32 {
    let size = size.clamp(1, LARGEST);
    let above = SIZES.partition_point(|&sample| sample < size).max(1);
    let (low, high) = (SIZES[above - 1], SIZES[above]);
    let sum = usize::from(numbers[above - 1]) * (high - size)
        + usize::from(numbers[above]) * (size - low);
    (sum / (high - low)) as u32
}
