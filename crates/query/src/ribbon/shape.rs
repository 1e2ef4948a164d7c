//! From a hash to a start and its threshold. This is part of the file format.

use core::marker::PhantomData;

use super::band::Band;

/// The cells in a block. A block has a word for each bit of a value, with that bit of each of its cells.
pub const BLOCK: u32 = 32;
pub const WORD_BYTES: usize = 4;

/// The size of one layer.
#[derive(Clone, Copy, Debug)]
pub struct Shape<B> {
    starts: u32,
    band: PhantomData<B>,
}

impl<B: Band> Shape<B> {
    /// The layer with this many starts. `None` for zero, which in a file stands for no layer.
    #[inline(always)]
    pub fn of_starts(starts: u32) -> Option<Self> {
        (starts > 0).then_some(Self { starts, band: PhantomData })
    }

    /// Rounds `cells` up to whole blocks, and to at most 2^31 starts.
    pub fn of_cells(cells: u64) -> Self {
        let starts = cells.saturating_sub(B::CELLS.into()).clamp(1, 1 << 31) as u32;
        Self { starts: starts.next_multiple_of(BLOCK), band: PhantomData }
    }

    pub fn starts(self) -> u32 {
        self.starts
    }

    /// The last cell is in no band. It is there so that every band can be read from the same number of blocks.
    #[inline(always)]
    pub fn cells(self) -> u64 {
        u64::from(self.starts) + u64::from(B::CELLS)
    }

    /// The first cell of a band.
    #[inline(always)]
    pub fn start(self, hash: u64) -> u32 {
        start(hash, self.starts)
    }

    #[inline(always)]
    pub fn cell_bytes(self, width: u32) -> u64 {
        self.cells() / 8 * u64::from(width)
    }

    /// A byte holds four thresholds.
    #[inline(always)]
    pub fn threshold_bytes(self) -> u64 {
        self.starts.div_ceil(4 * B::BUCKET).into()
    }

    /// Whether the layer keeps the keys of a start. Its thresholds begin at byte `at`. False if a damaged file
    /// lacks that threshold.
    #[inline(always)]
    pub fn keeps(thresholds: &[u8], at: u64, start: u32) -> bool {
        let (bucket, offset) = Self::bucket(start);
        let byte = thresholds.get(at.wrapping_add((bucket / 4).into()) as usize);
        byte.is_some_and(|&byte| offset >= Self::cut(byte, bucket))
    }

    /// How many starts a bucket bumps, given the byte that has its threshold.
    #[inline(always)]
    pub fn cut(byte: u8, bucket: u32) -> u32 {
        B::CUTS[usize::from(byte.rotate_right(2 * bucket)) % 4]
    }

    /// The bucket of a start, and the start's place in it.
    #[inline(always)]
    pub fn bucket(start: u32) -> (u32, u32) {
        // The division is written as a product. Otherwise the compiler would divide again to find `bucket / 4`.
        let (odd, zeros) = (B::BUCKET >> B::BUCKET.trailing_zeros(), B::BUCKET.trailing_zeros());
        let bucket = match odd {
            1 => start >> zeros,
            _ => ((u64::from(start) * (1u64 << 33).div_ceil(odd.into())) >> (33 + zeros)) as u32,
        };
        (bucket, start - bucket * B::BUCKET)
    }
}

#[inline(always)]
pub fn start(hash: u64, starts: u32) -> u32 {
    (((hash >> 32) * u64::from(starts)) >> 32) as u32
}

/// The byte at which the block of a start begins, in the layer whose cells begin at byte `at`.
#[inline(always)]
pub fn block_at(at: u64, width: u32, start: u32) -> u64 {
    at.wrapping_add(u64::from(start / BLOCK) * u64::from(WORD_BYTES as u32 * width))
}
