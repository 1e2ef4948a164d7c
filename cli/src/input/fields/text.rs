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

/// Whether there is nothing but ASCII white space, or the end-of-file mark of DOS. Other spaces, such as
/// U+2028, are tokens in many a vocabulary.
#[inline(always)]
pub fn is_blank(text: &[u8]) -> bool {
    !text.first().is_some_and(u8::is_ascii_graphic) && matches!(text.trim_ascii(), [] | [0x1A])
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

/// An integer in the spelling of a tool that took it for a float: `101.0` from pandas, or `1e+05` from R.
/// `None` if it may have lost digits on the way.
pub fn integer_as_float(text: &[u8]) -> Option<i64> {
    const EXACT_UP_TO: f64 = (1u64 << 53) as f64;
    let text = str::from_utf8(text)
        .ok()
        .filter(|text| text.starts_with(|first: char| first.is_ascii_digit() || first == '-'))?;
    let number =
        text.parse::<f64>()
            .ok()
            .filter(|number| number.fract() == 0.0 && number.abs() < EXACT_UP_TO)? as i64;
    // Three zeros could be thousands. R writes an exponent only where that is shorter, and drops no digit.
    // A spreadsheet, which does drop digits, writes a capital E.
    let is_exact = text
        .strip_suffix(".0")
        .or(text.strip_suffix(".00"))
        .is_some_and(|whole| whole.parse() == Ok(number))
        || (text.contains("e+") && text.len() < number.to_string().len());
    is_exact.then_some(number)
}
