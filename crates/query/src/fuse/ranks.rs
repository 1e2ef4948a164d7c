//! Reading the value plane of a minimal perfect hash: two-bit cells, with counts in the same lines.
//!
//! The *rank* of a cell is the number of owned cells before it. The *spot* of a cell is its place in the
//! plane, in steps of two bits. It is a little more than the cell's number, since the counts take room.

use crate::bytes::u64_at;
use crate::prefetch::prefetch_far;

/// The plane is cut into cache lines. Each half of a line is 31 bytes of cells and one byte of a count. The two
/// bytes count the owned cells from the start of the line's *group* to the middle of the line.
pub const LINE_BYTES: usize = 64;
pub const HALF_CELL_BYTES: usize = 31;
const LINE_CELLS: u64 = 8 * HALF_CELL_BYTES as u64;
/// The lines of a group: few enough that a count fits in 16 bits.
pub const GROUP_LINES: u64 = 256;

/// The bytes of the lines that hold `cells` cells, and the bytes of the ranks of their groups.
#[inline(always)]
pub(super) fn lengths(cells: u64) -> [u64; 2] {
    let lines = cells.div_ceil(LINE_CELLS);
    [lines * LINE_BYTES as u64, 8 * lines.div_ceil(GROUP_LINES)]
}

/// For each spot of a line, the low bit of each cell between the spot and the middle of the line. Those cells lie
/// in the four words of the spot's own half.
static BETWEEN: [[u64; 4]; 256] = {
    let (mut masks, mut cell) = ([[0; 4]; 256], 0);
    // The mask of a spot is its neighbour's towards the middle, plus one cell.
    while cell < 4 * HALF_CELL_BYTES {
        let from_middle = 4 * HALF_CELL_BYTES - 1 - cell;
        masks[from_middle] = masks[from_middle + 1];
        masks[from_middle][from_middle / 32] |= 1 << (2 * (from_middle % 32));
        masks[129 + cell] = masks[128 + cell];
        masks[129 + cell][cell / 32] |= 1 << (2 * (cell % 32));
        cell += 1;
    }
    masks
};

#[derive(Clone, Copy)]
pub struct Ranks<'a> {
    lines: &'a [[u8; LINE_BYTES]],
    /// The rank of the first cell of each group of lines.
    groups: &'a [[u8; 8]],
}

impl<'a> Ranks<'a> {
    #[inline(always)]
    pub(super) fn new(lines: &'a [u8], groups: &'a [u8]) -> Self {
        Self { lines: lines.as_chunks().0, groups: groups.as_chunks().0 }
    }

    /// The rank of the cell that an edge owns.
    #[inline(always)]
    pub(super) fn rank_of(&self, [a, b, c]: [u64; 3]) -> u64 {
        let [a, b, c] = [spot(a), spot(b), spot(c)];
        let owned = owned_spot([a, b, c], [self.byte(a), self.byte(b), self.byte(c)]);
        let (middle, words) = self.between(owned);
        rank(owned, middle, words)
    }

    /// The byte that holds the cell at a spot.
    #[inline(always)]
    pub fn byte(&self, spot: u64) -> u8 {
        self.lines.as_flattened()[spot as usize / 4]
    }

    #[inline(always)]
    pub fn prefetch(&self, spot: u64) {
        prefetch_far(self.lines.as_flattened().as_ptr().wrapping_add(spot as usize / 4));
    }

    /// The rank of the middle of a spot's line, and a bit for each owned cell between the spot and the middle.
    #[inline(always)]
    pub fn between(&self, spot: u64) -> (u64, [u64; 4]) {
        let (index, half) = ((spot / 256) as usize, (spot / 128 % 2) as usize);
        let (line, group) = (&self.lines[index], &self.groups[index / GROUP_LINES as usize]);
        let middle = u16::from_le_bytes([line[HALF_CELL_BYTES], line[LINE_BYTES - 1]]);
        let words = core::array::from_fn(|word| {
            let cells = u64_at(line, 32 * half + 8 * word);
            (cells | cells >> 1) & BETWEEN[spot as usize % 256][word]
        });
        (u64::from_le_bytes(*group).wrapping_add(middle.into()), words)
    }
}

/// The spot of a cell.
#[inline(always)]
fn spot(cell: u64) -> u64 {
    // Each 124 cells are followed by 4 spots of a count. This divides by 31 with one product, which is
    // exact below 2^59. The compiler's division is exact for all numbers, and longer.
    const INVERSE: u64 = u64::MAX / HALF_CELL_BYTES as u64 + 1;
    cell + (((u128::from(cell) * u128::from(INVERSE)) >> 64) as u64 & !3)
}

/// As `spot`, by floating point, since vector units have no wide product. Adding 2^52 rounds a
/// number to a whole one, and leaves that in the low bits. It is exact below 2^47.
#[inline(always)]
pub fn spot_in_lane(cell: u64) -> u64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    const HALF: f64 = 4.0 * HALF_CELL_BYTES as f64;
    let centred = f64::from_bits(SHIFT.to_bits() | cell) - SHIFT - (HALF - 1.0) / 2.0;
    cell + 4 * ((centred * HALF.recip() + 1.5 * SHIFT).to_bits() - (1.5 * SHIFT).to_bits())
}

/// The spot that an edge owns: the sum of its three cells, modulo 3, is the position of that spot.
#[inline(always)]
pub fn owned_spot([a, b, c]: [u64; 3], bytes: [u8; 3]) -> u64 {
    let cell = |spot: u64, byte: u8| u64::from(byte) >> (2 * (spot % 4)) & 3;
    let sum = 1u64 << (cell(a, bytes[0]) + cell(b, bytes[1]) + cell(c, bytes[2]));
    // The masks have a bit for each sum that leaves 1, and for each that leaves 2.
    let not_last = core::hint::select_unpredictable(sum & 0b00_1001_0010 != 0, b, a);
    core::hint::select_unpredictable(sum & 0b01_0010_0100 != 0, c, not_last)
}

/// The number of owned cells before a spot, from what [`Ranks::between`] gives. In a damaged file it is
/// any number.
#[inline(always)]
pub fn rank(spot: u64, middle: u64, words: [u64; 4]) -> u64 {
    let count = (words[0] | words[1] << 1).count_ones() + (words[2] | words[3] << 1).count_ones();
    // All ones in the first half, which counts back from the middle, and otherwise zero.
    let back = (spot / 128 % 2).wrapping_sub(1);
    middle.wrapping_add((u64::from(count) ^ back).wrapping_sub(back))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spots_are_exact_for_the_largest_files() {
        for start in [0, (1 << 32) - 500, (1 << 41) - 500, (1 << 47) - 1000] {
            for cell in start..start + 1000 {
                let expected = cell / 124 * 128 + cell % 124;
                assert_eq!([spot(cell), spot_in_lane(cell)], [expected; 2]);
            }
        }
    }
}
