//! From a hash to its start, its priority and its cells. All of this is part of the file format.

use crate::mixers::{GOLDEN, mix};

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

    /// The layout whose edges cover `span` segments. In a file, the span is also the layout's id.
    #[inline(always)]
    pub fn with_span(span: u32) -> Option<Self> {
        Self::ALL.get(span.wrapping_sub(Self::Paired.span()) as usize).copied()
    }

    /// The number of segments that an edge covers.
    #[inline(always)]
    pub const fn span(self) -> u32 {
        self as u32
    }

    /// The number of cells in an edge.
    #[inline(always)]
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
    #[inline(always)]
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
        let multiplier = |i: u64| mix((2 * u64::from(seed) + i).wrapping_mul(GOLDEN)) | 1;
        if !valid {
            return None;
        }
        let masks = (mask(segment_log) | mask(second_log) << 16) * 0x1_0000_0001;
        Some(Self {
            starts: starts.into(),
            segment: 1 << segment_log,
            field_masks: if layout == EdgeLayout::K3 { masks % (1 << 48) } else { masks },
            multipliers: [multiplier(1), if layout.arity() > 4 { multiplier(2) } else { 0 }],
            segment_log: segment_log.into(),
            line_log,
            seed,
            layout,
        })
    }

    /// The shape that a word of the header describes. `None` if it describes none.
    #[inline(always)]
    pub fn decode(layout: EdgeLayout, word: u64) -> Option<Self> {
        Self::new(layout, word as u32, (word >> 32) as u8, (word >> 40) as u8, (word >> 48) as u16)
    }

    #[inline]
    pub fn encode(&self) -> u64 {
        let logs = u64::from(self.segment_log) | u64::from(self.line_log) << 8;
        self.starts | logs << 32 | u64::from(self.seed) << 48
    }

    #[inline(always)]
    pub fn layout(&self) -> EdgeLayout {
        self.layout
    }

    /// The number of segments in which an edge can start.
    #[inline(always)]
    pub fn starts(&self) -> u64 {
        self.starts
    }

    /// The cells in a segment, a multiple of eight.
    #[inline(always)]
    pub(crate) fn segment(&self) -> u64 {
        self.segment
    }

    #[inline(always)]
    pub fn segment_log(&self) -> u32 {
        self.segment_log
    }

    #[inline(always)]
    pub fn cells(&self) -> u64 {
        (self.starts + u64::from(self.layout.span()) - 1) << self.segment_log
    }

    /// The start of a hash, and its priority among the hashes of that start. Both rise with the hash.
    #[inline(always)]
    pub fn place(&self, hash: u64) -> (u64, u8) {
        let product = u128::from(hash) * u128::from(self.starts);
        ((product >> 64) as u64, (product as u64 >> (64 - PRIORITY_BITS)) as u8)
    }

    /// Equal to [`place`](Self::place), from the narrow products that vector units have.
    #[inline(always)]
    pub fn place_in_lane(&self, hash: u64) -> (u64, u64) {
        let starts = u64::from(self.starts as u32);
        let top = (hash >> 32) * starts + ((u64::from(hash as u32) * starts) >> 32);
        (top >> 32, u64::from(top as u32 >> (32 - PRIORITY_BITS)))
    }

    /// The cells of a hash, given the segment in which its edge starts.
    ///
    /// `K` and `PAIRED` must match the layout, as [`for_layout`] sets them.
    #[inline(always)]
    pub fn edge<const K: usize, const PAIRED: bool>(&self, start: u64, hash: u64) -> [u64; K] {
        let (mut cells, mut base) = (self.offsets::<K, PAIRED>(hash), start << self.segment_log);
        for (i, cell) in cells.iter_mut().enumerate() {
            *cell += base;
            base += if PAIRED && i % 2 == 0 { 0 } else { self.segment };
        }
        cells
    }

    /// The offset of each cell of a hash in its segment. The constants must match the layout.
    #[inline(always)]
    pub(crate) fn offsets<const K: usize, const PAIRED: bool>(&self, hash: u64) -> [u64; K] {
        let mut offsets = [0; K];
        for i in 0..K {
            let rest = self.fields(hash, i / 4) >> (16 * (i % 4));
            // With three cells, the bits above the last field are already clear.
            let field = if K == 3 && i == 2 { rest } else { rest & 0xFFFF };
            offsets[i] = if PAIRED && i % 2 == 1 { offsets[i - 1] ^ field.max(1) } else { field };
        }
        offsets
    }

    /// The 16-bit fields of a hash, from the low end: `word` 0 has four, and `word` 1 three more. A field is the
    /// offset of a cell in its segment. For the second cell of a pair, it is the XOR of both offsets.
    #[inline(always)]
    pub fn fields(&self, hash: u64, word: usize) -> u64 {
        // The second product drops its lowest field. The lowest fields of both products depend only
        // on the lowest 16 bits of the hash, so they would not be independent.
        hash.wrapping_mul(self.multipliers[word]) >> (16 * word) & self.field_masks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_have_distinct_cells_within_the_layer() {
        for layout in EdgeLayout::ALL {
            for (starts, segment_log) in [(1, 3), (77, 9), (u32::MAX, 16)] {
                let line_log = if layout == EdgeLayout::Paired { segment_log.min(6) } else { 0 };
                let shape = Shape::new(layout, starts, segment_log, line_log, 5).unwrap();
                assert_eq!(Shape::decode(layout, shape.encode()), Some(shape));
                for hash in (0..2000).map(mix).chain([u64::MAX]) {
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
