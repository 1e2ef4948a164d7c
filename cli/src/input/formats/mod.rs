//! The one list of formats. Each has a file or a folder beside this, which works out the syntax of a
//! file and parses its blocks.

mod binary;
mod delimited;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
mod sequences;

use std::fs::File;

use anyhow::{Error, Result};
use clap::ValueEnum;
use retrieval::raw::Spelling;

use self::delimited::delimiter::{Hint, Named};
use self::json::shape::Claim;
use super::cutting::content::{Content, Cut};
use super::cutting::dialect::Dialect;
use super::cutting::sample::{Finding, Sample};
use super::cutting::sequences::SequenceCutter;
use super::cutting::text::Text;
use super::doubts::keys::Context;
use super::fields::records::Records;
use super::record::{Record, Values};
use super::request::Request;
use super::source::comments::Quoting;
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
    Binary(binary::Widths),
    /// FASTA or FASTQ, as a line of bases for each record.
    Sequences,
    /// With so many columns in the key.
    #[cfg(feature = "parquet")]
    Parquet(usize),
}

impl Syntax {
    /// How text is cut into rows. `None` if the file is not text.
    pub fn dialect(&self) -> Option<Dialect> {
        match self {
            Self::Lines(lines) => Some(lines.dialect),
            Self::Delimited(delimited) => Some(delimited.dialect),
            Self::Json(json) => Some(json.dialect),
            Self::Binary(_) | Self::Sequences => None,
            #[cfg(feature = "parquet")]
            Self::Parquet(_) => None,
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
            Self::Binary(widths) => widths.parse(content.bytes(), records),
            Self::Sequences => sequences::parse(content.bytes(), records),
            #[cfg(feature = "parquet")]
            Self::Parquet(parts) => parquet::parse(*parts, &content.columns, records),
        }
    }
}

/// A file that has been read as far as its first record.
pub struct Opened {
    pub cutter: Box<dyn Cut>,
    pub syntax: Syntax,
    pub context: Context,
}

/// Opens a file in a `format` that `is_forced` by the flag, or comes from its name, or is unknown.
/// `seekable` turns its content into a file.
pub fn open(
    format: Option<Format>,
    is_forced: bool,
    content: Peeked,
    seekable: impl FnOnce(Peeked) -> Result<File>,
    request: &Request<'_>,
) -> Result<Opened> {
    let text = |content, spans_lines, escapes| {
        Text::new(content, Quoting { spans_lines, escapes }, request)
    };
    let delimited = |text: Text, named| {
        by_rows(text, request, |sample| {
            sniff_delimited(sample, Hint { named: Some(named), is_forced })
        })
    };
    let json = |claim, text| {
        by_json_shape(text, claim, request, |sample| Ok(json::sniff(sample)?.map(Syntax::Json)))
    };
    match format {
        Some(Format::U64le | Format::Binary) => {
            let (cutter, widths) = binary::open(content, request)?;
            Ok(Opened {
                cutter: Box::new(cutter),
                syntax: Syntax::Binary(widths),
                context: Context::default(),
            })
        }
        Some(Format::Parquet) => open_parquet(|| seekable(content), request),
        Some(Format::Tsv) => delimited(text(content, false, false)?, Named::Tsv),
        Some(Format::Csv) => delimited(text(content, true, request.flags.unescape)?, Named::Csv),
        Some(Format::Jsonl) => json(Claim::Lines, text(content, false, true)?),
        Some(Format::Json) => json(Claim::Any, text(content, false, true)?),
        Some(Format::Text) => {
            by_rows(text(content, false, false)?, request, |sample| sniff_text(sample, true))
        }
        None => {
            let mut text = text(content, false, true)?;
            if let Some(flavour) = sequences::sniff(&mut text.content, request)? {
                let cutter =
                    SequenceCutter::new(text.content.into_stream(0), flavour, request.schema.kmer);
                return Ok(Opened {
                    cutter: Box::new(cutter),
                    syntax: Syntax::Sequences,
                    context: Context::default(),
                });
            }
            by_json_shape(text, Claim::None, request, |sample| sniff_text(sample, false))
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
    let context =
        Context { encoding: text.encoding, ..Context::of_keys(&finding.keys, request.schema) };
    Ok(Opened { cutter: Box::new(cutter), syntax: Syntax::Json(finding.syntax), context })
}

/// Opens text that has a record on each row. `sniff` is given a sample with at least one.
fn by_rows(
    text: Text,
    request: &Request<'_>,
    sniff: impl FnOnce(&Sample<'_>) -> Result<Finding<Syntax>, String>,
) -> Result<Opened> {
    let (encoding, flags) = (text.encoding, request.flags);
    let (cutter, finding) = text.into_rows(request, Syntax::dialect, |sample| {
        match sample.rows(sample.lines).is_empty() {
            true => Ok(lines::sniff(sample, true)?.map(Syntax::Lines)),
            false => sniff(sample),
        }
    })?;
    let is_plain = matches!(finding.syntax, Syntax::Lines(_) | Syntax::Delimited(_));
    let context = Context {
        encoding,
        keeps_quotes: matches!(&finding.syntax, Syntax::Delimited(delimited) if !delimited.dialect.quoted),
        keeps_escapes: is_plain && !flags.unescape,
        keeps_comments: is_plain && flags.comment.is_none(),
        ..Context::of_keys(&finding.keys, request.schema)
    };
    Ok(Opened { cutter: Box::new(cutter), syntax: finding.syntax, context })
}

#[cfg(feature = "parquet")]
fn open_parquet(file: impl FnOnce() -> Result<File>, request: &Request<'_>) -> Result<Opened> {
    // The parquet crate copies numbers without swapping their bytes, so the keys would silently be wrong.
    if cfg!(target_endian = "big") {
        return Err(Error::msg(
            "Parquet cannot be read on a big-endian machine; convert it to CSV, or build on another",
        ));
    }
    parquet::check_flags(request).map_err(Error::msg)?;
    let cutter = Box::new(parquet::ParquetFile::open(file()?, request)?);
    let syntax = Syntax::Parquet(1 + request.flags.further_keys().len());
    Ok(Opened { cutter, syntax, context: Context::default() })
}

#[cfg(not(feature = "parquet"))]
fn open_parquet(_: impl FnOnce() -> Result<File>, _: &Request<'_>) -> Result<Opened> {
    Err(Error::msg(
        "it is a Parquet file, and this program was built without the `parquet` feature",
    ))
}

fn sniff_delimited(sample: &Sample<'_>, hint: Hint) -> Result<Finding<Syntax>, String> {
    Ok(delimited::sniff(sample, hint)?.map(Syntax::Delimited))
}

/// The syntax of text whose name says nothing. `is_forced` says that `--format text` was given.
fn sniff_text(sample: &Sample<'_>, is_forced: bool) -> Result<Finding<Syntax>, String> {
    let (flags, rows) = (sample.flags, sample.rows(sample.lines));
    let needs_columns = sample.schema.values != Values::None || flags.picks_columns();
    let has_columns = match sample.schema.key_type.spelling() {
        // Hive's delimiter is in nobody's keys.
        Spelling::Verbatim => !is_forced && rows.iter().all(|row| row.text.contains(&1)),
        Spelling::Integer | Spelling::Bases => {
            rows[0].text.trim_ascii().iter().any(|byte| b"\t\x01".contains(byte))
        }
        Spelling::Hexadecimal => delimited::delimiter::ends_hex_key(rows[0].text).is_some(),
    };
    if !is_forced && needs_columns && flags.delimiter.is_none() && json::is_record(rows[0].text) {
        Ok(json::sniff(sample)?.map(Syntax::Json))
    } else if needs_columns || has_columns {
        sniff_delimited(sample, Hint { named: None, is_forced })
    } else {
        Ok(lines::sniff(sample, is_forced)?.map(Syntax::Lines))
    }
}
