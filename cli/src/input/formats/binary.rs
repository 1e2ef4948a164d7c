//! Records of a fixed width.

use anyhow::{Result, ensure};
use retrieval::KeyType;
use retrieval::raw::{NumberType, Spelling};

use crate::input::cutting::cutter::{Cutter, Framing};
use crate::input::fields::records::Records;
use crate::input::fields::value::fitting;
use crate::input::record::{Key, Record, Schema, Value, Values};
use crate::input::request::Request;
use crate::input::source::foreign::NUMPY_MAGIC;
use crate::input::source::stream::Peeked;

#[derive(Clone, Copy, Debug)]
pub struct Widths {
    key: usize,
    value: usize,
}

/// Reads as far as the first record.
pub fn open(mut content: Peeked, request: &Request<'_>) -> Result<(Cutter, Widths)> {
    let flags = request.flags;
    let value = flags.value_bytes.unwrap_or(match request.schema.values {
        Values::None => 0,
        Values::Float32 => 4,
        _ => 8,
    });
    let widths = Widths { key: flags.key_bytes.unwrap_or(8) as usize, value: value as usize };
    request.describe(
        "format",
        format!("binary records, with {} bytes of key and {value} of value", widths.key),
    );
    let skip = if content.start.starts_with(NUMPY_MAGIC) {
        ensure!(
            !request.schema.values.are_floats(),
            "it is a NumPy file, which is read only for integers: build from Python"
        );
        numpy_header(&mut content, widths)?
    } else {
        0
    };
    Ok((
        Cutter::new(content.into_stream(skip), Framing::Fixed(widths.record()), request.eager),
        widths,
    ))
}

/// The length of the header of a NumPy file. Fails unless its array is records of these widths.
fn numpy_header(content: &mut Peeked, widths: Widths) -> Result<usize> {
    content.read_to(1 << 16)?;
    // The header ends with a Python dictionary, which ends with a line feed.
    let end = content.start.iter().skip(12).position(|&byte| byte == b'\n').map_or(0, |at| at + 13);
    let header = String::from_utf8_lossy(&content.start[..end]).replace(' ', "");
    let shape = header
        .split_once("'shape':(")
        .and_then(|(_, rest)| rest.split_once(')'))
        .map(|(shape, _)| shape.trim_end_matches(','));
    let columns = shape.and_then(|shape| {
        shape.split_once(',').map_or(Some(1), |(_, columns)| columns.parse().ok())
    });
    let is_words = ["'descr':'<u8'", "'descr':'<i8'"].iter().any(|descr| header.contains(descr));
    let is_in_order = columns == Some(1) || header.contains("'fortran_order':False");
    ensure!(
        is_words
            && is_in_order
            && widths.key == 8
            && columns == Some(widths.record() / 8)
            && widths.value.is_multiple_of(8),
        "it is a NumPy file, and must hold 64-bit integers: a list of keys, or for a function a row for each key and its value; \
         save it again with `numpy.save('FILE', numpy.ascontiguousarray(array, '<u8'))`"
    );
    Ok(end)
}

impl Widths {
    fn record(self) -> usize {
        self.key + self.value
    }

    /// The keys and the values of a block, if they are plain 64-bit integers. There may be no values.
    pub fn integers(self, bytes: &[u8], schema: Schema) -> Option<[Vec<u64>; 2]> {
        let words = bytes.as_chunks().0;
        let pairs = words.as_chunks::<2>().0;
        let column = |at: usize| pairs.iter().map(|pair| u64::from_le_bytes(pair[at])).collect();
        match (schema.key_type, self.key, self.value, schema.values) {
            (KeyType::U64, 8, 0, _) => {
                Some([words.iter().copied().map(u64::from_le_bytes).collect(), Vec::new()])
            }
            (KeyType::U64, 8, 8, Values::Numbers(_)) => Some([column(0), column(1)]),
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
        for record in bytes.chunks_exact(self.record()) {
            let (key, value) = record.split_at(self.key);
            let key = match key_type.spelling() {
                Spelling::Integer => Key::Integer(little_endian(key)),
                Spelling::Verbatim | Spelling::Hexadecimal | Spelling::Bases => Key::Bytes(key),
            };
            let value = match values {
                Values::Numbers(bits) => Value::unsigned(fitting(little_endian(value), bits)?),
                Values::Signed => {
                    let unused = 64 - 8 * self.value as u32;
                    Value::signed((little_endian(value) as i64) << unused >> unused)
                }
                Values::Float32 => Value::Number(little_endian(value), NumberType::Float32),
                Values::Float64 => Value::Number(little_endian(value), NumberType::Float64),
                Values::Bytes => Value::Bytes(value),
                // The flags were checked: binary records have no labels.
                Values::None | Values::Labels => Value::None,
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
