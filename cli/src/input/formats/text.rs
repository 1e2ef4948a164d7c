//! From the bytes of a text file to its rows: decoded, without comments, and in the dialect that a sample shows.

use anyhow::{Error, Result, ensure};
use encoding_rs::Encoding;

use crate::input::cutting::cutter::{Cutter, Framing};
use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Finding, Sample};
use crate::input::doubts::ending::BLANK_IN_AN_INDEX;
use crate::input::doubts::text::{check_bytes, check_lines};
use crate::input::flags::Missing;
use crate::input::request::Request;
use crate::input::source::comments::{Quoting, Uncommented};
use crate::input::source::encodings;
use crate::input::source::stream::Peeked;

pub struct Text {
    pub content: Peeked,
    encoding: Option<&'static Encoding>,
    has_mark: bool,
}

impl Text {
    pub fn new(bytes: Peeked, quoting: Quoting, request: &Request<'_>) -> Result<Self> {
        let has_mark = Encoding::for_bom(&bytes.start).is_some();
        if !has_mark && request.flags.encoding.is_none() {
            check_bytes(&bytes.start, request).map_err(Error::msg)?;
        }
        let (mut stream, encoding) = encodings::text(bytes, request)?;
        if let Some(mark) = &request.flags.comment {
            stream = Box::new(Uncommented::new(stream, mark, quoting));
        }
        Ok(Self { content: Peeked::unread(stream), encoding, has_mark })
    }

    /// Has `sniff` find the syntax from a sample, and reads as far as the first record. `sniff` is told whether
    /// the sample is empty, and its error names the line.
    pub fn into_rows<S>(
        self,
        request: &Request<'_>,
        dialect: impl FnOnce(&S) -> Option<Dialect>,
        sniff: impl FnOnce(&Sample<'_>, bool) -> Result<Finding<S>, String>,
    ) -> Result<(Cutter, Finding<S>)> {
        let (flags, schema) = (request.flags, request.schema);
        let mut cutter = Cutter::new(
            self.content.into_stream(0),
            Framing::Rows(Dialect::default()),
            request.eager,
        );
        cutter.longest = request.longest_record();
        let keeps_blank = flags.keep_blank || flags.verbatim || request.is_dump();
        let (text, mut lines, first_line) = cutter.sample(flags.skip, keeps_blank)?;
        // Byte for byte, a carriage return belongs to the line end only if every line has one.
        if flags.verbatim
            && text
                .split_inclusive(|&byte| byte == b'\n')
                .any(|line| line.ends_with(b"\n") && !line.ends_with(b"\r\n"))
        {
            lines = Dialect { exact: true, ..Dialect::default() };
        }
        let sample = Sample {
            text,
            first_line,
            lines: Dialect { escapes: flags.unescape, ..lines },
            flags,
            schema,
            request,
        };
        let rows = sample.rows(lines);
        if !rows.is_empty() && !request.is_dump() && !sample.are_known_keys(&rows) {
            check_lines(&sample, &rows).map_err(Error::msg)?;
        }
        let mut finding = sniff(&sample, rows.is_empty()).map_err(Error::msg)?;
        let has_skipped_blanks =
            first_line > flags.skip + 1 && finding.skip == 0 && !rows.is_empty();
        let is_open =
            schema.numbers_rows && flags.comment.is_none() && flags.missing == Missing::Error;
        ensure!(!(has_skipped_blanks && is_open), "line {}: {BLANK_IN_AN_INDEX}", flags.skip + 1);
        (finding.manner.encoding, finding.manner.has_mark) = (self.encoding, self.has_mark);
        finding.manner.head = text[..finding.skip].into();
        cutter.skip(finding.skip, lines);
        cutter.framing = Framing::Rows(dialect(&finding.syntax).unwrap_or(lines));
        Ok((cutter, finding))
    }
}
