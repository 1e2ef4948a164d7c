//! The one list of formats. Each has a file or a folder beside this, which works out the syntax of a
//! file and parses its blocks.

mod binary;
mod cdb;
mod delimited;
pub mod form;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod sequences;
mod text;

use std::fs::File;

use anyhow::{Error, Result};
use clap::ValueEnum;
use retrieval::raw::Spelling;

use self::delimited::delimiter::{Named, ends_hex_key};
use self::form::{Form, Table};
use self::json::shape::Claim;
use self::text::Text;
use super::cutting::content::{Content, Cut};
use super::cutting::dialect::Dialect;
use super::cutting::document::Level;
use super::cutting::sample::{Finding, Sample};
use super::cutting::sequences::SequenceCutter;
use super::fields::manner::Manner;
use super::fields::records::Records;
use super::fields::typed::Field;
use super::record::Record;
use super::request::Request;
use super::source::comments::Quoting;
use super::source::foreign::NUMPY_MAGIC;
use super::source::stream::Peeked;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// A key a line; for a function, a key and a value, with the delimiter found from the content
    Text,
    /// Columns between tabs, without quoting
    Tsv,
    /// Columns between commas or semicolons, with quoting
    Csv,
    /// A JSON object, array or key on each line
    #[value(alias = "ndjson")]
    Jsonl,
    /// A JSON object of keys and values, or an array of keys, pairs or records; or else JSON Lines
    Json,
    /// Apache Parquet
    Parquet,
    /// Little-endian 64-bit keys, each followed by its value for a function
    U64le,
    /// Records of `--key-bytes` and `--value-bytes`
    Binary,
}

impl Format {
    /// The format that the extension of a file suggests.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "tsv" | "tab" => Some(Self::Tsv),
            "csv" => Some(Self::Csv),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "json" => Some(Self::Json),
            "parquet" => Some(Self::Parquet),
            _ => None,
        }
    }

    /// The format that a file's first bytes prove, whatever its name.
    pub fn of_magic(start: &[u8]) -> Option<Self> {
        // After its magic a Parquet file has a Thrift structure, whose first field is a 32-bit integer.
        start.starts_with(b"PAR1\x15").then_some(Self::Parquet)
    }

    /// Whether its records are bytes of a fixed width.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::U64le | Self::Binary)
    }
}

/// How the records of one file are laid out.
pub enum Syntax {
    Lines(lines::Lines),
    Delimited(delimited::Delimited),
    Json(json::Json),
    Binary(binary::Layout),
    /// FASTA or FASTQ, as a line of bases for each record.
    Sequences,
    /// Typed columns, of which this many come before the value.
    Columns(usize),
}

impl Syntax {
    /// How text is cut into rows. `None` if the file is not text.
    pub fn dialect(&self) -> Option<Dialect> {
        match self {
            Self::Lines(lines) => Some(lines.dialect),
            Self::Delimited(delimited) => Some(delimited.dialect),
            Self::Json(json) => Some(json.dialect),
            Self::Binary(_) | Self::Sequences | Self::Columns(_) => None,
        }
    }

    pub fn form(&self) -> Form<'_> {
        match self {
            Self::Lines(lines) => Form::Table(Table {
                dialect: lines.dialect,
                names: lines.header.as_slice(),
                columns: 1,
            }),
            Self::Delimited(table) => Form::Table(Table {
                dialect: table.dialect,
                names: table.names(),
                columns: table.columns,
            }),
            Self::Json(json) if json.level == Some(Level::Members) => Form::JsonMembers,
            Self::Json(json) if json.level.is_some() => Form::JsonDocument,
            Self::Json(_) | Self::Columns(_) => Form::JsonLines,
            Self::Binary(_) => Form::Binary,
            Self::Sequences => Form::Sequences,
        }
    }

    /// Gives `records` each row of a block. An error is about the line that `records` is at.
    #[inline(always)]
    pub fn parse(
        &self,
        content: &Content,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        match self {
            Self::Lines(lines) => lines.parse(content.bytes(), records),
            Self::Delimited(delimited) => delimited.parse(content.bytes(), records),
            Self::Json(json) => json.parse(content, records),
            Self::Binary(layout) => layout.parse(content.bytes(), records),
            Self::Sequences => sequences::parse(content, records),
            Self::Columns(parts) => parse_columns(*parts, content, records),
        }
    }
}

/// The first `parts` columns come before the value.
fn parse_columns(
    parts: usize,
    content: &Content,
    records: &mut Records<'_, impl FnMut(Record<'_>)>,
) -> Result<(), String> {
    let field = |column: usize, row: usize| match (
        content.columns.get(column),
        content.nulls.get(column),
    ) {
        (Some(fields), nulls) if nulls.is_none_or(|nulls| nulls.binary_search(&row).is_err()) => {
            fields.get(row)
        }
        _ => Field::Null,
    };
    if let (1, Spelling::Hexadecimal, Field::Bytes(key)) =
        (records.line, records.schema.key_type.spelling(), field(0, 0))
        && key.len() >= 8
        && key.iter().all(u8::is_ascii_hexdigit)
    {
        records.doubt("the key", key, "is hexadecimal text in a column of raw bytes: --encoding utf-8 reads the column as text")?;
    }
    for row in 0..content.columns.first().map_or(0, |keys| keys.size().0) {
        content.spans.get(row).inspect(|span| records.locate(span.bytes.clone(), 1));
        match parts {
            1 => records.typed(field(0, row), field(1, row))?,
            _ => records.fields(
                &Vec::from_iter((0..parts).map(|part| field(part, row))),
                field(parts, row),
            )?,
        }
        records.line += 1;
    }
    Ok(())
}

/// A file that has been read as far as its first record.
pub struct Opened {
    pub cutter: Box<dyn Cut>,
    pub syntax: Syntax,
    pub manner: Manner,
}

impl Opened {
    fn new(cutter: impl Cut + 'static, syntax: Syntax, manner: Manner) -> Self {
        Self { cutter: Box::new(cutter), syntax, manner }
    }
}

/// Opens a file in a `format` that comes from the flag or its name, or is unknown. `seekable` turns its content
/// into a file.
pub fn open(
    format: Option<Format>,
    content: Peeked,
    seekable: impl FnOnce(Peeked) -> Result<File>,
    request: &Request<'_>,
) -> Result<Opened> {
    let text = |content, spans_lines, escapes| {
        Text::new(content, Quoting { spans_lines, escapes }, request)
    };
    let delimited = |text, named| {
        by_rows(text, request, |sample| {
            Ok(delimited::sniff(sample, Some(named))?.map(Syntax::Delimited))
        })
    };
    let json = |claim, text| {
        by_json_shape(text, claim, request, |sample| Ok(json::sniff(sample)?.map(Syntax::Json)))
    };
    match format {
        Some(Format::U64le | Format::Binary) => {
            let (cutter, layout) = binary::open(content, request)?;
            Ok(Opened::new(cutter, Syntax::Binary(layout), Manner::default()))
        }
        Some(Format::Parquet) => open_parquet(|| seekable(content), request),
        _ if content.start.starts_with(NUMPY_MAGIC) => {
            Err(Error::msg(binary::numpy_advice(&content.start)))
        }
        Some(Format::Tsv) => delimited(text(content, false, false)?, Named::Tsv),
        Some(Format::Csv) => delimited(text(content, true, request.flags.unescape)?, Named::Csv),
        Some(Format::Jsonl) => json(Claim::Lines, text(content, false, true)?),
        Some(Format::Json) => json(Claim::Any, text(content, false, true)?),
        Some(Format::Text) => {
            by_rows(text(content, false, false)?, request, |sample| sniff_text(sample, true))
        }
        None if cdb::is_cdb(&content.start, request) => Ok(Opened::new(
            cdb::Entries::new(content, request),
            Syntax::Columns(1),
            Manner::default(),
        )),
        None => {
            let mut text = text(content, false, true)?;
            match sequences::sniff(&mut text.content, request)? {
                Some(is_fastq) => {
                    let cutter =
                        SequenceCutter::new(text.content.into_stream(0), is_fastq, request);
                    Ok(Opened::new(cutter, Syntax::Sequences, Manner::default()))
                }
                None => {
                    by_json_shape(text, Claim::None, request, |sample| sniff_text(sample, false))
                }
            }
        }
    }
}

/// Opens text as a JSON document if it is one, and otherwise [`by_rows`].
fn by_json_shape(
    mut text: Text,
    claim: Claim,
    request: &Request<'_>,
    sniff: impl FnOnce(&Sample<'_>) -> Result<Finding<Syntax>, String>,
) -> Result<Opened> {
    let Some(level) = json::shape::of(&mut text.content, claim, request)? else {
        return by_rows(text, request, sniff);
    };
    let (cutter, finding) = json::open_document(text.content.into_stream(0), level, request)?;
    Ok(Opened::new(cutter, Syntax::Json(finding.syntax), finding.manner))
}

/// Opens text that has a record on each row. `sniff` is given a sample with at least one.
fn by_rows(
    text: Text,
    request: &Request<'_>,
    sniff: impl FnOnce(&Sample<'_>) -> Result<Finding<Syntax>, String>,
) -> Result<Opened> {
    let (cutter, finding) =
        text.into_rows(request, Syntax::dialect, |sample, is_empty| match is_empty {
            true => Ok(lines::sniff(sample, true)?.map(Syntax::Lines)),
            false => sniff(sample),
        })?;
    Ok(Opened::new(cutter, finding.syntax, finding.manner))
}

#[cfg(feature = "parquet")]
fn open_parquet(file: impl FnOnce() -> Result<File>, request: &Request<'_>) -> Result<Opened> {
    // The parquet crate copies numbers without swapping their bytes, so the keys would silently be wrong.
    anyhow::ensure!(
        cfg!(target_endian = "little"),
        "Parquet cannot be read on a big-endian machine; convert it to CSV, or build on another"
    );
    let (cutter, manner) = parquet::ParquetFile::open(file()?, request)?;
    Ok(Opened::new(cutter, Syntax::Columns(1 + request.flags.further_columns().count()), manner))
}

#[cfg(not(feature = "parquet"))]
fn open_parquet(_: impl FnOnce() -> Result<File>, _: &Request<'_>) -> Result<Opened> {
    Err(Error::msg(
        "it is a Parquet file, and this program was built without the `parquet` feature",
    ))
}

/// The syntax of text whose name says nothing. If it `is_plain`, as `--format text` says, nothing is guessed.
fn sniff_text(sample: &Sample<'_>, is_plain: bool) -> Result<Finding<Syntax>, String> {
    let (flags, rows) = (sample.flags, sample.rows(sample.lines));
    let needs_columns = sample.schema.has_values() || flags.picks_columns();
    let has_columns = match sample.schema.key_type.spelling() {
        _ if flags.verbatim => false,
        // Hive's delimiter is in nobody's keys.
        Spelling::Verbatim => !is_plain && rows.iter().all(|row| row.text.contains(&1)),
        Spelling::Integer | Spelling::Bases => {
            rows[0].text.trim_ascii().iter().any(|byte| b"\t\x01".contains(byte))
        }
        Spelling::Hexadecimal => ends_hex_key(rows[0].text).is_some(),
    };
    if !is_plain && needs_columns && flags.delimiter.is_none() && json::is_record(rows[0].text) {
        Ok(json::sniff(sample)?.map(Syntax::Json))
    } else if needs_columns || has_columns {
        Ok(delimited::sniff(sample, None)?.map(Syntax::Delimited))
    } else {
        Ok(lines::sniff(sample, is_plain)?.map(Syntax::Lines))
    }
}
