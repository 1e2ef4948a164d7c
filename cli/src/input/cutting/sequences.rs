//! Cutting FASTA and FASTQ into blocks of bases, with a line feed after each record.
//!
//! No record is held whole, since a chromosome takes many blocks. Each block starts with the last K - 1 bases of
//! the one before, so that every k-mer is in just one.

use std::io::{BufRead, BufReader};

use anyhow::{Context, Result, bail, ensure};
use memchr::{memchr2, memchr3, memrchr};
use retrieval::raw::BATCH_ROWS;

use super::content::{Content, Cut, LARGEST_BLOCK, Span};
use crate::input::fields::key::as_dna;
use crate::input::record::LONGEST_RECORD;
use crate::input::request::Request;
use crate::input::source::stream::Stream;

/// What the next bytes of the stream are.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Record,
    /// The start of a line within a record.
    Line,
    Bases,
    Scores,
}

pub struct SequenceCutter {
    stream: BufReader<Stream>,
    is_fastq: bool,
    /// K - 1.
    overlap: usize,
    expecting: Expecting,
    /// The number of the latest record, from 1.
    record: u64,
    /// In FASTQ, the bases of that record which have no quality score yet.
    unscored: u64,
    /// The bases that the next block starts with.
    carried: Vec<u8>,
    /// If rows are copied: the text of this block so far, and where each record after its first starts.
    copy: Option<(Vec<u8>, Vec<usize>)>,
    /// Whether to hand over what has come, and not wait for a block to fill.
    eager: bool,
}

impl SequenceCutter {
    pub fn new(stream: Stream, is_fastq: bool, request: &Request<'_>) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            is_fastq,
            overlap: request.schema.kmer as usize - 1,
            copy: request.schema.copies_rows.then(Default::default),
            eager: request.eager,
            expecting: Expecting::Record,
            record: 0,
            unscored: 0,
            carried: Vec::new(),
        }
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        if let Some((text, _)) = &mut self.copy {
            text.extend_from_slice(&self.stream.buffer()[..count]);
        }
        self.stream.consume(count);
    }

    /// Skips a name or a comment.
    fn skip_line(&mut self) -> Result<()> {
        let mut length = 0;
        while let bytes @ [_, ..] = self.stream.fill_buf()? {
            let (end, count) = (memchr2(b'\n', b'\r', bytes), bytes.len());
            self.consume(end.unwrap_or(count));
            length += end.unwrap_or(count);
            ensure!(
                length <= LONGEST_RECORD,
                "its name or comment is longer than the limit of 16 MiB"
            );
            if end.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Reads a piece of a line, and appends up to `most` bases. Returns false at the end of the stream.
    fn step(&mut self, most: usize, bases: &mut Vec<u8>) -> Result<bool> {
        let bytes = self.stream.fill_buf()?;
        let Some(&first) = bytes.first() else {
            let is_whole = !self.is_fastq
                || self.expecting == Expecting::Record
                || (self.expecting, self.unscored) == (Expecting::Scores, 0);
            ensure!(is_whole, "it is cut short");
            return Ok(false);
        };
        match (self.expecting, first, self.is_fastq) {
            (Expecting::Bases, b'\n' | b'\r' | b'>', _) => self.expecting = Expecting::Line,
            (Expecting::Scores, b'\n' | b'\r', _) if self.unscored == 0 => {
                self.expecting = Expecting::Record
            }
            (_, b'\n' | b'\r', _)
            | (Expecting::Record | Expecting::Line, ..=b' ' | 0xEF | 0xBB | 0xBF, _) => {
                self.consume(1)
            }
            (Expecting::Record | Expecting::Line, b';', false) => self.skip_line()?,
            (Expecting::Record | Expecting::Line, b'>', false)
            | (Expecting::Record, b'@', true) => {
                if self.record > 0 {
                    bases.push(b'\n');
                    self.copy.iter_mut().for_each(|(text, starts)| starts.push(text.len()));
                }
                (self.record, self.expecting) = (self.record + 1, Expecting::Line);
                self.skip_line()?;
            }
            (Expecting::Line, b'+', true) => {
                self.expecting = Expecting::Scores;
                self.skip_line()?;
            }
            (Expecting::Record, ..) => bail!("what follows it does not start with a name"),
            (Expecting::Line, b'@' | b'>', true) => {
                bail!("it has no line with a +, and no quality scores")
            }
            (Expecting::Scores, ..) => {
                let count = memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
                let scores = bytes[..count].trim_ascii_end().len() as u64;
                self.unscored = self
                    .unscored
                    .checked_sub(scores)
                    .context("its bases and its quality scores differ in number")?;
                self.consume(count);
            }
            (Expecting::Line | Expecting::Bases, ..) => {
                // Where a file lacked its last line end and another was joined to it, a name starts within a line.
                let some = &bytes[..bytes.len().min(most)];
                let (some, before) =
                    (&some[..memchr3(b'\n', b'\r', b'>', some).unwrap_or(some.len())], bases.len());
                // Spaces at the end of a line must not part it from the next.
                match some.iter().fold(false, |any, &byte| any | (byte <= b' ')) {
                    true => bases.extend(
                        some.iter().filter(|&&byte| byte > b' ').map(|&letter| as_dna(letter)),
                    ),
                    false => bases.extend(some.iter().map(|&letter| as_dna(letter))),
                }
                let count = some.len();
                (self.unscored, self.expecting) =
                    (self.unscored + (bases.len() - before) as u64, Expecting::Bases);
                self.consume(count);
            }
        }
        Ok(true)
    }
}

impl Cut for SequenceCutter {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        let (bases, wanted) = (&mut content.room, BATCH_ROWS + self.overlap);
        bases.clear();
        bases.append(&mut self.carried);
        content.first_line = self.record.max(1);
        let mut has_read = false;
        while self
            .step(wanted - bases.len(), bases)
            .with_context(|| format!("record {}", self.record.max(1)))?
        {
            has_read = true;
            let is_full = bases.len() >= wanted
                || self.copy.as_ref().is_some_and(|(text, _)| text.len() >= LARGEST_BLOCK);
            if is_full || (self.eager && self.stream.buffer().is_empty()) {
                let last = &bases[bases.len().saturating_sub(self.overlap)..];
                self.carried.extend(&last[memrchr(b'\n', last).map_or(0, |at| at + 1)..]);
                break;
            }
        }
        content.length = bases.len();
        if let Some((text, starts)) = &mut self.copy {
            let ends = starts.drain(..).chain([text.len()]);
            content.spans.extend(ends.zip(content.first_line..).scan(0, |start, (end, line)| {
                Some(Span { bytes: std::mem::replace(start, end)..end, line })
            }));
            content.ends_row = self.expecting == Expecting::Record && text.ends_with(b"\n");
            std::mem::swap(text, &mut content.text);
        }
        Ok(has_read)
    }
}
