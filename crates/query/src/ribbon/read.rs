//! The XOR of the cells of a band, eight bits of the value at a time.

#![allow(unsafe_code)]

use super::band::Band;
use super::shape::{BLOCK, WORD_BYTES, block_at};
use crate::bytes::{u32_at, word_at};
use crate::cpu::Cpu;
use crate::prefetch::prefetch_far;

/// A *group* is the words of a block that hold eight bits of the value.
const GROUP_BYTES: usize = 8 * WORD_BYTES;

/// The blocks that a long band touches.
pub const MOST_BLOCKS: usize = 5;

/// The number of blocks that a band touches.
#[inline(always)]
pub const fn blocks<B: Band>() -> usize {
    (B::CELLS / BLOCK) as usize + 1
}

/// A width that is known to lie from `LEAST` to `MOST` bits. The narrower that range, the shorter the code.
#[derive(Clone, Copy)]
pub struct Width<const LEAST: u32, const MOST: u32>(pub u32);

impl<const LEAST: u32, const MOST: u32> Width<LEAST, MOST> {
    /// The width, in a form from which the compiler sees its range. That costs one AND, since the length of each
    /// range is a power of two.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        LEAST + self.0.wrapping_sub(LEAST) % (MOST - LEAST + 1)
    }

    /// The bytes that are loaded for a band. Groups are loaded whole, so the last may run on into the next block.
    #[inline(always)]
    fn reach<B: Band>(bits: u32) -> usize {
        let last_block = match MOST {
            1 => WORD_BYTES,
            ..=8 => GROUP_BYTES,
            _ => bits.div_ceil(8) as usize * GROUP_BYTES,
        };
        (blocks::<B>() - 1) * bits as usize * WORD_BYTES + last_block
    }

    /// Starts to load the blocks from byte `at` on.
    #[inline(always)]
    pub fn prefetch<B: Band>(self, cells: &[u8], at: u64) {
        let first = cells.as_ptr().wrapping_add(at as usize);
        let last = Self::reach::<B>(self.bits()) - 1;
        prefetch_far(first);
        prefetch_far(first.wrapping_add(last));
        if MOST > 8 {
            (64..last).step_by(64).for_each(|byte| prefetch_far(first.wrapping_add(byte)));
        }
    }

    /// The value in the blocks from byte `at` on. `mask` gives the cells that the band has in each block. `None` too
    /// near the end of `cells`.
    #[inline(always)]
    pub fn read<B: Band>(
        self,
        cpu: Cpu,
        cells: &[u8],
        at: u64,
        mask: impl Fn(usize) -> u32 + Copy,
    ) -> Option<u64> {
        let (bits, at) = (self.bits(), at as usize);
        // With one length for all narrow values, the compiler sees that one check covers all blocks.
        let reach = Self::reach::<B>(if MOST <= 8 { MOST } else { bits });
        let bytes = cells.get(at..at.wrapping_add(reach))?;
        let (stride, mut value) = (WORD_BYTES * bits as usize, 0u64);
        if MOST == 1 {
            let word = |block| u32_at(bytes, block * WORD_BYTES) & mask(block);
            value = (0..blocks::<B>()).fold(0, |sum, block| sum ^ word(block)).count_ones().into();
        } else if MOST <= 8 {
            value = xor::<B>(cpu, bytes, stride, mask);
        } else {
            for group in (0..bits.div_ceil(8) as usize).rev() {
                value = value << 8 | xor::<B>(cpu, &bytes[GROUP_BYTES * group..], stride, mask);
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

    /// The value. Bytes beyond the end of `cells` count as zeros.
    #[inline(always)]
    pub fn read<B: Band, const LEAST: u32, const MOST: u32>(
        self,
        cpu: Cpu,
        cells: &[u8],
        width: Width<LEAST, MOST>,
    ) -> u64 {
        match self.read_quickly::<B, LEAST, MOST>(cpu, cells, width) {
            Some(value) => value,
            None => self.read_plainly::<B>(cells, width.bits()),
        }
    }

    /// The value, or `None` too near the end of `cells`.
    #[inline(always)]
    pub(super) fn read_quickly<B: Band, const LEAST: u32, const MOST: u32>(
        self,
        cpu: Cpu,
        cells: &[u8],
        width: Width<LEAST, MOST>,
    ) -> Option<u64> {
        let at = block_at(self.cells_at, width.bits(), self.start);
        width.read::<B>(cpu, cells, at, masks(B::of(self.hash), self.start))
    }

    /// As [`read`](Self::read), one word at a time. The quicker ways are tested against this.
    #[inline(always)]
    pub fn read_plainly<B: Band>(self, cells: &[u8], width: u32) -> u64 {
        read_words::<B>(
            cells,
            block_at(self.cells_at, width, self.start),
            width,
            self.start,
            self.hash,
        )
    }
}

/// The value of a band whose blocks begin at byte `at`. It takes no [`Spot`], which would have to lie in memory.
#[cold]
#[inline(never)]
fn read_words<B: Band>(cells: &[u8], mut at: u64, width: u32, start: u32, hash: u64) -> u64 {
    let (masks, mut value): ([u32; MOST_BLOCKS], _) =
        (core::array::from_fn(masks(B::of(hash), start)), 0);
    for &mask in core::hint::black_box(&masks[..blocks::<B>()]) {
        for bit in 0..width {
            value ^= u64::from((word_at(cells, at) as u32 & mask).count_ones() % 2) << bit;
            at = at.wrapping_add(WORD_BYTES as u64);
        }
    }
    value
}

/// For each block that a band touches, a bit for each of the band's cells in it.
#[inline(always)]
fn masks<B: Band>(band: B, start: u32) -> impl Fn(usize) -> u32 + Copy {
    let rest: u128 = (band >> (BLOCK - start % BLOCK)).into();
    let first = (band.low() as u32) << (start % BLOCK);
    move |block: usize| block.checked_sub(1).map_or(first, |later| (rest >> (32 * later)) as u32)
}

/// Eight bits of the value. The group of each block lies `stride` bytes after that of the block before.
#[inline(always)]
fn xor<B: Band>(cpu: Cpu, bytes: &[u8], stride: usize, mask: impl Fn(usize) -> u32) -> u64 {
    let group = |block: usize| -> &[u8; GROUP_BYTES] {
        // The bytes always reach far enough.
        bytes.get(block * stride..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; GROUP_BYTES])
    };
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if cpu.has_avx2() {
        use core::arch::x86_64::*;
        // SAFETY: the processor has AVX2. Each load is of a whole group, and needs no alignment.
        return unsafe {
            let mut sum = _mm256_setzero_si256();
            for block in 0..blocks::<B>() {
                let words = _mm256_loadu_si256(group(block).as_ptr().cast());
                let masked = _mm256_and_si256(words, _mm256_set1_epi32(mask(block) as i32));
                sum = _mm256_xor_si256(sum, masked);
            }
            // The parity of each four bits goes to the highest of them, and the product adds those up in the sign.
            sum = _mm256_xor_si256(sum, _mm256_slli_epi32::<1>(sum));
            sum = _mm256_xor_si256(sum, _mm256_slli_epi32::<2>(sum));
            sum = _mm256_and_si256(sum, _mm256_set1_epi8(0x88u8 as i8));
            sum = _mm256_mullo_epi32(sum, _mm256_set1_epi8(0x11));
            _mm256_movemask_ps(_mm256_castsi256_ps(sum)) as u64
        };
    }
    let _ = cpu;
    let mut sums = [0; 8];
    for block in 0..blocks::<B>() {
        for (sum, &word) in sums.iter_mut().zip(group(block).as_chunks().0) {
            *sum ^= u32::from_le_bytes(word) & mask(block);
        }
    }
    sums.iter().rfold(0, |value, sum| value << 1 | u64::from(sum.count_ones() % 2))
}
