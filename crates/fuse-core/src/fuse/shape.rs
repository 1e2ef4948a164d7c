//! From a hash to its start, its priority and its cells. All of this is part of the file format.

use crate::random::{GOLDEN, mix};

/// A key is bumped if its priority is below the threshold of its start.
const PRIORITY_BITS: u32 = 7;

/// The threshold that is above every priority.
pub const BUMP_ALL: u8 = 1 << PRIORITY_BITS;

/// How an edge picks its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EdgeLayout {
    /// Four cells in two cache lines: two cells in each of two segments.
    Paired = 2,
    /// One cell in each of three segments.
    K3 = 3,
    /// One cell in each of four segments.
    K4 = 4,
    /// One cell in each of five segments.
    K5 = 5,
    /// One cell in each of six segments.
    K6 = 6,
    /// One cell in each of seven segments.
    K7 = 7,
}

impl EdgeLayout {
    pub const ALL: [Self; 6] = [Self::Paired, Self::K3, Self::K4, Self::K5, Self::K6, Self::K7];

    /// The layout whose edges cover `span` segments.
    pub fn with_span(span: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| layout.span() == span)
    }

    /// The number of segments that an edge covers.
    pub const fn span(self) -> u32 {
        self as u32
    }

    /// The number of cells in an edge.
    pub const fn arity(self) -> u32 {
        if matches!(self, Self::Paired) { 4 } else { self.span() }
    }
}

/// Evaluates `$body` with the constants `$k` and `$paired` set for a layout known at run time.
#[doc(hidden)]
#[macro_export]
macro_rules! for_layout {
    ($layout:expr, $k:ident, $paired:ident => $body:expr) => {
        match $layout.span() {
            2 => $crate::for_layout!(@arm $k = 4, $paired = true, $body),
            3 => $crate::for_layout!(@arm $k = 3, $paired = false, $body),
            4 => $crate::for_layout!(@arm $k = 4, $paired = false, $body),
            5 => $crate::for_layout!(@arm $k = 5, $paired = false, $body),
            6 => $crate::for_layout!(@arm $k = 6, $paired = false, $body),
            _ => $crate::for_layout!(@arm $k = 7, $paired = false, $body),
        }
    };
    (@arm $k:ident = $arity:literal, $paired:ident = $is_paired:literal, $body:expr) => {{
        const $k: usize = $arity;
        #[allow(dead_code)]
        const $paired: bool = $is_paired;
        $body
    }};
}

/// The geometry of a layer. Every cell that it computes is below [`cells`](Self::cells).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    starts: u64,
    segment: u64,
    field_masks: u64,
    multipliers: [u64; 2],
    segment_log: u32,
    line_log: u8,
    seed: u16,
    layout: EdgeLayout,
}

impl Shape {
    /// A shape with segments of 2^`segment_log` cells and, if paired, lines of 2^`line_log`.
    ///
    /// Returns `None` unless there is a start, a segment has 2^3 to 2^16 cells, and a line has two
    /// cells or more and fits in a segment. Other layouts have a `line_log` of zero.
    pub fn new(
        layout: EdgeLayout,
        starts: u32,
        segment_log: u8,
        line_log: u8,
        seed: u16,
    ) -> Option<Self> {
        let lines = if layout == EdgeLayout::Paired { 1..=segment_log } else { 0..=0 };
        let valid = starts > 0 && (3..=16).contains(&segment_log) && lines.contains(&line_log);
        let second_log = if layout == EdgeLayout::Paired { line_log } else { segment_log };
        let mask = |log: u8| (1u64 << log) - 1;
        valid.then(|| Self {
            starts: starts.into(),
            segment: 1 << segment_log,
            field_masks: (mask(segment_log) | mask(second_log) << 16) * 0x1_0000_0001,
            multipliers: [1, 2].map(|i| mix((2 * u64::from(seed) + i).wrapping_mul(GOLDEN)) | 1),
            segment_log: segment_log.into(),
            line_log,
            seed,
            layout,
        })
    }

    pub fn layout(&self) -> EdgeLayout {
        self.layout
    }

    /// The number of segments in which an edge can start.
    pub fn starts(&self) -> u64 {
        self.starts
    }

    pub fn segment_log(&self) -> u32 {
        self.segment_log
    }

    pub fn line_log(&self) -> u32 {
        self.line_log.into()
    }

    pub fn seed(&self) -> u16 {
        self.seed
    }

    pub fn cells(&self) -> u64 {
        (self.starts + u64::from(self.layout.span()) - 1) << self.segment_log
    }

    /// The start of a hash, and its priority among the hashes of that start. Both rise with the hash.
    #[inline(always)]
    pub fn place(&self, hash: u64) -> (u64, u8) {
        let product = u128::from(hash) * u128::from(self.starts);
        ((product >> 64) as u64, (product as u64 >> (64 - PRIORITY_BITS)) as u8)
    }

    /// The same as [`place`](Self::place), from the narrow products that vector units have.
    #[inline(always)]
    pub fn place_in_lane(&self, hash: u64) -> (u64, u64) {
        let starts = u64::from(self.starts as u32);
        let top = (hash >> 32) * starts + ((u64::from(hash as u32) * starts) >> 32);
        (top >> 32, u64::from(top as u32 >> (32 - PRIORITY_BITS)))
    }

    /// The cells of a hash, given the segment in which its edge starts.
    ///
    /// `K` and `PAIRED` must be those of the layout; see [`for_layout`].
    #[inline(always)]
    pub fn edge<const K: usize, const PAIRED: bool>(&self, start: u64, hash: u64) -> [u64; K] {
        let field = |i: usize| self.fields(hash, i / 4) >> (16 * (i % 4)) & 0xFFFF;
        let mut base = start.wrapping_mul(self.segment);
        let mut cells = [0; K];
        for i in 0..K {
            if PAIRED && i % 2 == 1 {
                cells[i] = cells[i - 1] ^ field(i).max(1);
            } else {
                cells[i] = base + field(i);
                base += self.segment;
            }
        }
        cells
    }

    /// The same cells as 16-bit places in the sweep's ring, computed four to a word.
    /// `bases` has, in the same 16-bit fields, the first place of each cell's segment.
    #[inline(always)]
    pub(super) fn places<const K: usize, const PAIRED: bool>(
        &self,
        bases: [u64; 2],
        hash: u64,
    ) -> [u16; K] {
        const SECONDS: u64 = 0x0001_0000_0001_0000;
        let mut words = [0, 1].map(|word| self.fields(hash, word));
        if PAIRED {
            // Adding 0x7FFF sets the top bit of a field unless it is zero.
            let zeros = !(words[0] + 0x7FFF * SECONDS) >> 15 & SECONDS;
            words[0] = (words[0] | zeros) ^ (words[0] << 16 & (0xFFFF * SECONDS));
        }
        std::array::from_fn(|i| ((bases[i / 4] | words[i / 4]) >> (16 * (i % 4))) as u16)
    }

    /// Four fields of 16 bits, from the low end; `word` 1 has the next three. A field is the place of
    /// a cell in its segment or, for the second of a pair, its XOR with the first.
    #[inline(always)]
    fn fields(&self, hash: u64, word: usize) -> u64 {
        // The second product drops its lowest field. The lowest fields of both products depend only
        // on the lowest 16 bits of the hash, so they would not be independent.
        hash.wrapping_mul(self.multipliers[word]) >> (16 * word) & self.field_masks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn edges_have_distinct_cells_within_the_layer() {
        let mut random = Random::new(3);
        for layout in EdgeLayout::ALL {
            for (starts, segment_log) in [(1, 3), (77, 9), (u32::MAX, 16)] {
                let line_log = if layout == EdgeLayout::Paired { segment_log.min(6) } else { 0 };
                let shape = Shape::new(layout, starts, segment_log, line_log, 5).unwrap();
                for hash in [0, u64::MAX].into_iter().chain((0..2000).map(|_| random.word())) {
                    let (first, priority) = shape.place(hash);
                    assert_eq!(shape.place_in_lane(hash), (first, priority.into()));
                    assert!(priority < BUMP_ALL);
                    let mut cells =
                        for_layout!(layout, K, P => shape.edge::<K, P>(first, hash).to_vec());
                    if layout == EdgeLayout::Paired {
                        assert_eq!(cells[0] >> line_log, cells[1] >> line_log);
                        assert_eq!(cells[2] >> line_log, cells[3] >> line_log);
                    }
                    cells.sort_unstable();
                    cells.dedup();
                    assert_eq!(cells.len(), layout.arity() as usize);
                    assert_eq!(cells[0] >> segment_log, first);
                    assert!(cells[cells.len() - 1] < shape.cells());
                }
            }
        }
    }
}
