//! Mixers and a generator that give the same numbers on every platform and in every release.

use std::ops::Range;

const FIRST: u64 = 0xBF58_476D_1CE4_E5B9;
const SECOND: u64 = 0x94D0_49BB_1331_11EB;

/// 2^64 divided by the golden ratio, made odd.
pub const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The finaliser of SplitMix64 (Steele, Lea and Flood; constants by Stafford). It is a bijection.
#[inline(always)]
pub const fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(FIRST);
    let word = (word ^ (word >> 27)).wrapping_mul(SECOND);
    word ^ (word >> 31)
}

/// The inverse of [`mix`].
pub const fn unmix(word: u64) -> u64 {
    const fn unshift(word: u64, by: u32) -> u64 {
        word ^ (word >> by) ^ (word >> (2 * by))
    }
    let word = unshift(word, 31).wrapping_mul(const { inverse(SECOND) });
    unshift(unshift(word, 27).wrapping_mul(const { inverse(FIRST) }), 30)
}

/// Another bijection, in half the instructions. A product carries every bit upwards, and swapping the bytes
/// brings the top ones down again. The square in the middle is needed: with constant factors alone, some
/// regular sets of keys keep a pattern, and make a file up to a quarter larger.
#[inline(always)]
pub const fn stir(word: u64) -> u64 {
    let word = word.wrapping_mul(FIRST).swap_bytes();
    word.wrapping_mul(word.wrapping_mul(2).wrapping_add(1)).swap_bytes().wrapping_mul(FIRST)
}

/// The inverse of [`stir`].
pub fn unstir(word: u64) -> u64 {
    const BACK: u64 = inverse(FIRST);
    let squared = word.wrapping_mul(BACK).swap_bytes();
    // Solves x = squared - 2x². Each round gets two more bits right.
    let word = (0..32).fold(0u64, |x, _| squared.wrapping_sub(x.wrapping_mul(x << 1)));
    word.swap_bytes().wrapping_mul(BACK)
}

/// Newton's method modulo 2^64: each round doubles the number of correct bits.
const fn inverse(odd: u64) -> u64 {
    let mut guess = odd;
    while guess.wrapping_mul(odd) != 1 {
        guess = guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)));
    }
    guess
}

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
    fn stirring_can_be_undone() {
        assert!(
            (0..10_000).flat_map(|word| [word, mix(word)]).all(|word| unstir(stir(word)) == word)
        );
    }

    #[test]
    fn matches_the_first_output_of_splitmix64() {
        assert_eq!(Random::new(0).word(), 0xE220_A839_7B1D_CDAF);
    }

    #[test]
    fn unmix_undoes_mix() {
        let mut random = Random::new(1);
        for word in [0, 1, u64::MAX].into_iter().chain((0..1000).map(|_| random.word())) {
            assert_eq!(unmix(mix(word)), word);
        }
    }
}
