//! Decoding one column into typed fields.

use std::collections::VecDeque;
use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::schema::types::ColumnDescriptor;
use retrieval::raw::{Spelling, quote};

use super::damage::damaged;
use super::spelling::{Logical, half, int96_nanos};
use crate::input::fields::typed::{Fields, Texts};
use crate::input::record::LONGEST_RECORD;

pub struct Column {
    /// Its place among the leaves of the schema.
    pub leaf: usize,
    pub name: String,
    /// The definition level of a field that is not null.
    defined: i16,
    /// No fields, of the column's type.
    pub empty: Fields,
    pub logical: Option<Logical>,
    /// Strings that have been decoded and are in no block yet. They share the memory of their page, so
    /// that one long entry of a dictionary is copied only as often as fits in a block.
    waiting: VecDeque<Option<ByteArray>>,
    is_key: bool,
}

/// What a column is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Key(Spelling),
    Number,
    Text,
}

impl Column {
    /// With `bytes_are_text`, a column of bytes that says no more of itself is text.
    pub fn new(
        leaf: usize,
        column: &ColumnDescriptor,
        bytes_are_text: bool,
        purpose: Purpose,
    ) -> Result<Self> {
        use {ConvertedType as C, LogicalType as L};
        let (name, physical) = (quote(column.path().string()), column.physical_type());
        ensure!(
            column.max_rep_level() == 0,
            "the column {name} holds lists, and a key or a value must be one thing"
        );
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        let (text, bytes) = (Fields::Text(Texts::default()), Fields::Bytes(Texts::default()));
        let (empty, logical) = match (column.logical_type_ref(), column.converted_type(), physical)
        {
            (Some(L::Time(time)), _, _) => (text, Some(Logical::Time(nanos(&time.unit)))),
            (Some(L::Timestamp(time)), _, _) => (text, Some(Logical::Timestamp(nanos(&time.unit)))),
            (Some(L::Uuid), _, _) if purpose == Purpose::Key(Spelling::Hexadecimal) => {
                (bytes, None)
            }
            (Some(L::Uuid), _, _) => (text, Some(Logical::Uuid)),
            (Some(L::Float16), _, _) if purpose == Purpose::Number => {
                (Fields::Float(Vec::new()), None)
            }
            (Some(L::Float16), _, _) => (text, Some(Logical::Half)),
            (_, C::DATE, _) => (text, Some(Logical::Date)),
            (_, C::TIME_MILLIS, _) => (text, Some(Logical::Time(1_000_000))),
            (_, C::TIME_MICROS, _) => (text, Some(Logical::Time(1000))),
            (_, C::TIMESTAMP_MILLIS, _) => (text, Some(Logical::Timestamp(1_000_000))),
            (_, C::TIMESTAMP_MICROS, _) => (text, Some(Logical::Timestamp(1000))),
            (_, _, Type::INT96) => (text, Some(Logical::Timestamp(1))),
            (_, C::DECIMAL, Type::INT32 | Type::INT64) if column.type_scale() == 0 => {
                (Fields::Signed(Vec::new()), None)
            }
            (_, C::DECIMAL, _) if purpose == Purpose::Key(Spelling::Integer) => {
                (text, Some(Logical::Whole(column.type_scale().max(0) as usize)))
            }
            (_, C::DECIMAL, _) => {
                (text, Some(Logical::Decimal(column.type_scale().max(0) as usize)))
            }
            (_, C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64, _) => {
                (Fields::Unsigned(Vec::new()), None)
            }
            (_, _, Type::INT32 | Type::INT64) => (Fields::Signed(Vec::new()), None),
            (_, _, Type::BOOLEAN) => (Fields::Bool(Vec::new()), None),
            (_, _, Type::FLOAT) => (Fields::Float(Vec::new()), None),
            (_, _, Type::DOUBLE) => (Fields::Double(Vec::new()), None),
            (_, C::UTF8 | C::ENUM | C::JSON, _) => (text, None),
            (None, C::NONE, _) => (if bytes_are_text { text } else { bytes }, None),
            _ => bail!("the column {name} has a type that cannot be read: export it as text"),
        };
        Ok(Self {
            leaf,
            name,
            defined: column.max_def_level(),
            empty,
            logical,
            waiting: VecDeque::new(),
            is_key: matches!(purpose, Purpose::Key(_)),
        })
    }

    /// How many of the next `count` fields, but at least one, fit in `room` bytes.
    pub fn fitting(
        &mut self,
        reader: &mut ColumnReader,
        count: usize,
        room: usize,
    ) -> Result<usize> {
        let wanted = count.saturating_sub(self.waiting.len());
        let more = match reader {
            ColumnReader::ByteArrayColumnReader(reader) => self.values(reader, wanted)?,
            ColumnReader::FixedLenByteArrayColumnReader(reader) => self
                .values(reader, wanted)?
                .into_iter()
                .map(|string| string.map(Into::into))
                .collect(),
            _ => return Ok(count),
        };
        self.waiting.extend(more);
        let totals = self.waiting.iter().take(count).scan(0, |total, string| {
            *total += string.as_ref().map_or(0, ByteArray::len);
            Some(*total)
        });
        Ok(totals.take_while(|&total| total <= room).count().max(1))
    }

    /// Appends the next `count` fields, which were found [`fitting`](Self::fitting), and the places of the nulls
    /// among them. The first is in `row`.
    pub fn read(
        &mut self,
        reader: &mut ColumnReader,
        count: usize,
        row: u64,
        fields: &mut Fields,
        nulls: &mut Vec<usize>,
    ) -> Result<()> {
        use ColumnReader as R;
        let strings = Vec::from_iter(self.waiting.drain(..count.min(self.waiting.len())));
        let mut step = Step { column: self, row, place: fields.size().0, nulls };
        let number = |number: i128, text: &mut Vec<u8>| self.logical?.spell_number(number, text);
        match (reader, fields) {
            (R::BoolColumnReader(reader), Fields::Bool(all)) => {
                step.numbers(self.values(reader, count)?, all, |truth| truth)
            }
            (R::Int32ColumnReader(reader), Fields::Signed(all)) => {
                step.numbers(self.values(reader, count)?, all, i64::from)
            }
            (R::Int32ColumnReader(reader), Fields::Unsigned(all)) => {
                step.numbers(self.values(reader, count)?, all, |bits| (bits as u32).into())
            }
            (R::Int64ColumnReader(reader), Fields::Signed(all)) => {
                step.numbers(self.values(reader, count)?, all, i64::from)
            }
            (R::Int64ColumnReader(reader), Fields::Unsigned(all)) => {
                step.numbers(self.values(reader, count)?, all, i64::cast_unsigned)
            }
            (R::FloatColumnReader(reader), Fields::Float(all)) => {
                step.numbers(self.values(reader, count)?, all, f32::from)
            }
            (R::DoubleColumnReader(reader), Fields::Double(all)) => {
                step.numbers(self.values(reader, count)?, all, f64::from)
            }
            (R::FixedLenByteArrayColumnReader(_), Fields::Float(all)) => {
                step.numbers(strings, all, |string| half(string.data()).map_or(f32::NAN, f32::from))
            }
            (R::Int32ColumnReader(reader), Fields::Text(all)) => {
                step.texts(self.values(reader, count)?, all, |found, text| {
                    number(found.into(), text)
                })?
            }
            (R::Int64ColumnReader(reader), Fields::Text(all)) => {
                step.texts(self.values(reader, count)?, all, |found, text| {
                    number(found.into(), text)
                })?
            }
            (R::Int96ColumnReader(reader), Fields::Text(all)) => {
                step.texts(self.values(reader, count)?, all, |time, text| {
                    number(int96_nanos(time.data()), text)
                })?
            }
            (
                R::ByteArrayColumnReader(_) | R::FixedLenByteArrayColumnReader(_),
                Fields::Text(all) | Fields::Bytes(all),
            ) => {
                for (string, row) in strings
                    .iter()
                    .zip(row..)
                    .filter_map(|(string, row)| Some((string.as_ref()?.data(), row)))
                {
                    ensure!(
                        string.len() <= LONGEST_RECORD,
                        "record {row}: it is longer than the limit of 16 MiB"
                    );
                    let is_half_key = self.is_key && matches!(self.logical, Some(Logical::Half));
                    ensure!(
                        !is_half_key || half(string).is_some_and(|key| key.to_f32().abs() < 2048.0),
                        "record {row}: the key is no 16-bit float below 2^11, so it may have lost digits: export the column as integers or text"
                    );
                }
                step.texts(strings, all, |string, text| match self.logical {
                    Some(logical) => logical.spell_bytes(string.data(), text),
                    None => text.write_all(string.data()).ok(),
                })?
            }
            _ => bail!("the Parquet data is damaged: the column {} changes its type", self.name),
        }
        Ok(())
    }

    /// Decodes the next `count` fields. A null is `None`.
    fn values<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        count: usize,
    ) -> Result<Vec<Option<T::T>>> {
        let (mut values, mut levels) = (Vec::new(), Vec::new());
        reader.read_records(count, Some(&mut levels), None, &mut values).map_err(damaged)?;
        let nulls = levels.iter().filter(|&&level| level < self.defined).count();
        ensure!(
            values.len() + nulls == count,
            "the Parquet data is damaged: the column {} ends too soon",
            self.name
        );
        let mut values = values.into_iter();
        Ok(match nulls {
            0 => values.map(Some).collect(),
            _ => levels
                .iter()
                .map(|&level| (level >= self.defined).then(|| values.next())?)
                .collect(),
        })
    }
}

/// Appends some fields of a column. The first is in `row`, and gets `place` in its block.
struct Step<'a> {
    column: &'a Column,
    row: u64,
    place: usize,
    nulls: &'a mut Vec<usize>,
}

impl Step<'_> {
    fn note_nulls<T>(&mut self, found: &[Option<T>]) {
        self.nulls.extend(
            found
                .iter()
                .zip(self.place..)
                .filter(|(field, _)| field.is_none())
                .map(|(_, place)| place),
        );
    }

    fn numbers<T, N: Default>(
        &mut self,
        found: Vec<Option<T>>,
        all: &mut Vec<N>,
        convert: impl Fn(T) -> N,
    ) {
        self.note_nulls(&found);
        all.extend(found.into_iter().map(|field| field.map(&convert).unwrap_or_default()));
    }

    fn texts<T>(
        &mut self,
        found: Vec<Option<T>>,
        all: &mut Texts,
        spell: impl Fn(T, &mut Vec<u8>) -> Option<()>,
    ) -> Result<()> {
        self.note_nulls(&found);
        for (field, row) in found.into_iter().zip(self.row..) {
            all.push_with(|text| field.map_or(Some(()), |field| spell(field, text))).with_context(
                || {
                    format!(
                        "record {row}: the column {} is out of the range of its type",
                        self.column.name
                    )
                },
            )?;
        }
        Ok(())
    }
}
