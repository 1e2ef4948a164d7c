//! A generator that gives the same numbers on every platform and in every release.

use std::ops::Range;

pub use fusefn_query::mixers::{GOLDEN, mix, stir, unmix, unstir};

/// The SplitMix64 generator.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    /// Starts a stream. Neighbouring seeds give unrelated streams.
    pub fn new(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// The next 64 bits.
    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN);
        mix(self.0)
    }

    /// A number in `0..limit`.
    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.word()) * limit as u128) >> 64) as usize
    }

    /// Adds `count` random cells of `range` to `edge`, no two the same. A range with fewer gives them all.
    #[inline(always)]
    pub fn draw(&mut self, edge: &mut Vec<u32>, count: usize, range: Range<usize>) {
        let before = edge.len();
        while edge.len() < before + count.min(range.len()) {
            let cell = (range.start + self.below(range.len())) as u32;
            if !edge[before..].contains(&cell) {
                edge.push(cell);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_first_output_of_splitmix64() {
        assert_eq!(Random::new(0).word(), 0xE220_A839_7B1D_CDAF);
    }
}
