//! Values: their Rust types, the rule for storing a number, and their text.

use std::fmt::{self, Display, LowerExp};

use fusefn_query::kinds::NumberType;

use crate::quote::quote;

/// An integer or a `bool`. A [`Function`](crate::Function) can store one that is not negative, and an
/// [`IntFunction`](crate::IntFunction) one that fits in an `i64`.
///
/// ```
/// assert_eq!(retrieval::Function::build([("ripe", true)])?.get("ripe"), 1);
/// # Ok::<(), retrieval::Error>(())
/// ```
pub trait Value: sealed::Value {}

pub(crate) mod sealed {
    pub trait Value {
        fn number(&self) -> i128;
    }
}

macro_rules! values {
    ($($ty:ty),*) => {$(
        impl Value for $ty {}
        impl sealed::Value for $ty {
            #[inline(always)]
            fn number(&self) -> i128 {
                *self as i128
            }
        }
    )*};
}

values!(bool, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

impl<V: Value> Value for &V {}

impl<V: Value> sealed::Value for &V {
    #[inline(always)]
    fn number(&self) -> i128 {
        (**self).number()
    }
}

/// A value as the caller has it. The builder checks that the kind can store it.
#[derive(Clone, Copy, Debug)]
pub enum Given<'a> {
    /// The row has only a key.
    Nothing,
    /// A whole number, or a boolean as 0 or 1.
    Integer(i128),
    /// A float of 32 bits.
    Float32(f32),
    /// A float of 64 bits.
    Float64(f64),
    /// A number of any size or precision, as text such as `-1.5e30` or `inf`. Only floats take it.
    Decimal(&'a str),
    /// A label, or a map's value.
    Text(&'a str),
    /// The same, if it is not known to be UTF-8.
    Bytes(&'a [u8]),
}

impl Display for Given<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Nothing => f.write_str("(none)"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float32(number) => write!(f, "{number:?}"),
            Self::Float64(number) => write!(f, "{number:?}"),
            Self::Decimal(text) => f.write_str(quote(text).replace('"', "").as_str()),
            Self::Text(text) => f.write_str(&quote(text)),
            Self::Bytes(bytes) => f.write_str(&quote(bytes)),
        }
    }
}

/// Why a value cannot be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// It is not the sort of value that the kind stores.
    WrongType,
    /// It is too large or too small.
    OutOfRange,
}

/// Between numbers and the 64 bits that stand for them.
pub trait NumberCodec {
    /// The bits that stand for a value. An unsigned one must fit in `width` bits.
    ///
    /// A float of the same type is kept bit for bit. Another number is rounded to the nearest float, unless that
    /// would make it zero or infinite.
    fn encode(self, value: Given<'_>, width: u32) -> Result<u64, Misfit>;

    /// A value as text. A float has the fewest digits that read back as it.
    fn spell(self, bits: u64) -> String;
}

impl NumberCodec for NumberType {
    #[inline(always)]
    fn encode(self, value: Given<'_>, width: u32) -> Result<u64, Misfit> {
        let narrow = |number: f32| (u64::from(number.to_bits()), f64::from(number));
        let wide = |number: f64| (number.to_bits(), number);
        let is_ordinary = |number: f64| number != 0.0 && !number.is_infinite();
        let ((bits, rounded), was_ordinary) = match (self, value) {
            (Self::Unsigned, Given::Integer(number)) => {
                let fits = |&number: &u64| number.unbounded_shr(width) == 0;
                return u64::try_from(number).ok().filter(fits).ok_or(Misfit::OutOfRange);
            }
            (Self::Signed, Given::Integer(number)) => {
                return i64::try_from(number).map(i64::cast_unsigned).or(Err(Misfit::OutOfRange));
            }
            (Self::Float32, Given::Integer(number)) => return Ok(narrow(number as f32).0),
            (Self::Float64, Given::Integer(number)) => return Ok(wide(number as f64).0),
            (Self::Float32, Given::Float32(number)) => return Ok(narrow(number).0),
            (Self::Float64, Given::Float32(number)) => return Ok(wide(number.into()).0),
            (Self::Float64, Given::Float64(number)) => return Ok(wide(number).0),
            (Self::Float32, Given::Float64(number)) => (narrow(number as f32), is_ordinary(number)),
            (Self::Float32 | Self::Float64, Given::Decimal(text)) => {
                // Text is parsed at the stored width, since rounding twice could give a neighbouring float.
                let parsed = if self == Self::Float32 {
                    text.parse().map(narrow)
                } else {
                    text.parse().map(wide)
                };
                let mut mantissa = text.bytes().take_while(|byte| !b"eE".contains(byte));
                (
                    parsed.or(Err(Misfit::WrongType))?,
                    mantissa.any(|digit| matches!(digit, b'1'..=b'9')),
                )
            }
            _ => return Err(Misfit::WrongType),
        };
        if was_ordinary && !is_ordinary(rounded) { Err(Misfit::OutOfRange) } else { Ok(bits) }
    }

    fn spell(self, bits: u64) -> String {
        match self {
            Self::Unsigned => bits.to_string(),
            Self::Signed => (bits as i64).to_string(),
            Self::Float32 => spell_float(f32::from_bits(bits as u32), bits >> 31 != 0),
            Self::Float64 => spell_float(f64::from_bits(bits), bits >> 63 != 0),
        }
    }
}

/// Only a very small or very large number gets an exponent, and only if that is shorter.
fn spell_float(number: impl Copy + Into<f64> + Display + LowerExp, is_negative: bool) -> String {
    let (plain, size) = (number.to_string(), number.into().abs());
    match size {
        _ if size.is_nan() && is_negative => format!("-{plain}"),
        1e-4..1e16 => plain,
        _ => std::cmp::min_by_key(plain, format!("{number:e}"), String::len),
    }
}
