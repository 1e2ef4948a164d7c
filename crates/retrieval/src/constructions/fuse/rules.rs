//! What a cell holds while it is being solved, and the equations of the perfect hashes.

use std::ops::{BitOr, Shl, Shr};

use fuse_core::fuse::{Cell, Entry, Rule, Xor};
use fusefn_query::format::header::Header;
use fusefn_query::keys::signature::{Factor, Signature};

use crate::encode::pack;

/// A cell of both planes at once: the value bits, and the check bits above them.
pub(super) trait Word:
    Cell + BitOr<Output = Self> + Shl<u32, Output = Self> + Shr<u32, Output = Self>
{
    fn from_low(bits: u64) -> Self;
    fn low(self) -> u64;
}

macro_rules! words {
    ($($ty:ty),*) => {$(
        impl Word for $ty {
            #[inline(always)]
            fn from_low(bits: u64) -> Self {
                bits as Self
            }
            #[inline(always)]
            fn low(self) -> u64 {
                self as u64
            }
        }
    )*};
}

words!(u8, u16, u32, u64, u128);

/// How a row becomes a cell.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    pub(super) value_bits: u32,
    pub(super) check_bits: u32,
    factor: Factor,
}

impl Widths {
    pub(super) fn of(header: &Header) -> Self {
        Self { value_bits: header.value_bits, check_bits: header.check_bits, factor: header.factor }
    }

    /// The logarithm of the cells in a cache line of the wider plane, rounded down.
    pub(super) fn line_log(self) -> u8 {
        (512 / self.value_bits.max(self.check_bits)).ilog2() as u8
    }

    #[inline(always)]
    pub(super) fn cell<C: Word>(self, signature: Signature, value: u64) -> C {
        if self.check_bits == 0 {
            return C::from_low(value);
        }
        let check = signature.fingerprint(self.factor) & ((1 << self.check_bits) - 1);
        C::from_low(value) | C::from_low(check) << self.value_bits
    }

    #[inline(always)]
    pub(super) fn entry<C: Word>(self, signature: Signature, value: u64) -> Entry<C> {
        Entry { hash: signature.hash, spare: signature.spare, value: self.cell(signature, value) }
    }

    pub(super) fn value<C: Word>(self, cell: C) -> u64 {
        cell.low() & u64::MAX.unbounded_shr(64 - self.value_bits)
    }

    /// Sets `values` and `checks` to the bytes that the cells have in each plane.
    pub(super) fn pack<C: Word>(self, cells: &[C], values: &mut Vec<u8>, checks: &mut Vec<u8>) {
        pack(cells, |cell| cell.low(), self.value_bits, values);
        pack(cells, |&cell| (cell >> self.value_bits).low(), self.check_bits, checks);
    }
}

/// The value bits of an edge XOR to the position of the cell that it owns.
pub(super) struct Position;

impl<C: Word> Rule<C> for Position {
    #[inline(always)]
    fn settle<const K: usize>(cells: [C; K], value: C, position: usize) -> C {
        <Xor as Rule<C>>::settle(cells, value, position) ^ C::from_low(position as u64)
    }
}

/// The value bits of an edge add up, modulo 3, to the position of the cell that it owns. An owned
/// cell holds 3 in place of 0, so that owned cells can be counted.
pub(super) struct MarkedPosition;

impl<C: Word> Rule<C> for MarkedPosition {
    const MARKS_OWNER: bool = true;

    #[inline(always)]
    fn settle<const K: usize>(cells: [C; K], value: C, position: usize) -> C {
        /// Two bits for each number from 0 to 15: the one of 1, 2 and 3 that it is congruent to.
        const DIGITS: u64 = 0b11_10_01_11_10_01_11_10_01_11_10_01_11_10_01_11;
        // The 9 keeps the difference from going below zero, and is a multiple of 3.
        let others: u64 = cells.iter().map(|cell| cell.low() & 3).sum();
        let digit = DIGITS >> (2 * ((position as u64 + 9).wrapping_sub(others) & 15)) & 3;
        <Xor as Rule<C>>::settle(cells, value, position) >> 2 << 2 | C::from_low(digit)
    }
}
