//! Reading the value plane of a minimal perfect hash: two-bit cells, with counts in the same lines.
//!
//! The *rank* of a cell is the number of owned cells before it. The *spot* of a cell is its place in the
//! plane, in steps of two bits. It is a little more than the cell's number, since the counts take room.

use fuse_core::hints::prefetch_far;

use super::parameters::ranked::{GROUP_LINES, HALF_CELL_BYTES, LINE_BYTES};
use crate::constructions::lanes::{LANES, PerLane};
use crate::sys::bytes::u64_at;
use crate::sys::cpu::Cpu;

/// For each spot of a line, the low bit of each cell that lies between it and the middle of the line.
/// They are all in the spot's own half.
static BETWEEN: [[u64; 4]; 256] = {
    let mut masks = [[0; 4]; 256];
    let mut pair = 0;
    while pair < 256 * 4 * HALF_CELL_BYTES {
        let (spot, cell) = (pair % 256, pair / 256);
        if (cell < spot % 128) == (spot >= 128) {
            masks[spot][cell / 32] |= 1 << (2 * (cell % 32));
        }
        pair += 1;
    }
    masks
};

/// For each of the three positions in an edge, a number for each lane.
pub(super) type Spots = [PerLane; 3];

#[derive(Clone, Copy)]
pub(super) struct Ranks<'a> {
    lines: &'a [[u8; LINE_BYTES]],
    /// The rank of the first cell of each group of lines.
    groups: &'a [[u8; 8]],
}

impl<'a> Ranks<'a> {
    pub(super) fn new(lines: &'a [u8], groups: &'a [u8]) -> Self {
        Self { lines: lines.as_chunks().0, groups: groups.as_chunks().0 }
    }

    /// The rank of the cell that each lane owns. Meanwhile it prefetches the `next` spots.
    ///
    /// Loops that only read alternate with loops that only compute, so that the latter vectorise.
    pub(super) fn rank_lanes(
        self,
        cpu: Cpu,
        spots: &Spots,
        next: Option<&Spots>,
        ranks: &mut PerLane,
    ) {
        let edge = |spots: &Spots, lane: usize| spots.each_ref().map(|spots| spots[lane]);
        cpu.run(
            #[inline(always)]
            move || {
                let (mut bytes, mut owned) = ([[0; LANES]; 3], [0; LANES]);
                let first = self.lines.as_flattened().as_ptr();
                let fetch = |spot: u64| prefetch_far(first.wrapping_add(spot as usize / 4));
                for lane in 0..LANES {
                    next.inspect(|next| fetch(next[0][lane]));
                    for (bytes, spot) in bytes.iter_mut().zip(edge(spots, lane)) {
                        bytes[lane] = self.byte(spot);
                    }
                }
                for lane in 0..LANES {
                    owned[lane] =
                        owned_spot(edge(spots, lane), bytes.each_ref().map(|bytes| bytes[lane]));
                }
                let (mut words, mut middles) = ([[0; 4]; LANES], [0; LANES]);
                for lane in 0..LANES {
                    next.inspect(|next| edge(next, lane)[1..].iter().copied().for_each(fetch));
                    (middles[lane], words[lane]) = self.between(owned[lane]);
                }
                for lane in 0..LANES {
                    ranks[lane] = rank(owned[lane], middles[lane], words[lane]);
                }
            },
        );
    }

    /// The rank of the cell that any edge owns. That of a listed key has just one cell.
    pub(super) fn rank_of(&self, cpu: Cpu, edge: &[u64]) -> u64 {
        match *edge {
            [a, b, c] => self.rank_of_edge(cpu, [a, b, c]),
            _ => self.rank_at(cpu, spot(edge[0])),
        }
    }

    /// The rank of the cell that an edge of three owns.
    #[inline(always)]
    pub(super) fn rank_of_edge(&self, cpu: Cpu, [a, b, c]: [u64; 3]) -> u64 {
        let [a, b, c] = [spot(a), spot(b), spot(c)];
        self.rank_at(cpu, owned_spot([a, b, c], [self.byte(a), self.byte(b), self.byte(c)]))
    }

    #[inline(always)]
    fn rank_at(&self, cpu: Cpu, spot: u64) -> u64 {
        cpu.run(
            #[inline(always)]
            move || {
                let (middle, words) = self.between(spot);
                rank(spot, middle, words)
            },
        )
    }

    #[inline(always)]
    fn byte(&self, spot: u64) -> u8 {
        self.lines.as_flattened()[spot as usize / 4]
    }

    /// The rank of the middle of a spot's line, and a bit for each owned cell between the two.
    #[inline(always)]
    fn between(&self, spot: u64) -> (u64, [u64; 4]) {
        let (index, half) = ((spot / 256) as usize, (spot / 128 % 2) as usize);
        let (line, group) = (&self.lines[index], &self.groups[index / GROUP_LINES as usize]);
        let middle = u16::from_le_bytes([line[HALF_CELL_BYTES], line[LINE_BYTES - 1]]);
        let words = std::array::from_fn(|word| {
            let cells = u64_at(line, 32 * half + 8 * word);
            (cells | cells >> 1) & BETWEEN[spot as usize % 256][word]
        });
        (u64::from_le_bytes(*group).wrapping_add(middle.into()), words)
    }
}

#[inline(always)]
fn spot(cell: u64) -> u64 {
    // Each 124 cells are followed by 4 spots of a count. This divides by 31 with one product, which is
    // exact below 2^59. The compiler's division is exact for all numbers, and longer.
    const INVERSE: u64 = u64::MAX / HALF_CELL_BYTES as u64 + 1;
    cell + (((u128::from(cell) * u128::from(INVERSE)) >> 64) as u64 & !3)
}

/// As [`spot`], by floating point, since vector units have no wide product. Adding 2^52 rounds a
/// number to a whole one, and leaves that in the low bits. It is exact below 2^47.
#[inline(always)]
fn spot_in_lane(cell: u64) -> u64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    const HALF: f64 = 4.0 * HALF_CELL_BYTES as f64;
    let centred = f64::from_bits(SHIFT.to_bits() | cell) - SHIFT - (HALF - 1.0) / 2.0;
    cell + 4 * ((centred * HALF.recip() + 1.5 * SHIFT).to_bits() - (1.5 * SHIFT).to_bits())
}

/// Sets `spots` to those of the cells.
pub(super) fn find_spots(cpu: Cpu, cells: &Spots, spots: &mut Spots) {
    cpu.run(
        #[inline(always)]
        || {
            for (spot, &cell) in spots.as_flattened_mut().iter_mut().zip(cells.as_flattened()) {
                *spot = spot_in_lane(cell);
            }
        },
    );
}

/// The spot that an edge owns: the one at the sum of its three cells, modulo 3.
#[inline(always)]
fn owned_spot([a, b, c]: [u64; 3], bytes: [u8; 3]) -> u64 {
    let cell = |spot: u64, byte: u8| u64::from(byte) >> (2 * (spot % 4)) & 3;
    let sum = 1u64 << (cell(a, bytes[0]) + cell(b, bytes[1]) + cell(c, bytes[2]));
    // The masks have the sums that leave 1, and those that leave 2.
    let not_last = std::hint::select_unpredictable(sum & 0b00_1001_0010 != 0, b, a);
    std::hint::select_unpredictable(sum & 0b01_0010_0100 != 0, c, not_last)
}

/// The number of owned cells before a spot, from what [`Ranks::between`] gives. In a damaged file it is
/// any number.
#[inline(always)]
fn rank(spot: u64, middle: u64, words: [u64; 4]) -> u64 {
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
