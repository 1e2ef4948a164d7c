//! From a field to a value.

use retrieval::raw::quote;

use super::text::{integer, integer_as_float, trim};

/// Reads a value of at most `bits` bits. Unless `point_is_decimal`, a point could also stand between
/// thousands, as in the German 2.000.
#[inline(always)]
pub fn parse_value(text: &[u8], bits: u32, point_is_decimal: bool) -> Result<u64, String> {
    let value = match integer(text) {
        Some(value) => value,
        None => unusual_value(text, point_is_decimal)?,
    };
    fitting(value, bits)
}

#[inline(always)]
pub fn fitting(value: u64, bits: u32) -> Result<u64, String> {
    match value.unbounded_shr(bits) {
        0 => Ok(value),
        _ => Err(format!(
            "the value {value} does not fit in {bits} bits: it needs --bits {}",
            value.ilog2() + 1
        )),
    }
}

#[inline(never)]
fn unusual_value(field: &[u8], point_is_decimal: bool) -> Result<u64, String> {
    let text = trim(field);
    if let Some(truth) =
        [&b"false"[..], b"true"].iter().position(|word| text.eq_ignore_ascii_case(word))
    {
        return Ok(truth as u64);
    }
    let (whole, fraction) =
        text.split_at(text.iter().position(|&byte| byte == b'.').unwrap_or(text.len()));
    let is_whole = fraction.iter().skip(1).all(|&digit| digit == b'0');
    match integer(whole).filter(|_| is_whole).or_else(|| integer_as_float(text)?.try_into().ok()) {
        Some(value @ 1..1000) if fraction == b".000" && !point_is_decimal => Err(format!(
            "the value {} could be {value} or {value}000: write it without the point, or keep it as text with --values label",
            quote(field)
        )),
        Some(value) => Ok(value),
        None => Err(format!(
            "the value {} is not a whole number from 0 to 2^64 - 1; to store text, use --values label \
             (--key and --value choose other columns)",
            quote(field)
        )),
    }
}

/// Whether a field is meant as a number, even if it is none that can be stored.
pub fn looks_numeric(field: &[u8]) -> bool {
    let text = trim(field);
    let of_a_number = |byte: &u8| byte.is_ascii_digit() || b"+-.,' eE%".contains(byte);
    unusual_value(text, true).is_ok()
        || (text.iter().all(of_a_number) && text.iter().any(u8::is_ascii_digit))
}

/// Whether a field could be the name of a column of numbers, and is not a way to write a missing one.
pub fn looks_like_a_name(field: &[u8]) -> bool {
    const MISSING: [&str; 11] =
        ["na", "n/a", "#n/a", "nan", "null", "none", "nil", "\\n", "inf", "yes", "no"];
    let text = String::from_utf8_lossy(trim(field)).to_lowercase();
    let first = text
        .chars()
        .find(|letter| letter.is_alphanumeric() || *letter == char::REPLACEMENT_CHARACTER);
    let is_spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?']);
    first.is_some_and(|first| !first.is_numeric())
        && !MISSING.contains(&&text[..])
        && !is_spreadsheet_error
        && !text.split_whitespace().any(|word| looks_numeric(word.as_bytes()))
}
