//! From a field to a value.

use retrieval::raw::{Given, Misfit, NumberType, quote};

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
    NumberType::Unsigned.encode(Given::Integer(value.into()), bits).map_err(|_| {
        format!(
            "the value {value} does not fit in {bits} bits: it needs --bits {}",
            value.ilog2() + 1
        )
    })
}

#[inline(never)]
fn unusual_value(field: &[u8], point_is_decimal: bool) -> Result<u64, String> {
    let bits = encode_whole(NumberType::Unsigned, field, point_is_decimal)?;
    bits.ok_or_else(|| refusal(field, "a whole number from 0 to 2^64 - 1"))
}

/// Reads a value for `--values int`.
#[inline]
pub fn parse_signed(text: &[u8], point_is_decimal: bool) -> Result<i64, String> {
    if let Ok(number) = atoi_simd::parse::<i64, false, false>(text) {
        return Ok(number);
    }
    let bits = encode_whole(NumberType::Signed, text, point_is_decimal)?;
    bits.map(u64::cast_signed).ok_or_else(|| refusal(text, "a whole number from -2^63 to 2^63 - 1"))
}

/// The bits of a whole number, if the type can hold it.
fn encode_whole(
    number_type: NumberType,
    field: &[u8],
    point_is_decimal: bool,
) -> Result<Option<u64>, String> {
    let number = whole_number(field, point_is_decimal)?;
    Ok(number.and_then(|number| number_type.encode(Given::Integer(number), 64).ok()))
}

/// A whole number in any spelling. Fails if it could be two.
fn whole_number(field: &[u8], point_is_decimal: bool) -> Result<Option<i128>, String> {
    let text = trim(field);
    if let Some(truth) =
        [&b"false"[..], b"true"].iter().position(|word| text.eq_ignore_ascii_case(word))
    {
        return Ok(Some(truth as i128));
    }
    let (whole, fraction) =
        text.split_at(text.iter().position(|&byte| byte == b'.').unwrap_or(text.len()));
    let number = match whole {
        _ if fraction.iter().skip(1).any(|&digit| digit != b'0') => None,
        [b'-', digits @ ..] if !digits.starts_with(b"+") => {
            integer(digits).map(|size| -i128::from(size))
        }
        _ => integer(whole).map(i128::from),
    };
    match number.or_else(|| integer_as_float(text).map(i128::from)) {
        Some(value @ (-999..=-1 | 1..=999)) if fraction == b".000" && !point_is_decimal => {
            Err(format!(
                "the value {} could be {value} or {value}000: write it without the point, or keep it as text with --values label",
                quote(field)
            ))
        }
        number => Ok(number),
    }
}

/// Reads the bits of a float of either width.
#[inline]
pub fn parse_float(field: &[u8], number_type: NumberType) -> Result<u64, String> {
    let text = str::from_utf8(trim(field)).unwrap_or_default();
    let wanted = if number_type == NumberType::Float64 { "a float64" } else { "a float32" };
    number_type.encode(Given::Decimal(text), 64).map_err(|misfit| match misfit {
        Misfit::OutOfRange => refusal(field, &format!("within the range of {wanted}")),
        Misfit::WrongType => refusal(field, wanted),
    })
}

/// Whether a number has one point, with up to three digits before it and just three after.
pub fn may_have_thousands(field: &[u8]) -> bool {
    let digits = trim(field).strip_prefix(b"-").unwrap_or(trim(field));
    matches!(digits, [b'1'..=b'9', .., b'.', _, _, b'0'..=b'9'] if digits.len() <= 7)
}

/// Says that a field is not what was `wanted`, and which flag would take it.
#[cold]
fn refusal(field: &[u8], wanted: &str) -> String {
    let text = String::from_utf8_lossy(trim(field));
    let is_digits = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-".contains(&byte));
    let is_float =
        |number: f64| number.is_normal() || !text.bytes().any(|byte| (b'1'..=b'9').contains(&byte));
    let flag = match whole_number(field, true) {
        Ok(Some(number)) if !wanted.contains("float") && i64::try_from(number).is_ok() => {
            "for signed numbers, use --values int; "
        }
        Ok(Some(0..)) if !wanted.contains("float") => {
            "for numbers up to 2^64 - 1, use --values uint; "
        }
        _ if !text.parse().is_ok_and(is_float) => "",
        _ if wanted.contains("float") => "use --values float64; ",
        // A float would lose some digits of a long integer.
        _ if is_digits => "",
        _ => "for such numbers, use --values float32 or --values float64; ",
    };
    format!(
        "the value {} is not {wanted}; {flag}to store text, use --values label or build a map \
         (--key and --value choose other columns)",
        quote(field)
    )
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
