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

/// The bits after the binary point with which a product divides any start by the length of a bucket exactly.
const FRACTION: u32 = 39;

impl<B: Band> Shape<B> {
    const INVERSE: u64 = (1u64 << FRACTION).div_ceil(B::BUCKET as u64);
    /// The band's cuts, in 2^-64 of a bucket.
    const CUTS: [u64; 4] = [0, Self::scaled(B::CUTS[1]), Self::scaled(B::CUTS[2]), u64::MAX];

    const fn scaled(cut: u32) -> u64 {
        (cut as u64 * Self::INVERSE) << (64 - FRACTION)
    }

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
        // A product stands for the division. Its fraction is the start's place in its bucket, on the scale of `CUTS`.
        let product = u64::from(start) * Self::INVERSE;
        let bucket = product >> FRACTION;
        let Some(byte) = thresholds.get(at.wrapping_add(bucket / 4) as usize) else { return false };
        product << (64 - FRACTION)
            >= Self::CUTS[usize::from(byte.rotate_right(2 * bucket as u32)) % 4]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_threshold_keeps_the_starts_that_a_division_gives() {
        fn check<B: Band>() {
            for start in
                (0..5000).chain(1 << 31..(1 << 31) + 5000).chain(u32::MAX - 5000..=u32::MAX)
            {
                let (bucket, byte) = (start / B::BUCKET, 0b1110_0100);
                let is_kept = start % B::BUCKET >= B::CUTS[bucket as usize % 4];
                let at = 0u64.wrapping_sub((bucket / 4).into());
                assert_eq!(Shape::<B>::keeps(&[byte], at, start), is_kept, "{start}");
            }
        }
        check::<u64>();
        check::<u128>();
    }
}
