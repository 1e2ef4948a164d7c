//! The values of a build, as C lays them out.

use std::ffi::c_void;
use std::ops::Range;

use retrieval::Kind;
use retrieval::raw::{Given, NumberType, ValueSource};

use crate::guard::{Result, slice};
use crate::types::fusefn_bytes;

/// What the bytes of one value are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Nothing,
    /// A number in this machine's byte order.
    Number(NumberType),
    String,
}

impl Form {
    /// The form of a kind's values. Fails if they cannot have `size` bytes.
    #[inline(always)]
    pub(crate) fn of(kind: Kind, size: usize) -> Result<Self> {
        let (form, fits, rule) = match kind.facts().values {
            ValueSource::Labels | ValueSource::Records => return Ok(Self::String),
            ValueSource::Nothing | ValueSource::Rows => {
                (Self::Nothing, size == 0, "no values, so their size is 0")
            }
            ValueSource::Numbers(number_type) => {
                let (fits, rule) = match number_type {
                    NumberType::Unsigned | NumberType::Signed => {
                        (matches!(size, 1 | 2 | 4 | 8), "integers of 1, 2, 4 or 8 bytes")
                    }
                    NumberType::Float32 => (size == 4, "values of 4 bytes"),
                    NumberType::Float64 => (size == 8, "values of 8 bytes"),
                };
                (Self::Number(number_type), fits, rule)
            }
        };
        let kind = kind.facts().with_article;
        if fits { Ok(form) } else { Err(format!("{kind} takes {rule}, not {size}").into()) }
    }

    /// The value that these bytes are. There are as many as [`of`](Self::of) was told.
    #[inline(always)]
    pub(crate) fn read(self, bytes: &[u8]) -> Given<'_> {
        let bits = || match *bytes {
            [a] => a.into(),
            [a, b] => u16::from_ne_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
            _ => bytes.try_into().map_or(0, u64::from_ne_bytes),
        };
        match self {
            Self::Nothing => Given::Nothing,
            Self::String => Given::Bytes(bytes),
            Self::Number(NumberType::Unsigned) => Given::Integer(bits().into()),
            Self::Number(NumberType::Signed) => {
                let unused = 64 - 8 * bytes.len() as u32;
                Given::Integer(((bits() << unused) as i64 >> unused).into())
            }
            Self::Number(NumberType::Float32) => Given::Float32(f32::from_bits(bits() as u32)),
            Self::Number(NumberType::Float64) => Given::Float64(f64::from_bits(bits())),
        }
    }
}

/// The caller's array of values.
pub(crate) enum Array<'a> {
    /// Each value has `size` bytes, which may be none.
    Numbers { form: Form, bytes: &'a [u8], size: usize },
    /// Each has its bytes.
    Strings(&'a [fusefn_bytes]),
}

/// The values of consecutive rows, whose pointers have been checked.
pub(crate) enum Values<'a> {
    Numbers { form: Form, bytes: &'a [u8], size: usize },
    Strings(Vec<&'a [u8]>),
}

impl<'a> Array<'a> {
    /// # Safety
    /// Unless it is null, `start` points to `count` values of `size` bytes. If they are byte strings,
    /// each has its bytes. All outlive the result.
    pub(crate) unsafe fn new(
        kind: Kind,
        start: *const c_void,
        count: usize,
        size: usize,
    ) -> Result<Self> {
        let form = Form::of(kind, size)?;
        if form != Form::String {
            let length = count.checked_mul(size).ok_or("there cannot be so many values")?;
            // SAFETY: the caller's promise.
            let bytes = unsafe { slice(start.cast(), length, "values") }?;
            return Ok(Self::Numbers { form, bytes, size });
        }
        if size != size_of::<fusefn_bytes>() {
            let kind = kind.facts().with_article;
            return Err(
                format!("{kind} takes an array of fusefn_bytes, not of {size} bytes each").into()
            );
        }
        // SAFETY: the caller's promise.
        Ok(Self::Strings(unsafe { slice(start.cast(), count, "values") }?))
    }

    pub(crate) fn part(&self, rows: Range<usize>) -> Result<Values<'a>> {
        match *self {
            Self::Numbers { form, bytes, size } => Ok(Values::Numbers {
                form,
                bytes: &bytes[rows.start * size..rows.end * size],
                size,
            }),
            Self::Strings(strings) => {
                // SAFETY: the promise that `new` was given.
                let strings = strings[rows].iter().map(|each| unsafe { each.bytes("a value") });
                strings.collect::<Result<_>>().map(Values::Strings)
            }
        }
    }
}

impl<'a> Values<'a> {
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> Given<'a> {
        match *self {
            Self::Numbers { form, bytes, size } => form.read(&bytes[row * size..][..size]),
            Self::Strings(ref strings) => Given::Bytes(strings[row]),
        }
    }
}
