//! The one list of formats. Each has a file or a folder beside this, which works out the syntax of a
//! file and parses its blocks.

mod binary;
mod delimited;
mod json;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;

use anyhow::{Result, anyhow, bail};
use clap::ValueEnum;
use retrieval::raw::Spelling;

use self::delimited::delimiter::{Hint, Named};
use super::cutting::content::{Content, Cut};
use super::cutting::cutter::{Cutter, Framing};
use super::cutting::sample::{Finding, Sample};
use super::cutting::split::Dialect;
use super::fields::records::Records;
use super::fields::text::trim;
use super::flags::Flags;
use super::notes::Notes;
use super::record::{Record, Schema, Values};
use super::source::paths::Source;
use super::source::stream::{Peeked, Stream};
use super::source::{archives, encodings, foreign};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// A key a line; for a function, a key and a value, with the delimiter found from the content
    Text,
    /// Columns between tabs, without quoting
    Tsv,
    /// Columns between commas or semicolons, with quoting
    Csv,
    /// A JSON object, array or key on each line
    #[value(alias = "ndjson", alias = "json")]
    Jsonl,
    /// Apache Parquet
    Parquet,
    /// Little-endian 64-bit keys, each followed by its value for a function
    U64le,
    /// Records of `--key-bytes` and `--value-bytes`
    Binary,
}

impl Format {
    /// The format that the name of a file suggests.
    fn of_name(source: &Source) -> Option<Self> {
        match &source.extension()?[..] {
            "tsv" | "tab" => Some(Self::Tsv),
            "csv" => Some(Self::Csv),
            "jsonl" | "ndjson" | "json" => Some(Self::Jsonl),
            "parquet" => Some(Self::Parquet),
            _ => None,
        }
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
    Json(json::JsonLines),
    Binary(binary::Widths),
    #[cfg(feature = "parquet")]
    Parquet,
}

impl Syntax {
    /// How text is cut into rows. `None` if the file is not text.
    pub fn dialect(&self) -> Option<Dialect> {
        match self {
            Self::Lines(lines) => Some(lines.dialect),
            Self::Delimited(delimited) => Some(delimited.dialect),
            Self::Json(json) => Some(json.dialect),
            Self::Binary(_) => None,
            #[cfg(feature = "parquet")]
            Self::Parquet => None,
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
            Self::Json(json) => json.parse(content.bytes(), records),
            Self::Binary(widths) => widths.parse(content.bytes(), records),
            #[cfg(feature = "parquet")]
            Self::Parquet => parquet::parse(&content.columns, records),
        }
    }
}

/// A file that is to be opened, and what the user has said of it.
pub struct Opening<'a> {
    pub source: &'a Source,
    pub format: Option<Format>,
    pub flags: &'a Flags,
    pub schema: Schema,
    pub notes: &'a Notes,
    /// Whether to hand over the lines of a pipe as soon as they come.
    pub eager: bool,
}

impl Opening<'_> {
    /// Works out the format, and reads as far as the first record.
    pub fn open(&self, stream: Stream) -> Result<(Box<dyn Cut>, Syntax)> {
        let is_binary = self.format.is_some_and(Format::is_binary);
        let (peeked, unpacked) = archives::unpack(self.source, stream, is_binary, self.notes)?;
        // After its magic a Parquet file has a Thrift structure, whose first field is a 32-bit integer.
        let is_parquet = !is_binary && peeked.start.starts_with(b"PAR1\x15");
        let format = if is_parquet {
            Some(Format::Parquet)
        } else {
            self.format.or(Format::of_name(self.source))
        };
        let hint = |named| Hint { named: Some(named), is_forced: self.format.is_some() };
        match format {
            Some(Format::U64le | Format::Binary) => {
                let widths = binary::Widths::new(self.flags, self.schema);
                let cutter =
                    Cutter::new(peeked.into_stream(0), Framing::Fixed(widths.record()), self.eager);
                Ok((Box::new(cutter), Syntax::Binary(widths)))
            }
            Some(Format::Parquet) => self.open_parquet(peeked, unpacked),
            Some(Format::Jsonl) => {
                self.open_text(peeked, |sample| Ok(json::sniff(sample)?.map(Syntax::Json)))
            }
            Some(Format::Tsv) => {
                self.open_text(peeked, |sample| sniff_delimited(sample, hint(Named::Tsv)))
            }
            Some(Format::Csv) => {
                self.open_text(peeked, |sample| sniff_delimited(sample, hint(Named::Csv)))
            }
            Some(Format::Text) => self.open_text(peeked, |sample| sniff_text(sample, true)),
            None => self.open_text(peeked, |sample| sniff_text(sample, false)),
        }
    }

    /// `sniff` is given a sample with at least one row. Its error names the line.
    fn open_text(
        &self,
        peeked: Peeked,
        sniff: impl FnOnce(&Sample<'_>) -> Result<Finding<Syntax>, String>,
    ) -> Result<(Box<dyn Cut>, Syntax)> {
        if let Some(advice) = foreign::advice(&peeked.start) {
            bail!(advice);
        }
        let stream = encodings::text(peeked, self.flags.encoding)?;
        let mut cutter = Cutter::new(stream, Framing::Rows(Dialect::default()), self.eager);
        let (text, lines, first_line) = cutter.sample(self.flags.skip)?;
        let sample = Sample { text, first_line, lines, flags: self.flags, schema: self.schema };
        let finding = if sample.rows(lines).is_empty() {
            lines::sniff(&sample, true).map(Syntax::Lines)
        } else {
            sniff(&sample).map_err(|problem| anyhow!(problem))?
        };
        finding.notes.iter().for_each(|note| self.notes.note(&self.source.name, note));
        cutter.skip(finding.skip, lines);
        cutter.framing = Framing::Rows(finding.syntax.dialect().unwrap_or(lines));
        Ok((Box::new(cutter), finding.syntax))
    }

    #[cfg(feature = "parquet")]
    fn open_parquet(&self, peeked: Peeked, unpacked: bool) -> Result<(Box<dyn Cut>, Syntax)> {
        let file = parquet::seekable(self.source, peeked, unpacked)?;
        let (file, note) = parquet::ParquetFile::open(file, self.flags, self.schema)?;
        note.inspect(|note| self.notes.note(&self.source.name, note));
        Ok((Box::new(file), Syntax::Parquet))
    }

    #[cfg(not(feature = "parquet"))]
    fn open_parquet(&self, _: Peeked, _: bool) -> Result<(Box<dyn Cut>, Syntax)> {
        bail!("it is a Parquet file, and this program was built without the `parquet` feature")
    }
}

fn sniff_delimited(sample: &Sample<'_>, hint: Hint) -> Result<Finding<Syntax>, String> {
    Ok(delimited::sniff(sample, hint)?.map(Syntax::Delimited))
}

/// The syntax of text whose name says nothing. `is_forced` says that `--format text` was given.
fn sniff_text(sample: &Sample<'_>, is_forced: bool) -> Result<Finding<Syntax>, String> {
    let (flags, first) = (sample.flags, sample.rows(sample.lines)[0].text);
    let needs_columns = sample.schema.values != Values::None || flags.picks_columns();
    // A line may have a delimiter that no key of its type can have, as in `HEX:count`.
    let cannot_be_a_key = match sample.schema.key_type.spelling() {
        Spelling::Verbatim => false,
        Spelling::Integer => trim(first).contains(&b'\t'),
        Spelling::Hexadecimal => trim(first).contains(&b'\t') || first.contains(&b':'),
    };
    if !is_forced && needs_columns && flags.delimiter.is_none() && json::is_record(first) {
        Ok(json::sniff(sample)?.map(Syntax::Json))
    } else if needs_columns || cannot_be_a_key {
        sniff_delimited(sample, Hint { named: None, is_forced })
    } else {
        Ok(lines::sniff(sample, is_forced).map(Syntax::Lines))
    }
}
