//! Parquet. The thread that reads the file decodes the chosen columns, and a block holds their fields.

mod column;
mod damage;

use std::fs::File;

use anyhow::{Context, Result, anyhow, bail};
use parquet::column::reader::ColumnReader;
use parquet::file::reader::{FileReader, SerializedFileReader};
use retrieval::raw::Batch;

use self::column::Column;
use self::damage::{damaged, guarded};
use crate::input::cutting::content::{Content, Cut, LARGEST_BLOCK};
use crate::input::fields::columns;
use crate::input::fields::records::Records;
use crate::input::fields::typed::{Field, Fields};
use crate::input::flags::Flags;
use crate::input::record::{Record, Schema};
use crate::input::source::paths::Source;
use crate::input::source::stream::Peeked;

/// How many rows are decoded at a time.
const STEP: usize = 256;

pub struct ParquetFile {
    file: SerializedFileReader<File>,
    /// The key's, and the value's if one is wanted.
    columns: Vec<Column>,
    /// A reader for each column, in the row group before `next_group`.
    readers: Vec<ColumnReader>,
    next_group: usize,
    /// The rows of that group that have yet to be read.
    left: u64,
    /// The number of the next row, from 1.
    row: u64,
}

/// Parquet is read from its end, so a pipe or an archive is first copied to a temporary file.
pub fn seekable(source: &Source, peeked: Peeked, unpacked: bool) -> Result<File> {
    if let Some(path) = source.path.as_ref().filter(|_| !unpacked && source.length.is_some()) {
        return Ok(File::open(path)?);
    }
    let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
    std::io::copy(&mut peeked.into_stream(0), &mut file)?;
    Ok(file)
}

impl ParquetFile {
    /// There may be a note for the user.
    pub fn open(file: File, flags: &Flags, schema: Schema) -> Result<(Self, Option<String>)> {
        let file = guarded(|| SerializedFileReader::new(file).map_err(damaged))?;
        let all = file.metadata().file_metadata().schema_descr().columns();
        let names = Vec::from_iter(all.iter().map(|column| column.path().string()));
        let chosen = columns::choose(flags, schema, &names).map_err(|problem| anyhow!(problem))?;
        let column = |index: usize| match all.get(index) {
            Some(column) => Column::new(index, column),
            None => bail!("there is no column {}, only {}", index + 1, columns::list(&names)),
        };
        let columns =
            [chosen.key].into_iter().chain(chosen.value).map(column).collect::<Result<_>>()?;
        let note = chosen.note(flags, names.len(), &names);
        Ok((Self { file, columns, readers: Vec::new(), next_group: 0, left: 0, row: 1 }, note))
    }

    /// Appends a few rows, or starts a row group. Returns false at the end.
    fn step(&mut self, fields: &mut [Fields]) -> Result<bool> {
        if self.left == 0 {
            if self.next_group == self.file.num_row_groups() {
                return Ok(false);
            }
            let group = self.file.get_row_group(self.next_group).map_err(damaged)?;
            let readers = self.columns.iter().map(|column| group.get_column_reader(column.index));
            self.readers = readers.collect::<Result<_, _>>().map_err(damaged)?;
            (self.left, self.next_group) =
                (group.metadata().num_rows() as u64, self.next_group + 1);
            return Ok(true);
        }
        let count = self.left.min(STEP as u64) as usize;
        for ((column, reader), fields) in self.columns.iter().zip(&mut self.readers).zip(fields) {
            column.read(reader, count, self.row, fields)?;
        }
        (self.left, self.row) = (self.left - count as u64, self.row + count as u64);
        Ok(true)
    }
}

impl Cut for ParquetFile {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        content.first_line = self.row;
        content.columns.extend(self.columns.iter().map(|column| column.empty.clone()));
        while content.size() < LARGEST_BLOCK
            && self.row - content.first_line < Batch::ROWS as u64
            && guarded(|| self.step(&mut content.columns))?
        {}
        Ok(self.row > content.first_line)
    }
}

pub fn parse(
    columns: &[Fields],
    records: &mut Records<'_, impl FnMut(Record<'_>)>,
) -> Result<(), String> {
    for index in 0..columns[0].size().0 {
        let value = columns.get(1).map_or(Field::Text(b""), |values| values.get(index));
        records.typed(columns[0].get(index), value)?;
        records.line += 1;
    }
    Ok(())
}
