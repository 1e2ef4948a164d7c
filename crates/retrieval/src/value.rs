//! The values of functions: their Rust types, and their text.

use std::fmt::{Display, LowerExp};

/// An integer or a `bool`. A [`Function`](crate::Function) can store one that is not negative, and an
/// [`IntFunction`](crate::IntFunction) one that fits in an `i64`.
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

/// What the 64 bits of a function's value stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberType {
    /// A whole number from 0.
    Unsigned,
    /// A whole number in two's complement. The file has its distance from the least.
    Signed,
    /// The bits of an `f32`.
    Float32,
    /// The bits of an `f64`.
    Float64,
}

#[doc(hidden)]
impl NumberType {
    /// A value as text. A float has the fewest digits that read back as it.
    pub fn spell(self, bits: u64) -> String {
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
