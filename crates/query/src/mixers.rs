//! Bijections that scramble 64 bits. They are part of the file format.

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
#[inline]
pub const fn unmix(word: u64) -> u64 {
    const fn unshift(word: u64, by: u32) -> u64 {
        word ^ (word >> by) ^ (word >> (2 * by))
    }
    let word = unshift(word, 31).wrapping_mul(const { inverse(SECOND) });
    unshift(unshift(word, 27).wrapping_mul(const { inverse(FIRST) }), 30)
}

/// A quicker bijection than [`mix`]. A product carries every bit upwards, and swapping the bytes
/// brings the top ones down again. The square in the middle is needed: with constant factors alone, some
/// regular sets of keys keep a pattern, and make a file up to a quarter larger.
#[inline(always)]
pub const fn stir(word: u64) -> u64 {
    let word = word.wrapping_mul(FIRST).swap_bytes();
    word.wrapping_mul(word.wrapping_mul(2).wrapping_add(1)).swap_bytes().wrapping_mul(FIRST)
}

/// The inverse of [`stir`].
#[inline]
pub fn unstir(word: u64) -> u64 {
    const BACK: u64 = inverse(FIRST);
    let squared = word.wrapping_mul(BACK).swap_bytes();
    // Solves x = squared - 2x². Each round gets two more bits right.
    let word = (0..32).fold(0u64, |x, _| squared.wrapping_sub(x.wrapping_mul(x << 1)));
    word.swap_bytes().wrapping_mul(BACK)
}

/// The inverse modulo 2^64, by Newton's method: each round doubles the number of correct bits.
pub const fn inverse(odd: u64) -> u64 {
    let mut guess = odd;
    while guess.wrapping_mul(odd) != 1 {
        guess = guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)));
    }
    guess
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_inverse_undoes_its_mixer() {
        for word in (0..10_000).flat_map(|word| [word, !word, mix(word)]) {
            assert_eq!([unmix(mix(word)), unstir(stir(word))], [word; 2]);
        }
    }
}
