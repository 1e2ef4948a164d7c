//! Decoding one column into typed fields.

use std::collections::VecDeque;

use anyhow::{Context, Result, bail, ensure};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::schema::types::ColumnDescriptor;
use retrieval::raw::quote;

use super::damage::damaged;
use super::spelling::{Logical, int96_nanos, shortest_half};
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
    waiting: VecDeque<ByteArray>,
}

impl Column {
    /// With `bytes_are_text`, a column of bytes that says no more of itself is text. With `keeps_uuid`, a
    /// UUID stays its sixteen bytes.
    pub fn new(
        leaf: usize,
        column: &ColumnDescriptor,
        bytes_are_text: bool,
        keeps_uuid: bool,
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
            (Some(L::Uuid), _, _) if keeps_uuid => (bytes, None),
            (Some(L::Uuid), _, _) => (text, Some(Logical::Uuid)),
            (Some(L::Float16), _, _) => (Fields::Float(Vec::new()), None),
            (_, C::DATE, _) => (text, Some(Logical::Date)),
            (_, C::TIME_MILLIS, _) => (text, Some(Logical::Time(1_000_000))),
            (_, C::TIME_MICROS, _) => (text, Some(Logical::Time(1000))),
            (_, C::TIMESTAMP_MILLIS, _) => (text, Some(Logical::Timestamp(1_000_000))),
            (_, C::TIMESTAMP_MICROS, _) => (text, Some(Logical::Timestamp(1000))),
            (_, _, Type::INT96) => (text, Some(Logical::Timestamp(1))),
            (_, C::DECIMAL, Type::INT32 | Type::INT64) if column.type_scale() == 0 => {
                (Fields::Signed(Vec::new()), None)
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
        })
    }

    /// How many of the next `count` fields, but at least one, fit in `room` bytes. The first is in `row`.
    pub fn fitting(
        &mut self,
        reader: &mut ColumnReader,
        count: usize,
        row: u64,
        room: usize,
    ) -> Result<usize> {
        let step = Step {
            column: self,
            count: count.saturating_sub(self.waiting.len()),
            row: row + self.waiting.len() as u64,
        };
        let more = match reader {
            ColumnReader::ByteArrayColumnReader(reader) => step.values(reader)?,
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                step.values(reader)?.into_iter().map(Into::into).collect()
            }
            _ => return Ok(count),
        };
        self.waiting.extend(more);
        let totals = self.waiting.iter().take(count).scan(0, |total, string| {
            *total += string.len();
            Some(*total)
        });
        Ok(totals.take_while(|&total| total <= room).count().max(1))
    }

    /// Appends the next `count` fields, which were found [`fitting`](Self::fitting).
    pub fn read(
        &mut self,
        reader: &mut ColumnReader,
        count: usize,
        row: u64,
        fields: &mut Fields,
    ) -> Result<()> {
        use ColumnReader as R;
        let strings = Vec::from_iter(self.waiting.drain(..count.min(self.waiting.len())));
        let step = Step { column: self, count, row };
        match (reader, fields) {
            (R::BoolColumnReader(reader), Fields::Bool(all)) => all.extend(step.values(reader)?),
            (R::Int32ColumnReader(reader), Fields::Signed(all)) => {
                all.extend(step.values(reader)?.into_iter().map(i64::from))
            }
            (R::Int32ColumnReader(reader), Fields::Unsigned(all)) => {
                all.extend(step.values(reader)?.into_iter().map(|bits| u64::from(bits as u32)))
            }
            (R::Int64ColumnReader(reader), Fields::Signed(all)) => all.extend(step.values(reader)?),
            (R::Int64ColumnReader(reader), Fields::Unsigned(all)) => {
                all.extend(step.values(reader)?.into_iter().map(|bits| bits as u64))
            }
            (R::FloatColumnReader(reader), Fields::Float(all)) => all.extend(step.values(reader)?),
            (R::DoubleColumnReader(reader), Fields::Double(all)) => {
                all.extend(step.values(reader)?)
            }
            (R::Int32ColumnReader(reader), Fields::Text(all)) => {
                step.spell_numbers(step.values(reader)?.into_iter().map(i128::from), all)?
            }
            (R::Int64ColumnReader(reader), Fields::Text(all)) => {
                step.spell_numbers(step.values(reader)?.into_iter().map(i128::from), all)?
            }
            (R::Int96ColumnReader(reader), Fields::Text(all)) => step.spell_numbers(
                step.values(reader)?.iter().map(|time| int96_nanos(time.data())),
                all,
            )?,
            (
                R::ByteArrayColumnReader(_) | R::FixedLenByteArrayColumnReader(_),
                Fields::Text(all) | Fields::Bytes(all),
            ) => step.copy(&strings, all)?,
            (R::FixedLenByteArrayColumnReader(_), Fields::Float(all)) => {
                for (half, row) in strings.iter().zip(row..) {
                    all.push(shortest_half(half.data()).with_context(|| step.out_of_range(row))?);
                }
            }
            _ => bail!("the Parquet data is damaged: the column {} changes its type", self.name),
        }
        Ok(())
    }
}

/// The next `count` fields of a column, of which the first is in `row`.
struct Step<'a> {
    column: &'a Column,
    count: usize,
    row: u64,
}

impl Step<'_> {
    fn values<T: DataType>(&self, reader: &mut ColumnReaderImpl<T>) -> Result<Vec<T::T>> {
        let (Column { name, defined, .. }, mut values, mut levels) =
            (self.column, Vec::new(), Vec::new());
        reader.read_records(self.count, Some(&mut levels), None, &mut values).map_err(damaged)?;
        if let Some(at) = levels.iter().position(|level| level < defined) {
            bail!("record {}: the column {name} is null", self.row + at as u64);
        }
        ensure!(
            values.len() == self.count,
            "the Parquet data is damaged: the column {name} ends too soon"
        );
        Ok(values)
    }

    fn spell_numbers(&self, numbers: impl Iterator<Item = i128>, all: &mut Texts) -> Result<()> {
        for (number, row) in numbers.zip(self.row..) {
            all.push_with(|text| self.column.logical?.spell_number(number, text))
                .with_context(|| self.out_of_range(row))?;
        }
        Ok(())
    }

    fn copy(&self, strings: &[ByteArray], all: &mut Texts) -> Result<()> {
        for (string, row) in strings.iter().zip(self.row..) {
            ensure!(
                string.len() <= LONGEST_RECORD,
                "record {row}: it is longer than the limit of 16 MiB"
            );
            match self.column.logical {
                Some(logical) => all
                    .push_with(|text| logical.spell_bytes(string.data(), text))
                    .with_context(|| self.out_of_range(row))?,
                None => all.push(string.data()),
            }
        }
        Ok(())
    }

    fn out_of_range(&self, row: u64) -> String {
        format!("record {row}: the column {} is out of the range of its type", self.column.name)
    }
}
