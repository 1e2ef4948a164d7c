//! From a hash and a seed to a slot. All of this is part of the file format.

/// The columns in a span, which is also the number of turns of a seed.
pub const TURNS: usize = 64;
/// The most rows of the grid. A *place* in a span is computed for this many rows, and then scaled down.
pub const ROWS: usize = 1 << ROWS_LOG;
const ROWS_LOG: u32 = 5;
const PLACES: u32 = (ROWS * TURNS) as u32;

/// The bits after the binary point in the `step` of a shape.
const FRACTION: u32 = 22;

/// The bits of a seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// Four patterns.
    Narrow = 8,
    /// 64 patterns.
    Wide = 12,
}

impl Width {
    #[inline(always)]
    pub const fn seed(self, pattern: usize, turn: usize) -> u32 {
        match self {
            Self::Narrow => (4 * turn + pattern) as u32,
            Self::Wide => (TURNS * pattern + turn) as u32,
        }
    }

    /// Where in its span a seed puts a key. The high bits of the hash have gone into choosing the bucket.
    #[inline(always)]
    pub const fn place(self, hash: u64, seed: u32) -> u32 {
        let low = hash as u32;
        let place = match self {
            // The rotation depends only on the seed's pattern, and the sum moves the key by the seed's turn.
            Self::Narrow => low.rotate_right(8 * seed).wrapping_add(8 * seed),
            Self::Wide => {
                let factor = (seed >> 6).wrapping_mul(0x6659_FD92).wrapping_add(0x9E37_79B9);
                (low.wrapping_mul(factor) >> 21) + 32 * seed
            }
        };
        place % PLACES
    }
}

/// What a file says of a layer, besides the number of its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The keys in 32 buckets, from 32 to 511.
    pub crowd: u16,
    /// The spare slots for 128 keys, below 128.
    pub slack: u8,
    /// The grid has 2^`rows_log` rows, and at most 32.
    pub rows_log: u8,
}

/// The buckets and slots of one layer. Every seed of every bucket gives a slot of the layer.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    buckets: u64,
    /// The columns by which the span moves from one bucket to the next.
    step: u64,
    /// By how many bits a place is scaled down.
    shrink: u32,
    slots: u64,
    keys: u64,
}

impl Shape {
    /// `None` if a number is out of range.
    #[inline]
    pub fn new(keys: u64, Setting { crowd, slack, rows_log }: Setting) -> Option<Self> {
        let shrink = ROWS_LOG.checked_sub(rows_log.into())?;
        if keys > 1 << 40 || !(32..512).contains(&crowd) || slack >= 128 {
            return None;
        }
        let slots = (keys + keys * u64::from(slack) / 128).max((TURNS as u64) << rows_log);
        // Each lot has an even number of buckets, so that its seeds fill whole bytes.
        let buckets = (32 * keys / u64::from(crowd)).max(1).next_multiple_of(2 << lot_log(keys));
        let step = (((slots >> rows_log) - (TURNS as u64 - 1)) << FRACTION) / buckets;
        Some(Self { buckets, step, shrink, slots, keys })
    }

    #[inline(always)]
    pub fn keys(&self) -> u64 {
        self.keys
    }

    #[inline(always)]
    pub fn buckets(&self) -> u64 {
        self.buckets
    }

    #[inline(always)]
    pub fn slots(&self) -> u64 {
        self.slots
    }

    /// The number of top bits of a hash that give its *lot*: whole buckets, with few enough keys to sort in cache.
    #[inline(always)]
    pub fn lot_log(&self) -> u32 {
        lot_log(self.keys)
    }

    /// The bucket of a hash, which is below [`buckets`](Self::buckets).
    #[inline(always)]
    pub fn bucket(&self, hash: u64) -> u64 {
        ((u128::from(hash) * u128::from(self.buckets)) >> 64) as u64
    }

    /// The slot that `seed` gives a hash of `bucket`, which is below [`slots`](Self::slots).
    #[inline(always)]
    pub fn slot(&self, width: Width, hash: u64, bucket: u64, seed: u32) -> u64 {
        ((self.column(bucket) << ROWS_LOG) + u64::from(width.place(hash, seed))) >> self.shrink
    }

    /// Whether the layer is small enough for the two methods below, as those of under four billion keys are.
    #[inline(always)]
    pub fn fits_lanes(&self) -> bool {
        (self.buckets | self.step) >> 32 == 0
    }

    /// Equal to [`bucket`](Self::bucket), from the narrow products that vector units have.
    #[inline(always)]
    pub fn bucket_in_lane(&self, hash: u64) -> u64 {
        let buckets = u64::from(self.buckets as u32);
        ((hash >> 32) * buckets + ((u64::from(hash as u32) * buckets) >> 32)) >> 32
    }

    /// Equal to [`slot`](Self::slot), given the [`place`](Width::place), in the same way.
    #[inline(always)]
    pub fn slot_in_lane(&self, bucket: u64, place: u32) -> u64 {
        let column = (u64::from(bucket as u32) * u64::from(self.step as u32)) >> FRACTION;
        ((column << ROWS_LOG) + u64::from(place)) >> self.shrink
    }

    /// The first column of a bucket's span.
    #[inline(always)]
    pub fn column(&self, bucket: u64) -> u64 {
        (bucket * self.step) >> FRACTION
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        ROWS >> self.shrink
    }

    /// The row of a place, and its column in the span.
    #[inline(always)]
    pub fn split(&self, place: u32) -> (usize, usize) {
        ((place as usize % ROWS) >> self.shrink, place as usize / ROWS)
    }
}

#[inline(always)]
fn lot_log(keys: u64) -> u32 {
    keys.max(1).ilog2().saturating_sub(13)
}
