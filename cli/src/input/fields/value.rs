//! From a field to a number.

use retrieval::raw::{Given, Misfit, NumberCodec, NumberType, quote};

use super::numbers::{Mark, decimal, looks_numeric, plain, whole};
use super::text::trim;
use crate::input::record::{Value, Values};

/// The value of a field in its usual spelling. Any other is left to [`parse_number`].
#[inline(always)]
pub fn quick_number(text: &[u8], values: Values, mark: Mark) -> Option<Value<'static>> {
    let float = |number_type: NumberType| {
        let bits = number_type.encode(Given::Decimal(str::from_utf8(text).ok()?), 64).ok()?;
        (mark == Mark::Point).then_some(Value::Number(bits, number_type))
    };
    match values {
        Values::Numbers(bits) => {
            decimal(text).filter(|number| number.unbounded_shr(bits) == 0).map(Value::unsigned)
        }
        Values::Signed => atoi_simd::parse::<i64, false, false>(text).ok().map(Value::signed),
        Values::Float32 => float(NumberType::Float32),
        Values::Float64 => float(NumberType::Float64),
        Values::None | Values::Labels | Values::Bytes => None,
    }
}

/// Reads a number in any spelling.
pub fn parse_number(field: &[u8], values: Values, mark: Mark) -> Result<Value<'static>, String> {
    let truth =
        ["false", "true"].iter().position(|word| trim(field).eq_ignore_ascii_case(word.as_bytes()));
    let text = truth.map(|truth| truth.to_string()).or_else(|| plain(field, mark));
    let given = match text.as_deref() {
        Some(text) if values.are_floats() => Some(Given::Decimal(text)),
        text => text.and_then(whole).map(Given::Integer),
    };
    given.and_then(|given| store(given, values).ok()).ok_or_else(|| {
        format!("the value {} {}", quote(field), refusal(field, text.as_deref(), values))
    })
}

/// A number as the kind stores it.
#[inline(always)]
pub fn store(given: Given<'_>, values: Values) -> Result<Value<'static>, Misfit> {
    let (number_type, width) = match values {
        Values::Numbers(bits) => (NumberType::Unsigned, bits),
        Values::Signed => (NumberType::Signed, 64),
        Values::Float32 => (NumberType::Float32, 64),
        Values::Float64 => (NumberType::Float64, 64),
        Values::None | Values::Labels | Values::Bytes => return Err(Misfit::WrongType),
    };
    number_type.encode(given, width).map(|bits| Value::Number(bits, number_type))
}

/// Says why a field cannot be stored, and which flag would take it. `text` is its plain form.
#[cold]
fn refusal(field: &[u8], text: Option<&str>, values: Values) -> String {
    const AS_TEXT: &str = "to store text, use --values label or build a map";
    let float = text.and_then(|text| text.parse::<f64>().ok());
    match (text.and_then(whole), float, values) {
        (Some(number @ 1..), _, Values::Numbers(bits)) => {
            format!("does not fit in {bits} bits: it needs --bits {}", number.ilog2() + 1)
        }
        (Some(1..), _, Values::Signed) => "is beyond 2^63 - 1; for numbers up to 2^64 - 1, use --values uint".into(),
        (Some(number), _, Values::Numbers(_)) if i64::try_from(number).is_ok() => "is negative; use --values int".into(),
        (_, Some(number), Values::Float32) if number.is_normal() => "is not within the range of a float32; use --values float64".into(),
        (_, Some(_), Values::Float32 | Values::Float64) => format!("is not within the range of a float64; {AS_TEXT}"),
        (_, Some(_), _) if field.iter().all(|byte| b"0123456789+- ".contains(byte)) => format!("does not fit in 64 bits; {AS_TEXT}"),
        (_, Some(number), _) if number.fract() == 0.0 => {
            "may have lost digits: export the column as whole numbers, or use --values float64".into()
        }
        (_, Some(_), _) => "is not a whole number; use --values float32 or --values float64".into(),
        _ if text.is_none() && plain(field, Mark::Point).is_some() && plain(field, Mark::Comma).is_some() => {
            "has a mark that could part the decimals or the thousands: export numbers without thousands, or give \
             --verbatim to take a point as decimal".into()
        }
        _ if text.is_none() && looks_numeric(field) && plain(field, Mark::Unknown).is_some() => {
            "has a decimal mark that the file's other numbers, or its delimiter, rule out: use one mark for all".into()
        }
        _ => format!("is not a number; {AS_TEXT} (--key and --value choose other columns)"),
    }
}
