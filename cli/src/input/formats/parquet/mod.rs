//! Parquet. The thread that reads the file decodes the chosen columns, and a block holds their fields.

mod column;
mod damage;
mod pages;
mod rows;
mod spelling;

use std::fs::File;
use std::sync::Arc;

use anyhow::{Error, Result, bail, ensure};
use parquet::column::reader::ColumnReader;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use retrieval::raw::{BATCH_ROWS, Spelling, quote};

use self::column::{Column, Purpose};
use self::damage::{damaged, guarded};
use self::rows::WholeRows;
use self::spelling::Logical;
use crate::input::cutting::content::{Content, Cut, LARGEST_BLOCK};
use crate::input::fields::columns;
use crate::input::fields::manner::Manner;
use crate::input::fields::typed::Fields;
use crate::input::flags;
use crate::input::request::Request;

/// The most rows that are decoded at a time.
const STEP: usize = 256;

pub struct ParquetFile {
    file: Arc<File>,
    metadata: ParquetMetaData,
    /// The columns to read: the key's, the value's and then, for `join` and `grep`, every column that is not nested.
    columns: Vec<Column>,
    /// For `join` and `grep`, this writes each row as JSON.
    whole: Option<WholeRows>,
    /// A reader for each column, in the row group before `next_group`.
    readers: Vec<ColumnReader>,
    next_group: usize,
    /// The rows of that group that have yet to be read.
    left: u64,
    /// The number of the next row, from 1.
    row: u64,
    /// How many rows to decode next. It stays small while they are long, since some encodings copy each.
    step: usize,
}

impl ParquetFile {
    pub fn open(file: File, request: &Request<'_>) -> Result<(Self, Manner)> {
        request.describe("format", "Parquet");
        let flags = request.flags;
        let other_encoding =
            flags.encoding.filter(|&encoding| encoding != encoding_rs::UTF_8).map(|_| "--encoding");
        request
            .refuse(flags.for_delimited_text().or(flags.for_lines()).or(other_encoding), "Parquet")
            .map_err(Error::msg)?;
        let metadata =
            guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file).map_err(damaged))?;
        let (mut columns, fixed) = choose(&metadata, request)?;
        let whole = request
            .schema
            .copies_rows
            .then(|| WholeRows::new(&file, &metadata, request, &mut columns));
        let whole = whole.transpose()?;
        check_counts(&metadata, &columns)?;
        check_key(&columns[0], request)?;
        let (file, readers) = (Arc::new(file), Vec::new());
        Ok((
            Self {
                file,
                metadata,
                columns,
                whole,
                readers,
                next_group: 0,
                left: 0,
                row: 1,
                step: 1,
            },
            Manner { fixed, ..Manner::default() },
        ))
    }

    /// Appends a few rows, or starts a row group. Returns false at the end.
    fn step(&mut self, content: &mut Content) -> Result<bool> {
        if self.left == 0 {
            let Some(group) = self.metadata.row_groups().get(self.next_group) else {
                return Ok(false);
            };
            (self.left, self.next_group) = (group.num_rows() as u64, self.next_group + 1);
            let readers = self.columns.iter().filter(|_| self.left > 0).map(|column| {
                pages::reader(&self.file, group.column(column.leaf), self.left as usize)
            });
            self.readers = readers.collect::<Result<_, _>>().map_err(damaged)?;
            return Ok(true);
        }
        let mut count = self.left.min(self.step as u64) as usize;
        for (column, reader) in self.columns.iter_mut().zip(&mut self.readers) {
            count = column.fitting(reader, count, LARGEST_BLOCK)?;
        }
        for (at, (column, reader)) in self.columns.iter_mut().zip(&mut self.readers).enumerate() {
            column.read(
                reader,
                count,
                self.row,
                &mut content.columns[at],
                &mut content.nulls[at],
            )?;
        }
        if let Some(whole) = &mut self.whole {
            whole.append(self.row..self.row + count as u64, content)?;
        }
        (self.left, self.row, self.step) =
            (self.left - count as u64, self.row + count as u64, STEP.min(2 * count));
        Ok(true)
    }
}

/// For each column: its text, if the name of a folder gives that.
type Fixed = Vec<Option<Vec<u8>>>;

/// The columns of the key, and that of the value if one is wanted. A number counts the columns at the top of
/// the schema, and a dotted name reaches the fields of a struct.
fn choose(metadata: &ParquetMetaData, request: &Request<'_>) -> Result<(Vec<Column>, Fixed)> {
    let (schema, flags) = (metadata.file_metadata().schema_descr(), request.flags);
    let tops = Vec::from_iter(
        schema.root_schema().get_fields().iter().map(|field| field.name().to_string()),
    );
    let leaves = || schema.columns().iter().enumerate();
    let nested = Vec::from_iter(leaves().filter(|(_, leaf)| leaf.path().parts().len() > 1));
    let names =
        [tops.clone(), nested.iter().map(|(_, leaf)| leaf.path().string()).collect()].concat();
    let chosen = columns::choose(request, &names, &order(metadata, &tops)).map_err(Error::msg)?;

    let column = |index: usize, flag: Option<&flags::Column>, purpose| {
        let (leaf, descriptor) = match index.checked_sub(tops.len()) {
            Some(index) if index < nested.len() && matches!(flag, Some(flags::Column::Name(_))) => {
                nested[index]
            }
            Some(_) => bail!("there is no column {}, only {}", index + 1, columns::list(&tops)),
            None => match leaves().find(|&(leaf, _)| schema.get_column_root_idx(leaf) == index) {
                Some(found @ (_, leaf))
                    if leaf.path().parts().len() == 1 || leaf.max_rep_level() > 0 =>
                {
                    found
                }
                _ => bail!(
                    "the column {} is a struct: name one of its fields, out of {}",
                    quote(&tops[index]),
                    columns::list(&names[tops.len()..])
                ),
            },
        };
        Column::new(leaf, descriptor, flags.encoding.is_some(), purpose)
    };
    let key = Purpose::Key(request.schema.key_type.spelling());
    let purpose = if request.schema.values.are_numbers() { Purpose::Number } else { Purpose::Text };
    let further = flags.further_keys().iter().map(|flag| (Some(flag), key));
    let earlier = flags.earlier_values().iter().map(|flag| (Some(flag), purpose));
    let roles = [(flags.key(), key)].into_iter().chain(further).chain(earlier);
    let keys =
        chosen.keys.iter().zip(roles).map(|(&index, (flag, purpose))| column(index, flag, purpose));
    let value = chosen.value.map(|index| column(index, flags.value(), purpose));
    Ok((keys.chain(value).collect::<Result<_>>()?, chosen.fixed))
}

/// The columns in the order of a frame's CSV export. pandas stores its index last, and says so in the footer. An index
/// of integers without a name is row numbers, and is left out.
fn order(metadata: &ParquetMetaData, tops: &[String]) -> Vec<usize> {
    let mut entries = metadata.file_metadata().key_value_metadata().into_iter().flatten();
    let text = entries.find(|entry| entry.key == "pandas").and_then(|entry| entry.value.as_deref());
    let pandas =
        serde_json::from_str::<serde_json::Value>(text.unwrap_or_default()).unwrap_or_default();
    let is_index = |at: &usize| {
        pandas["index_columns"]
            .as_array()
            .is_some_and(|names| names.iter().any(|name| *name == tops[*at]))
    };
    let is_row_numbers = |at: &usize| {
        tops[*at].starts_with("__index_level_") && pandas["columns"][*at]["pandas_type"] == "int64"
    };
    let (index, others): (Vec<_>, Vec<_>) =
        (0..tops.len()).filter(|at| !is_row_numbers(at)).partition(is_index);
    [index, others].concat()
}

/// The footer has no checksum, but it has each count of rows two or three times.
fn check_counts(metadata: &ParquetMetaData, columns: &[Column]) -> Result<()> {
    let mut total = 0;
    for group in metadata.row_groups() {
        let has_its_rows = |column: &Column| {
            group
                .columns()
                .get(column.leaf)
                .is_some_and(|chunk| chunk.num_values() == group.num_rows())
        };
        ensure!(
            group.num_rows() >= 0 && columns.iter().all(has_its_rows),
            "the Parquet data is damaged: a row group and its column differ in their number of rows"
        );
        total += i128::from(group.num_rows());
    }
    // Some old writers leave the total at 0.
    let stated = metadata.file_metadata().num_rows();
    ensure!(
        stated == 0 || total == stated.into(),
        "the Parquet data is damaged: its row groups have {total} rows, but its footer says {stated}"
    );
    Ok(())
}

/// Refuses a column that cannot give keys of the wanted type, and says how others become keys.
fn check_key(column: &Column, request: &Request<'_>) -> Result<()> {
    let (name, spelling) = (&column.name, request.schema.key_type.spelling());
    let is_string =
        matches!(column.empty, Fields::Text(_) | Fields::Bytes(_)) && column.logical.is_none();
    ensure!(
        is_string || spelling != Spelling::Hexadecimal,
        "the column {name} holds numbers or times, which are not hexadecimal keys: use --key-type u64 or bytes"
    );
    match (&column.empty, column.logical) {
        (Fields::Signed(_) | Fields::Unsigned(_), _) | (_, Some(Logical::Decimal(0))) if request.schema.key_type_is_default && request.flags.further_keys().is_empty() => request.note(&format!(
            "the column {name} holds integers, and each key is the text of one (--key-type u64 keeps them as integers, as Python and Spark do)"
        )),
        (_, Some(Logical::Timestamp(_))) => request.note(&format!(
            "the column {name} holds times, and each key is text such as \"2024-01-02 03:04:05.6\", without a time zone (`fusefn preview` shows the keys)"
        )),
        _ => {}
    }
    Ok(())
}

impl Cut for ParquetFile {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        content.first_line = self.row;
        content.columns.extend(self.columns.iter().map(|column| column.empty.clone()));
        content.nulls.resize(self.columns.len(), Vec::new());
        while content.size() < LARGEST_BLOCK
            && self.row - content.first_line < BATCH_ROWS as u64
            && guarded(|| self.step(content))?
        {}
        self.whole.iter().for_each(|whole| whole.drop_columns(content));
        Ok(self.row > content.first_line)
    }
}
