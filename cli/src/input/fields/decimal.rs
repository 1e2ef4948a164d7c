//! Reading plain decimal numbers a word at a time.
//!
//! The lengths in a column vary, so a loop over digits would mispredict its end on most rows.

/// Eight times the digit zero.
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The number that 1 to 24 digits spell, if that is what the text is, and it fits.
#[inline(always)]
pub fn decimal(text: &[u8]) -> Option<u64> {
    let length = text.len();
    let word = |at: usize| text[at..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));
    let half = |at: usize| text[at..].first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));
    let byte = |at: usize| u64::from(text[at]) << (8 * at);
    let append =
        |high: u64, at: usize| high.checked_mul(100_000_000)?.checked_add(digits(word(at), 8)?);
    // The reads overlap, so that each arm serves several lengths.
    match length {
        1..=3 => digits(byte(0) | byte(length / 2) | byte(length - 1), length),
        4..=8 => {
            digits(u64::from(half(0)) | u64::from(half(length - 4)) << (8 * (length - 4)), length)
        }
        9..=16 => append(digits(word(0), length - 8)?, length - 8),
        17..=24 => append(append(digits(word(0), length - 16)?, length - 16)?, length - 8),
        _ => None,
    }
}

/// The number that the first 1 to 8 bytes of a little-endian word spell, if they are digits.
#[inline(always)]
fn digits(word: u64, count: usize) -> Option<u64> {
    let digits = (word ^ ZEROS) << (64 - 8 * count);
    // A byte above 9 has its top bit set, or gets it by this sum.
    let valid = (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 == 0;
    // Each step joins neighbours: into numbers of two digits, then of four, and then of eight.
    let join = |parts: u64, scale: u64, bits: u32| parts.wrapping_mul(scale << bits | 1) >> bits;
    let pairs = join(digits, 10, 8) & 0x00FF_00FF_00FF_00FF;
    let fours = join(pairs, 100, 16) & 0x0000_FFFF_0000_FFFF;
    valid.then_some(join(fours, 10_000, 32))
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;

    use super::*;

    #[test]
    fn it_agrees_with_the_standard_library() {
        let expected = |text: &[u8]| {
            let plain = text.len() <= 24 && text.iter().all(u8::is_ascii_digit);
            str::from_utf8(text).ok()?.parse::<u64>().ok().filter(|_| plain)
        };
        let mut random = Random::new(1);
        let numbers = (0..200).map(|round| u128::from(random.word() >> (round % 64)));
        for number in numbers.chain([0, u64::MAX.into(), 1 << 64, 10u128.pow(24) - 1]) {
            for width in 0..=25 {
                let text = format!("{number:0width$}").into_bytes();
                assert_eq!(decimal(&text), expected(&text));
            }
        }
        for length in 1..=20 {
            for (at, byte) in (0..length).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
                let mut text = b"12345678909876543210"[..length].to_vec();
                text[at] = byte;
                assert_eq!(decimal(&text), expected(&text), "{text:?}");
            }
        }
        assert_eq!(decimal(b""), None);
    }
}
