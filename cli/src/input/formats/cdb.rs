//! The text that `cdbmake` reads and `cdbdump` writes: `+5,3:apple->red` for each entry, and then an empty line.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, ensure};
use retrieval::raw::BATCH_ROWS;

use crate::input::cutting::content::{Content, Cut, LARGEST_BLOCK};
use crate::input::fields::numbers::decimal;
use crate::input::fields::typed::{Fields, Texts};
use crate::input::record::LONGEST_RECORD;
use crate::input::request::Request;
use crate::input::source::stream::{Peeked, Stream};

pub fn is_cdb(start: &[u8], request: &Request<'_>) -> bool {
    let head = start.split_inclusive(|&byte| byte == b':').next().unwrap_or_default();
    let has_arrow = |[key, _]: [usize; 2]| {
        start.get(key.saturating_add(head.len())..).is_none_or(|rest| rest.starts_with(b"->"))
    };
    !request.flags.picks_columns() && lengths(head).is_some_and(has_arrow)
}

/// The lengths of the key and the value in `+5,3:`.
fn lengths(head: &[u8]) -> Option<[usize; 2]> {
    let mut numbers = head.strip_prefix(b"+")?.strip_suffix(b":")?.splitn(2, |&byte| byte == b',');
    let mut next = || {
        decimal(numbers.next()?)
            .and_then(|length| u32::try_from(length).ok())
            .map(|length| length as usize)
    };
    Some([next()?, next()?])
}

pub struct Entries {
    stream: BufReader<Stream>,
    /// The number of the next entry, from 1.
    entry: u64,
    /// Whether the last line was empty. A dump that was cut off lacks that.
    is_whole: bool,
}

impl Entries {
    pub fn new(content: Peeked, request: &Request<'_>) -> Self {
        request.describe("format", "the text of a cdb file");
        Self { stream: BufReader::new(content.into_stream(0)), entry: 1, is_whole: false }
    }

    /// Reads an entry or a line end. Returns the number of its bytes, which is zero at the end.
    fn read(&mut self, [keys, values]: &mut [Texts; 2]) -> Result<usize> {
        let Some(&first) = self.stream.fill_buf()?.first() else {
            ensure!(self.is_whole, "the cdb text is truncated: it does not end with an empty line");
            return Ok(0);
        };
        self.is_whole = b"\r\n".contains(&first);
        if self.is_whole {
            self.stream.consume(1);
            return Ok(1);
        }
        let mut bytes = Vec::new();
        (&mut self.stream).take(30).read_until(b':', &mut bytes)?;
        let [key, value] = lengths(&bytes).context("it does not start as +5,3:apple->red does")?;
        ensure!(
            key.saturating_add(value) <= LONGEST_RECORD,
            "it is longer than the limit of 16 MiB"
        );
        bytes.clear();
        (&mut self.stream).take((key + 2 + value) as u64).read_to_end(&mut bytes)?;
        (&mut self.stream).take(2).read_until(b'\n', &mut bytes)?;
        let fits = matches!(bytes.get(key + 2 + value..), Some(b"\n" | b"\r\n"))
            && bytes[key..].starts_with(b"->");
        ensure!(fits, "its key and its value do not have the lengths that it states");
        keys.push(&bytes[..key]);
        values.push(&bytes[key + 2..][..value]);
        self.entry += 1;
        Ok(bytes.len())
    }
}

impl Cut for Entries {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        let (mut texts, mut size) = (<[Texts; 2]>::default(), 0);
        content.first_line = self.entry;
        while texts[0].len() < BATCH_ROWS && (size < LARGEST_BLOCK || texts[0].is_empty()) {
            match self.read(&mut texts).with_context(|| format!("record {}", self.entry))? {
                0 => break,
                bytes => size += bytes,
            }
        }
        content.columns.extend(texts.map(Fields::Text));
        Ok(self.entry > content.first_line)
    }
}
