//! Records of a fixed width, and NumPy's arrays of them.

use std::io::{self, Read};

use anyhow::{Context, Result, ensure};
use retrieval::KeyType;
use retrieval::raw::{Given, NumberType, Spelling};

use crate::input::cutting::cutter::{Cutter, Framing};
use crate::input::fields::numbers::Mark;
use crate::input::fields::records::Records;
use crate::input::fields::typed::Field;
use crate::input::fields::value::{parse_number, store};
use crate::input::record::{Key, Record, Schema, Value, Values};
use crate::input::request::Request;
use crate::input::source::foreign::{NUMPY_MAGIC, NUMPY_ROWS};
use crate::input::source::stream::{Peeked, Stream};

#[derive(Clone, Copy)]
pub struct Layout {
    /// The bytes of a key and of a value.
    key: usize,
    value: usize,
    /// Whether the integers are signed, if the file says.
    is_signed: Option<bool>,
}

/// Reads as far as the first record.
pub fn open(mut content: Peeked, request: &Request<'_>) -> Result<(Cutter, Layout)> {
    let (flags, values) = (request.flags, request.schema.values);
    let value = flags.value_bytes.unwrap_or(match values {
        Values::None => 0,
        Values::Float32 => 4,
        _ => 8,
    });
    let mut layout = Layout {
        key: flags.key_bytes.unwrap_or(8) as usize,
        value: value as usize,
        is_signed: None,
    };
    request.describe(
        "format",
        format!("binary records, with {} bytes of key and {value} of value", layout.key),
    );
    let stream = if content.start.starts_with(NUMPY_MAGIC) {
        content.read_to(1 << 16)?;
        let fits = |array: &Array| layout.key == 8 && array.columns * 8 == layout.record() as u64;
        let array = Array::of(&content.start).filter(fits).with_context(|| {
            format!("it is a NumPy file, but not a list of 64-bit keys or, for a function, a row for each key and its value: {NUMPY_ROWS}")
        })?;
        layout.is_signed = Some(array.is_signed);
        Box::new(Counted(
            content.into_stream(array.start),
            array.rows.saturating_mul(layout.record() as u64),
        ))
    } else {
        content.into_stream(0)
    };
    ensure!(
        layout.is_signed.is_none() || request.schema.key_type.is_integer(),
        "a NumPy file has integer keys"
    );
    Ok((Cutter::new(stream, Framing::Fixed(layout.record()), request.eager), layout))
}

/// What to do with a NumPy file that was given as text.
pub fn numpy_advice(start: &[u8]) -> String {
    match Array::of(start) {
        Some(Array { columns: 1 | 2, .. }) => {
            "it is a NumPy file of 64-bit integers: give --format u64le".into()
        }
        _ => format!("it is a NumPy file: {NUMPY_ROWS}"),
    }
}

/// A NumPy array of 64-bit integers, row after row.
struct Array {
    start: usize,
    rows: u64,
    columns: u64,
    is_signed: bool,
}

impl Array {
    fn of(file: &[u8]) -> Option<Self> {
        // The header ends with a Python dictionary, which ends with a line feed.
        let start = file.iter().skip(12).position(|&byte| byte == b'\n')? + 13;
        let header = String::from_utf8_lossy(&file[..start]).replace(' ', "");
        let shape = header.split_once("'shape':(")?.1.split_once(')')?.0.trim_end_matches(',');
        let (rows, columns) = shape.split_once(',').unwrap_or((shape, "1"));
        let is_signed = header.contains("'descr':'<i8'");
        let is_in_order = columns == "1" || header.contains("'fortran_order':False");
        let array = Self {
            start,
            rows: rows.parse().ok()?,
            columns: columns.parse::<u32>().ok()?.into(),
            is_signed,
        };
        (is_in_order && (is_signed || header.contains("'descr':'<u8'"))).then_some(array)
    }
}

/// A stream that must have just this many more bytes.
struct Counted(Stream, u64);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1 = match self.1.checked_sub(count as u64) {
            None => {
                return Err(io::Error::other(
                    "more follows the array that its header describes: save one array in a file",
                ));
            }
            Some(1..) if count == 0 => {
                return Err(io::Error::other(
                    "it is truncated: the array is shorter than its header says",
                ));
            }
            Some(left) => left,
        };
        Ok(count)
    }
}

impl Layout {
    fn record(self) -> usize {
        self.key + self.value
    }

    /// The keys and the values of a block, if they are plain 64-bit integers. There may be no values.
    pub fn integers(self, bytes: &[u8], schema: Schema) -> Option<[Vec<u64>; 2]> {
        let words = bytes.as_chunks().0;
        let pairs = words.as_chunks::<2>().0;
        let column = |at: usize| pairs.iter().map(|pair| u64::from_le_bytes(pair[at])).collect();
        match (schema.key_type, self.key, self.value, schema.values) {
            _ if self.is_signed == Some(true) => None,
            (KeyType::U64 | KeyType::Hashed, 8, 0, _) => {
                Some([words.iter().copied().map(u64::from_le_bytes).collect(), Vec::new()])
            }
            (KeyType::U64 | KeyType::Hashed, 8, 8, Values::Numbers(_)) => {
                Some([column(0), column(1)])
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn parse(
        self,
        bytes: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let Schema { key_type, values, .. } = records.schema;
        let typed = |bytes: &[u8], is_signed: bool| {
            let (word, unused) = (little_endian(bytes), 64 - 8 * bytes.len().max(1) as u32);
            if is_signed {
                Field::Signed((word as i64) << unused >> unused)
            } else {
                Field::Unsigned(word)
            }
        };
        for (at, record) in bytes.chunks_exact(self.record()).enumerate() {
            records.locate(at * record.len()..(at + 1) * record.len(), 1);
            let (bytes, value) = record.split_at(self.key);
            let key = match (key_type.spelling(), self.is_signed) {
                (Spelling::Integer, Some(true)) => Key::Signed(little_endian(bytes) as i64),
                (Spelling::Integer, _) => Key::Integer(little_endian(bytes)),
                _ => Key::Bytes(bytes),
            };
            let value = match (values, self.is_signed) {
                // The flags were checked: binary records have no labels.
                (Values::None | Values::Labels, _) => Value::None,
                (Values::Bytes, _) => Value::Bytes(value),
                (Values::Float32, None) => Value::Number(little_endian(value), NumberType::Float32),
                (Values::Float64, None) => Value::Number(little_endian(value), NumberType::Float64),
                (_, is_signed) => {
                    let field = typed(value, is_signed.unwrap_or(values == Values::Signed));
                    store(field.number(true).unwrap_or(Given::Nothing), values).or_else(|_| {
                        parse_number(field.spelled(&mut Vec::new()), values, Mark::Point)
                    })?
                }
            };
            records.ready(key, value);
            records.line += 1;
        }
        Ok(())
    }
}

#[inline(always)]
fn little_endian(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(word) => u64::from_le_bytes(word),
        Err(_) => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
