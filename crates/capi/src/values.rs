//! The values of a build, as C lays them out.

use std::ffi::c_void;
use std::ops::Range;

use retrieval::raw::{Batch, Collector, NumberType, Signature, ValueSource, quote};
use retrieval::{Key, Kind};

use crate::guard::{Result, slice};
use crate::types::fusefn_bytes;

/// The values of consecutive rows, checked to suit their kind. A label is UTF-8.
pub(crate) enum Values<'a> {
    /// Each has `size` bytes, which may be none, in this machine's order. A float is read as its bits.
    Numbers {
        bytes: &'a [u8],
        size: usize,
        is_signed: bool,
    },
    Labels(Vec<&'a str>),
    Records(Vec<&'a [u8]>),
}

/// The value of one row.
pub(crate) enum Value<'a> {
    Number(i128),
    Label(&'a str),
    Record(&'a [u8]),
}

/// Whether the values of a kind are byte strings, and fails if they cannot have `size` bytes.
fn are_strings(kind: Kind, size: usize) -> Result<bool> {
    let (fits, rule) = match kind.facts().values {
        ValueSource::Labels | ValueSource::Records => return Ok(true),
        ValueSource::Nothing | ValueSource::Rows => (size == 0, "no values, so their size is 0"),
        ValueSource::Numbers(NumberType::Unsigned | NumberType::Signed) => {
            (matches!(size, 1 | 2 | 4 | 8), "integers of 1, 2, 4 or 8 bytes")
        }
        ValueSource::Numbers(NumberType::Float32) => (size == 4, "values of 4 bytes"),
        ValueSource::Numbers(NumberType::Float64) => (size == 8, "values of 8 bytes"),
    };
    let kind = kind.facts().with_article;
    if fits { Ok(false) } else { Err(format!("{kind} takes {rule}, not {size}").into()) }
}

fn label(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| format!("the label {} is not UTF-8", quote(bytes)).into())
}

fn is_signed(kind: Kind) -> bool {
    kind.facts().values == ValueSource::Numbers(NumberType::Signed)
}

/// The integer that these bytes are. A kind without values gives no bytes, which stand for zero.
#[inline(always)]
fn number(bytes: &[u8], is_signed: bool) -> i128 {
    let bits = match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(0, u64::from_ne_bytes),
    };
    let unused = 64 - 8 * bytes.len() as u32;
    if is_signed { ((bits << unused) as i64 >> unused).into() } else { bits.into() }
}

impl<'a> Value<'a> {
    /// The value that is these bytes.
    #[inline(always)]
    pub(crate) fn new(kind: Kind, bytes: &'a [u8]) -> Result<Self> {
        Ok(match (are_strings(kind, bytes.len())?, kind.facts().values) {
            (false, _) => Self::Number(number(bytes, is_signed(kind))),
            (true, ValueSource::Labels) => Self::Label(label(bytes)?),
            (true, _) => Self::Record(bytes),
        })
    }

    /// Fails, naming the key, if a number is too wide for the options.
    #[inline(always)]
    pub(crate) fn check(
        &self,
        collector: &Collector,
        key: &impl Key,
    ) -> std::result::Result<(), retrieval::Error> {
        match *self {
            Self::Number(number) => collector.check(key, number),
            Self::Label(_) | Self::Record(_) => Ok(()),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&self, batch: &mut Batch, signature: Signature, key: &impl Key) {
        match *self {
            Self::Number(number) => batch.push(signature, number as u64),
            Self::Label(label) => batch.push_label(signature, label),
            Self::Record(value) => batch.push_record(signature, key, value),
        }
    }
}

impl<'a> Values<'a> {
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> Value<'a> {
        match *self {
            Self::Numbers { bytes, size, is_signed } => {
                Value::Number(number(&bytes[row * size..][..size], is_signed))
            }
            Self::Labels(ref labels) => Value::Label(labels[row]),
            Self::Records(ref values) => Value::Record(values[row]),
        }
    }
}

/// The caller's array of values.
pub(crate) enum Array<'a> {
    Numbers {
        bytes: &'a [u8],
        size: usize,
    },
    /// Each has its bytes.
    Strings(&'a [fusefn_bytes]),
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
        if !are_strings(kind, size)? {
            let length = count.checked_mul(size).ok_or("there cannot be so many values")?;
            // SAFETY: the caller's promise.
            let bytes = unsafe { slice(start.cast(), length, "values") }?;
            return Ok(Self::Numbers { bytes, size });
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

    pub(crate) fn part(&self, kind: Kind, rows: Range<usize>) -> Result<Values<'a>> {
        match *self {
            Self::Numbers { bytes, size } => {
                let bytes = &bytes[rows.start * size..rows.end * size];
                Ok(Values::Numbers { bytes, size, is_signed: is_signed(kind) })
            }
            Self::Strings(strings) => {
                // SAFETY: the promise that `new` was given.
                let strings = strings[rows].iter().map(|each| unsafe { each.bytes("a value") });
                if kind.facts().values == ValueSource::Labels {
                    strings.map(|each| label(each?)).collect::<Result<_>>().map(Values::Labels)
                } else {
                    strings.collect::<Result<_>>().map(Values::Records)
                }
            }
        }
    }
}
