//! The fields of a format that has types of its own, such as Parquet.

// Without Parquet, no format makes numbers.
#![cfg_attr(not(feature = "parquet"), allow(dead_code))]

use std::io::Write;

use retrieval::raw::Given;

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Null,
    Text(&'a [u8]),
    /// Bytes that the format does not call text.
    Bytes(&'a [u8]),
    Signed(i64),
    Unsigned(u64),
    Float(f32),
    Double(f64),
    Bool(bool),
}

impl<'a> Field<'a> {
    /// The text that a CSV file would have for it. `room` holds that of a number.
    #[inline]
    pub fn spelled(self, room: &'a mut Vec<u8>) -> &'a [u8] {
        room.clear();
        match self {
            Self::Null => {}
            Self::Text(bytes) | Self::Bytes(bytes) => return bytes,
            Self::Signed(number) => room.extend(itoa::Buffer::new().format(number).as_bytes()),
            Self::Unsigned(number) => room.extend(itoa::Buffer::new().format(number).as_bytes()),
            // Each is the shortest text that reads back at its own width.
            Self::Float(number) => _ = write!(room, "{number}"),
            Self::Double(number) => _ = write!(room, "{number}"),
            Self::Bool(truth) => _ = write!(room, "{truth}"),
        }
        room
    }

    /// Fails if it is a float that cannot name one thing.
    #[inline]
    pub fn check_as_key(self) -> Result<(), String> {
        let (number, digits) = match self {
            Self::Float(number) => (number.into(), f32::MANTISSA_DIGITS),
            Self::Double(number) => (number, f64::MANTISSA_DIGITS),
            _ => return Ok(()),
        };
        match number.abs() {
            size if size < (1u64 << digits) as f64 => Ok(()),
            size if size.is_finite() => Err(format!(
                "the key {number} is a float of 2^{digits} or more, so it may have lost digits: export the column as integers or text"
            )),
            _ => Err(format!("the key is {number}, which names nothing")),
        }
    }

    /// The number that it is, unless its text has to tell. If `is_whole` is wanted, a float is converted exactly.
    #[inline]
    pub fn number(self, is_whole: bool) -> Option<Given<'static>> {
        match self {
            Self::Null | Self::Text(_) | Self::Bytes(_) => None,
            Self::Signed(number) => Some(Given::Integer(number.into())),
            Self::Unsigned(number) => Some(Given::Integer(number.into())),
            Self::Bool(truth) => Some(Given::Integer(truth.into())),
            Self::Float(number) if is_whole => Self::Double(number.into()).number(true),
            Self::Double(number) if is_whole => {
                (number.fract() == 0.0).then_some(Given::Integer(number as i128))
            }
            Self::Float(number) => Some(Given::Float32(number)),
            Self::Double(number) => Some(Given::Float64(number)),
        }
    }
}

/// The fields of one column in a block.
#[derive(Clone)]
pub enum Fields {
    Text(Texts),
    Bytes(Texts),
    Signed(Vec<i64>),
    Unsigned(Vec<u64>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    Bool(Vec<bool>),
}

impl Fields {
    #[inline(always)]
    pub fn get(&self, index: usize) -> Field<'_> {
        match self {
            Self::Text(all) => Field::Text(all.get(index)),
            Self::Bytes(all) => Field::Bytes(all.get(index)),
            Self::Signed(all) => Field::Signed(all[index]),
            Self::Unsigned(all) => Field::Unsigned(all[index]),
            Self::Float(all) => Field::Float(all[index]),
            Self::Double(all) => Field::Double(all[index]),
            Self::Bool(all) => Field::Bool(all[index]),
        }
    }

    /// The number of fields, and about how many bytes they take.
    pub fn size(&self) -> (usize, usize) {
        let (count, bytes) = match self {
            Self::Text(all) | Self::Bytes(all) => (all.len(), all.bytes.len()),
            Self::Signed(all) => (all.len(), 0),
            Self::Unsigned(all) => (all.len(), 0),
            Self::Float(all) => (all.len(), 0),
            Self::Double(all) => (all.len(), 0),
            Self::Bool(all) => (all.len(), 0),
        };
        (count, bytes + 8 * count)
    }
}

/// Byte strings end to end.
#[derive(Clone, Default)]
pub struct Texts {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Adds the string that `write` appends.
    pub fn push_with<T>(&mut self, write: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let outcome = write(&mut self.bytes);
        self.ends.push(self.bytes.len());
        outcome
    }

    #[inline]
    pub fn push(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }
}
