//! What is true of any text in a field: its spaces, and whether it is a plain integer.

/// Spaces of any script, and the characters without width that editors leave at the ends of text.
fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}')
}

/// The text without the spaces around it.
#[inline(always)]
pub fn trim(text: &[u8]) -> &[u8] {
    #[inline(never)]
    fn slowly(text: &[u8]) -> &[u8] {
        str::from_utf8(text)
            .map_or(text.trim_ascii(), |text| text.trim_matches(is_space).as_bytes())
    }
    match text {
        [first @ last] | [first, .., last]
            if first.is_ascii_graphic() && last.is_ascii_graphic() =>
        {
            text
        }
        _ => slowly(text),
    }
}

/// Whether there is nothing but spaces, or the end-of-file mark of DOS.
#[inline(always)]
pub fn is_blank(text: &[u8]) -> bool {
    matches!(trim(text), [] | [0x1A])
}

/// Whether text is UTF-8 without zero bytes.
pub fn is_clean(text: &[u8]) -> bool {
    // One pass that vectorises settles it for plain ASCII.
    text.iter().fold(0, |most, byte| byte.wrapping_sub(1).max(most)) < 0x7F
        || (str::from_utf8(text).is_ok() && !text.contains(&0))
}

/// A decimal integer, or a hexadecimal one after `0x`.
#[inline(always)]
pub fn integer(text: &[u8]) -> Option<u64> {
    #[inline(never)]
    fn slowly(text: &[u8]) -> Option<u64> {
        let (digits, radix) = match text {
            [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
            [b'+', digits @ ..] | digits => (digits, 10),
        };
        let step = |sum: u64, &digit: &u8| {
            let digit = char::from(digit).to_digit(radix)?;
            sum.checked_mul(radix.into())?.checked_add(digit.into())
        };
        digits.iter().try_fold(0, step).filter(|_| !digits.is_empty())
    }
    decimal(text).or_else(|| slowly(text))
}

/// The number that plain digits spell.
#[inline(always)]
pub fn decimal(text: &[u8]) -> Option<u64> {
    atoi_simd::parse_pos::<u64, false>(text).ok()
}
