//! Whole rows of a Parquet file, as JSON Lines.
//!
//! A plain column is spelled as it would be for a key. The library assembles the others: lists, structs and maps.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result};
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::SerializedFileReader;
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;
use serde::Serialize;

use super::column::{Column, Purpose};
use super::damage::{damaged, guarded};
use super::spelling::Logical;
use crate::input::cutting::content::{Content, Span};
use crate::input::fields::typed::Field;
use crate::input::request::Request;

pub struct WholeRows {
    /// The name of each field as a JSON string, and where its value comes from.
    fields: Vec<(Vec<u8>, Origin)>,
    /// The number of columns in a block that are not for these rows.
    chosen: usize,
    nested: Option<RowIter<'static>>,
}

enum Origin {
    /// Its place among the columns of a block, and whether its text is a number.
    Plain(usize, bool),
    Nested,
    /// The name of a folder gives it.
    Fixed(Vec<u8>),
}

impl WholeRows {
    /// Adds the plain columns to the `columns` that are read.
    pub fn new(
        file: &File,
        metadata: &ParquetMetaData,
        request: &Request<'_>,
        columns: &mut Vec<Column>,
    ) -> Result<Self> {
        let (schema, chosen) = (metadata.file_metadata().schema_descr(), columns.len());
        let (tops, mut fields, mut nested) =
            (schema.root_schema().get_fields(), Vec::new(), Vec::new());
        let mut plain = Vec::from_iter(tops.iter().map(|_| None));
        for (at, leaf) in schema.columns().iter().enumerate() {
            if leaf.path().parts().len() == 1 {
                plain[schema.get_column_root_idx(at)] =
                    Column::new(at, leaf, false, Purpose::Number).ok();
            }
        }
        for (top, plain) in tops.iter().zip(plain) {
            let origin = if let Some(column) = plain {
                let is_number = matches!(column.logical, Some(Logical::Decimal(_)));
                columns.push(column);
                Origin::Plain(columns.len() - 1, is_number)
            } else {
                nested.push(top.clone());
                Origin::Nested
            };
            fields.push((serde_json::to_vec(top.name())?, origin));
        }
        let folders = request.partitions.iter().rev().filter(|folder| folder.is_within);
        for folder in folders.filter(|folder| tops.iter().all(|top| top.name() != folder.name)) {
            fields.push((serde_json::to_vec(&folder.name)?, Origin::Fixed(folder.value.clone())));
        }
        let rows = |nested| {
            let root = Type::group_type_builder(schema.name()).with_fields(nested).build()?;
            let reader = SerializedFileReader::new(file.try_clone()?)?;
            RowIter::from_file_into(Box::new(reader)).project(Some(root))
        };
        let nested = (!nested.is_empty()).then(|| guarded(|| rows(nested).map_err(damaged)));
        Ok(Self { fields, chosen, nested: nested.transpose()? })
    }

    /// Appends the text of the rows with these numbers, which are the last in the columns of a block.
    pub fn append(&mut self, rows: Range<u64>, content: &mut Content) -> Result<()> {
        let Content { columns, nulls, text, spans, first_line, .. } = content;
        for line in rows {
            let (row, start) = ((line - *first_line) as usize, text.len());
            let nested = self.nested.as_mut().map(|rows| {
                rows.next().context("the Parquet data ends too soon")?.map_err(damaged)
            });
            let nested = nested.transpose()?;
            let mut nested = nested.iter().flat_map(|row| row.get_column_iter());
            for (at, (name, origin)) in self.fields.iter().enumerate() {
                text.push(if at == 0 { b'{' } else { b',' });
                text.extend_from_slice(name);
                text.push(b':');
                match *origin {
                    Origin::Plain(at, _) if nulls[at].binary_search(&row).is_ok() => {
                        write(Field::Null, text)
                    }
                    Origin::Plain(at, is_number) => match columns[at].get(row) {
                        Field::Text(digits) if is_number => text.extend_from_slice(digits),
                        field => write(field, text),
                    },
                    Origin::Nested => {
                        json(nested.next().map(|(_, field)| field.to_json_value()), text)
                    }
                    Origin::Fixed(ref value) if value.is_empty() => write(Field::Null, text),
                    Origin::Fixed(ref value) => write(Field::Text(value), text),
                }
            }
            text.extend(b"}\n");
            spans.push(Span { bytes: start..text.len(), line });
        }
        Ok(())
    }

    /// Leaves a full block with just the columns that were chosen.
    pub fn drop_columns(&self, content: &mut Content) {
        content.columns.truncate(self.chosen);
    }
}

fn json(value: impl Serialize, text: &mut Vec<u8>) {
    serde_json::to_writer(text, &value).expect("a vector takes any value");
}

/// Appends a field to its name and colon.
fn write(field: Field<'_>, text: &mut Vec<u8>) {
    match field {
        Field::Null => text.extend(b"null"),
        Field::Signed(number) => json(number, text),
        Field::Unsigned(number) => json(number, text),
        Field::Bool(truth) => json(truth, text),
        Field::Float(number) if number.is_finite() => json(number, text),
        Field::Double(number) if number.is_finite() => json(number, text),
        // JSON has no such numbers as inf and NaN.
        Field::Float(number) => json(number.to_string(), text),
        Field::Double(number) => json(number.to_string(), text),
        Field::Text(bytes) | Field::Bytes(bytes) => match str::from_utf8(bytes) {
            Ok(string) => json(string, text),
            Err(_) => {
                text.splice(text.len() - 2.., *b"_hex\":");
                json(const_hex::encode(bytes), text)
            }
        },
    }
}
