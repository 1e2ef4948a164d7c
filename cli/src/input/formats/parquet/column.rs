//! Decoding one column into typed fields.

use anyhow::{Result, bail, ensure};
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::schema::types::ColumnDescriptor;
use retrieval::raw::quote;

use super::damage::damaged;
use crate::input::fields::typed::{Fields, Texts};
use crate::input::record::LONGEST_RECORD;

pub struct Column {
    pub index: usize,
    name: String,
    /// The definition level of a field that is not null.
    defined: i16,
    /// No fields, of the column's type.
    pub empty: Fields,
}

impl Column {
    pub fn new(index: usize, column: &ColumnDescriptor) -> Result<Self> {
        use ConvertedType as C;
        let (name, converted) = (quote(column.path().string()), column.converted_type());
        let unsigned = matches!(converted, C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64);
        let plain = match converted {
            C::NONE => matches!(column.logical_type_ref(), None | Some(LogicalType::Uuid)),
            C::DECIMAL => {
                column.type_scale() == 0
                    && matches!(column.physical_type(), Type::INT32 | Type::INT64)
            }
            C::UTF8 | C::ENUM | C::JSON | C::INT_8 | C::INT_16 | C::INT_32 | C::INT_64 => true,
            _ => unsigned,
        };
        ensure!(
            plain && column.max_rep_level() == 0 && column.physical_type() != Type::INT96,
            "the column {name} must hold text, bytes, numbers or booleans: not dates, times, decimals or lists"
        );
        let empty = match column.physical_type() {
            Type::BOOLEAN => Fields::Bool(Vec::new()),
            Type::INT32 | Type::INT64 if unsigned => Fields::Unsigned(Vec::new()),
            Type::INT32 | Type::INT64 => Fields::Signed(Vec::new()),
            Type::FLOAT | Type::DOUBLE => Fields::Float(Vec::new()),
            _ if converted == C::NONE => Fields::Bytes(Texts::default()),
            _ => Fields::Text(Texts::default()),
        };
        Ok(Self { index, name, defined: column.max_def_level(), empty })
    }

    /// Appends the next `count` fields, of which the first is in `row`.
    pub fn read(
        &self,
        reader: &mut ColumnReader,
        count: usize,
        row: u64,
        fields: &mut Fields,
    ) -> Result<()> {
        use ColumnReader as R;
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
            (R::FloatColumnReader(reader), Fields::Float(all)) => {
                all.extend(step.values(reader)?.into_iter().map(f64::from))
            }
            (R::DoubleColumnReader(reader), Fields::Float(all)) => all.extend(step.values(reader)?),
            (R::ByteArrayColumnReader(reader), Fields::Text(all) | Fields::Bytes(all)) => {
                step.strings(reader, all)?
            }
            (R::FixedLenByteArrayColumnReader(reader), Fields::Text(all) | Fields::Bytes(all)) => {
                step.strings(reader, all)?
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

    fn strings<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        all: &mut Texts,
    ) -> Result<()> {
        for (value, row) in self.values(reader)?.iter().zip(self.row..) {
            ensure!(
                value.as_bytes().len() <= LONGEST_RECORD,
                "record {row}: it is longer than the limit of 16 MiB"
            );
            all.push(value.as_bytes());
        }
        Ok(())
    }
}
