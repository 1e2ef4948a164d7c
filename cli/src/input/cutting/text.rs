//! From the bytes of a text file to its rows: decoded, without comments, and in the dialect that a sample shows.

use anyhow::{Error, Result};
use encoding_rs::Encoding;

use super::cutter::{Cutter, Framing};
use super::dialect::Dialect;
use super::sample::{Finding, Sample};
use crate::input::doubts::start::{self, Stage};
use crate::input::request::Request;
use crate::input::source::comments::{Quoting, Uncommented};
use crate::input::source::encodings;
use crate::input::source::stream::Peeked;

pub struct Text {
    pub content: Peeked,
    /// What it was converted from.
    pub encoding: Option<&'static Encoding>,
}

impl Text {
    pub fn new(bytes: Peeked, quoting: Quoting, request: &Request<'_>) -> Result<Self> {
        let (mut stream, encoding) = encodings::text(bytes, request)?;
        if let Some(mark) = &request.flags.comment {
            stream = Box::new(Uncommented::new(stream, mark, quoting));
        }
        Ok(Self { content: Peeked::unread(stream), encoding })
    }

    /// Has `sniff` find the syntax from a sample, and reads as far as the first record. An error from
    /// `sniff` names its line.
    pub fn into_rows<S>(
        self,
        request: &Request<'_>,
        dialect: impl FnOnce(&S) -> Option<Dialect>,
        sniff: impl FnOnce(&Sample<'_>) -> Result<Finding<S>, String>,
    ) -> Result<(Cutter, Finding<S>)> {
        let (flags, schema) = (request.flags, request.schema);
        let mut cutter = Cutter::new(
            self.content.into_stream(0),
            Framing::Rows(Dialect::default()),
            request.eager,
        );
        cutter.longest = request.longest_record();
        let (text, lines, first_line) =
            cutter.sample(flags.skip, flags.keep_blank || request.is_dump())?;
        let sample = Sample {
            text,
            first_line,
            lines: Dialect { escapes: flags.unescape, ..lines },
            flags,
            schema,
            request,
        };
        let rows = sample.rows(lines);
        start::check(Stage::AnyText, &sample, &rows);
        let finding = sniff(&sample).map_err(Error::msg)?;
        if schema.numbers_rows
            && first_line > flags.skip + 1
            && finding.skip == 0
            && !rows.is_empty()
            && flags.comment.is_none()
        {
            request.doubt(BLANK_TAKES_NO_ROW, flags.skip + 1, BLANK_TAKES_NO_ROW);
        }
        cutter.skip(finding.skip, lines);
        cutter.framing = Framing::Rows(dialect(&finding.syntax).unwrap_or(lines));
        Ok((cutter, finding))
    }
}

pub const BLANK_TAKES_NO_ROW: &str = "a blank line takes no row, so the keys after it are not numbered by their lines (--keep-blank gives it one)";
