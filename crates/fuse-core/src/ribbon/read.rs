//! The XOR of the cells of a band, eight bits of the value at a time.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, u8x32, u32x8};

use super::band::Band;
use super::shape::{BLOCK, WORD_BYTES, block_at};
use crate::hints::prefetch_far;

/// The words of eight bits.
const GROUP_BYTES: usize = 8 * WORD_BYTES;

/// The blocks that a long band touches.
pub(super) const MOST_BLOCKS: usize = 5;

/// A width that is known to lie from `LEAST` to `MOST` bits. The less room that leaves, the shorter the code.
#[derive(Clone, Copy)]
pub struct Width<const LEAST: u32, const MOST: u32>(pub u32);

impl<const LEAST: u32, const MOST: u32> Width<LEAST, MOST> {
    /// The ranges are powers of two long, so this tells the compiler of them at next to no cost.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        LEAST + self.0.wrapping_sub(LEAST) % (MOST - LEAST + 1)
    }

    /// The bytes that are loaded for a band. Whole groups are, so the last may run over into the next block.
    #[inline(always)]
    fn reach<B: Band>(bits: u32) -> usize {
        let groups = if MOST <= 8 { 1 } else { bits.div_ceil(8) };
        (B::CELLS / BLOCK * bits) as usize * WORD_BYTES + groups as usize * GROUP_BYTES
    }

    /// Starts to load the blocks from byte `at` on.
    #[inline(always)]
    pub(super) fn prefetch<B: Band>(self, cells: &[u8], at: u64) {
        let (first, last) =
            (cells.as_ptr().wrapping_add(at as usize), Self::reach::<B>(self.bits()) - 1);
        prefetch_far(first);
        prefetch_far(first.wrapping_add(last));
        if MOST > 8 {
            (64..last).step_by(64).for_each(|byte| prefetch_far(first.wrapping_add(byte)));
        }
    }

    /// The value in the blocks from byte `at` on, given the cells that a band has in each. `None` near the end of `cells`.
    #[inline(always)]
    pub(super) fn read<B: Band, S: Simd>(
        self,
        simd: S,
        cells: &[u8],
        at: u64,
        mask: impl Fn(usize) -> u32 + Copy,
    ) -> Option<u64> {
        let (bits, at) = (self.bits(), at as usize);
        // With one length for all narrow values, the compiler sees that one check covers all blocks.
        let reach = Self::reach::<B>(if MOST <= 8 { MOST } else { bits });
        let blocks = cells.get(at..at.wrapping_add(reach))?;
        let (stride, mut value) = (WORD_BYTES * bits as usize, 0u64);
        if MOST <= 8 {
            value = xor::<B, S>(simd, blocks, stride, mask);
        } else {
            for group in (0..bits.div_ceil(8) as usize).rev() {
                value =
                    value << 8 | xor::<B, S>(simd, &blocks[GROUP_BYTES * group..], stride, mask);
            }
        }
        Some(value & (u64::MAX >> (64 - bits)))
    }
}

/// Where the cells of a key are.
#[derive(Clone, Copy)]
pub struct Spot {
    /// The byte at which the layer's cells begin.
    pub cells_at: u64,
    pub start: u32,
    pub hash: u64,
}

impl Spot {
    /// Starts to load what [`read`](Self::read) will need.
    #[inline(always)]
    pub fn prefetch<B: Band>(self, cells: &[u8], width: u32) {
        Width::<1, 64>(width).prefetch::<B>(cells, block_at(self.cells_at, width, self.start));
    }

    /// The value, or `None` near the end of `cells`.
    #[inline(always)]
    pub fn read_quickly<B: Band, S: Simd, const LEAST: u32, const MOST: u32>(
        self,
        simd: S,
        cells: &[u8],
        width: Width<LEAST, MOST>,
    ) -> Option<u64> {
        let at = block_at(self.cells_at, width.bits(), self.start);
        width.read::<B, S>(simd, cells, at, masks(B::of(self.hash), self.start))
    }

    /// The value, of 1 to 64 bits. Bytes beyond the end of `cells` count as zeros.
    #[inline(always)]
    pub fn read<B: Band, S: Simd>(self, simd: S, cells: &[u8], width: u32) -> u64 {
        let (at, mut padded) = (block_at(self.cells_at, width, self.start) as usize, None);
        let mut rest = cells.get(at..).unwrap_or_default();
        if rest.len() < Width::<1, 64>::reach::<B>(width) {
            let padded = padded.insert([0; MOST_BLOCKS * 64 * WORD_BYTES]);
            padded[..rest.len()].copy_from_slice(rest);
            rest = padded;
        }
        let value =
            Width::<1, 64>(width).read::<B, S>(simd, rest, 0, masks(B::of(self.hash), self.start));
        value.expect("the bytes reach far enough")
    }
}

/// The cells that a band has in each of its blocks.
#[inline(always)]
fn masks<B: Band>(band: B, start: u32) -> impl Fn(usize) -> u32 + Copy {
    let rest: u128 = (band >> (BLOCK - start % BLOCK)).into();
    let first = (band.low() as u32) << (start % BLOCK);
    move |block: usize| block.checked_sub(1).map_or(first, |later| (rest >> (32 * later)) as u32)
}

/// Eight bits of the value.
#[inline(always)]
fn xor<B: Band, S: Simd>(
    simd: S,
    blocks: &[u8],
    stride: usize,
    mask: impl Fn(usize) -> u32,
) -> u64 {
    let mut sum = u32x8::splat(simd, 0);
    for block in 0..(B::CELLS / BLOCK) as usize + 1 {
        let words = u8x32::from_slice(simd, &blocks[block * stride..][..GROUP_BYTES]);
        // The order of a word's bytes makes no difference to its parity, so long as the mask has the same.
        sum ^= words.bitcast::<u32x8<S>>() & mask(block).to_le();
    }
    // The parity of each four bits goes to the highest of them, and the product adds those up in the sign.
    sum ^= sum << 1;
    sum ^= sum << 2;
    sum = (sum & 0x8888_8888) * 0x1111_1111;
    sum.bitcast::<i32x8<S>>().simd_lt(i32x8::splat(simd, 0)).to_bitmask()
}
