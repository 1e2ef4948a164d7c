//! The two lengths of band. They are part of the file format.

use core::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

/// A bit for each of the cells from some start on.
///
/// `BUCKET` and `CUTS` were the best of a grid search on random keys. A long band needs a third of the
/// thresholds, which matters for values of one bit, and takes twice as long to solve.
pub trait Band:
    Copy
    + Default
    + Eq
    + From<u64>
    + Into<u128>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The length of a band.
    const CELLS: u32;
    /// The number of starts that share a threshold.
    const BUCKET: u32;
    /// For each threshold, how many of a bucket's starts it bumps.
    const CUTS: [u32; 4];

    /// The band of a key. It always has the first cell.
    fn of(hash: u64) -> Self;

    /// 1 if it has an odd number of cells, and otherwise 0.
    fn parity(self) -> u64;

    #[inline(always)]
    fn low(self) -> u64 {
        self.into() as u64
    }
}

impl Band for u64 {
    const CELLS: u32 = 64;
    const BUCKET: u32 = 192;
    const CUTS: [u32; 4] = [0, 19, 42, 192];

    #[inline(always)]
    fn of(hash: u64) -> Self {
        fold(hash, 0xBF58_476D_1CE4_E5B9) | 1
    }

    #[inline(always)]
    fn parity(self) -> u64 {
        u64::from(self.count_ones() % 2)
    }
}

impl Band for u128 {
    const CELLS: u32 = 128;
    const BUCKET: u32 = 512;
    const CUTS: [u32; 4] = [0, 28, 60, 512];

    #[inline(always)]
    fn of(hash: u64) -> Self {
        u128::from(fold(hash, 0x94D0_49BB_1331_11EB)) << 64 | u128::from(u64::of(hash))
    }

    #[inline(always)]
    fn parity(self) -> u64 {
        (self.low() ^ (self >> 64).low()).parity()
    }
}

/// The XOR of the halves of a product.
#[inline(always)]
fn fold(hash: u64, factor: u64) -> u64 {
    let product = u128::from(hash) * u128::from(factor);
    product as u64 ^ (product >> 64) as u64
}
