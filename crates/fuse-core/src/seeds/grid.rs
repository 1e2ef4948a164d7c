//! Which slots of a stretch are taken.

use std::ops::Range;

use fusefn_query::seeds::shape::{ROWS, Shape, TURNS};

/// 64 columns, with a word for each row.
pub(super) type Block = [u64; ROWS];

#[derive(Default)]
pub(super) struct Grid {
    blocks: Vec<Block>,
    /// The column of the layer at which the first block starts.
    origin: u64,
    rows: usize,
    /// The slots that belong to the stretch. All others count as taken.
    slots: Range<u64>,
}

impl Grid {
    /// Frees the `slots` for these `buckets`. They start at a whole column.
    pub(super) fn reset(&mut self, shape: &Shape, buckets: Range<u64>, slots: Range<u64>) {
        let (origin, rows) = (shape.column(buckets.start), shape.rows());
        let column = |slot: u64| (slot.div_ceil(rows as u64) - origin) as usize;
        let free = column(slots.start)..column(slots.end);
        let count = free.end.max((shape.column(buckets.end) - origin) as usize) / TURNS + 2;
        let below = |column: usize, block: usize| {
            !u64::MAX.unbounded_shl(column.saturating_sub(block * TURNS).min(TURNS) as u32)
        };
        self.blocks.clear();
        self.blocks
            .extend((0..count).map(|at| [below(free.start, at) | !below(free.end, at); ROWS]));
        (self.origin, self.rows, self.slots) = (origin, rows, slots);
    }

    pub(super) fn slots(&self) -> Range<u64> {
        self.slots.clone()
    }

    /// The two blocks that a span lies in, and where in the first it starts.
    #[inline(always)]
    pub(super) fn span(&mut self, column: u64) -> (&mut [Block; 2], usize) {
        let column = (column - self.origin) as usize;
        (
            self.blocks[column / TURNS..].first_chunk_mut().expect("a span of the stretch"),
            column % TURNS,
        )
    }

    /// Sets `holes` to the free slots, in order.
    pub(super) fn holes(&self, holes: &mut Vec<u64>) {
        holes.clear();
        for (block, first) in self.blocks.iter().zip((self.origin..).step_by(TURNS)) {
            let block = &block[..self.rows];
            let mut columns = !block.iter().fold(u64::MAX, |full, word| full & word);
            while columns != 0 {
                let column = columns.trailing_zeros();
                let free = |rows: u32, word: &u64| rows << 1 | (!word >> column) as u32 & 1;
                let mut rows = block.iter().rfold(0, free);
                while rows != 0 {
                    holes.push(
                        (first + u64::from(column)) * self.rows as u64
                            + u64::from(rows.trailing_zeros()),
                    );
                    rows &= rows - 1;
                }
                columns &= columns - 1;
            }
        }
        // The layer may end within a column.
        holes.truncate(holes.partition_point(|&slot| slot < self.slots.end));
    }
}
