//! Cutting a stream into blocks of whole records.

use anyhow::{Result, anyhow, bail, ensure};
use retrieval::raw::BATCH_ROWS;

use super::content::{Content, Cut, LARGEST_BLOCK, SMALLEST_BLOCK};
use super::dialect::Dialect;
use super::split::Splitter;
use crate::input::fields::text::is_blank;
use crate::input::record::LONGEST_RECORD;
use crate::input::source::encodings::Malformed;
use crate::input::source::stream::{Stream, read_some};

/// What tells one record from the next.
#[derive(Clone, Copy)]
pub enum Framing {
    Rows(Dialect),
    /// Each has this many bytes.
    Fixed(usize),
}

/// A stream, and the bytes that have been read from it but are in no block yet.
pub struct Cutter {
    stream: Stream,
    /// For text, it is set once a sample has shown the dialect.
    pub framing: Framing,
    /// The limit on the length of a record.
    pub longest: usize,
    pending: Vec<u8>,
    /// The line, or the binary record, at which `pending` starts.
    line: u64,
    /// Whether to hand over what has come, and not wait for a block to fill.
    eager: bool,
    ended: bool,
    block_bytes: usize,
}

impl Cutter {
    pub fn new(stream: Stream, framing: Framing, eager: bool) -> Self {
        Self {
            stream,
            framing,
            longest: LONGEST_RECORD,
            pending: Vec::new(),
            line: 1,
            eager,
            ended: false,
            block_bytes: SMALLEST_BLOCK,
        }
    }

    /// Skips `skip` lines and then, unless it is to `keep_blank`, any blank ones.
    /// Returns a sample of the whole lines that come next,
    /// the kind of line end that they have, and the number of the first.
    pub fn sample(&mut self, skip: u64, keep_blank: bool) -> Result<(&[u8], Dialect, u64)> {
        let mut block = Content::default();
        loop {
            // Either line end will do until it is known which the file has.
            let any = Dialect { bare_cr: true, ..Dialect::default() };
            let enough =
                |text: &[u8], eager| any.complete(text) > 0 && (eager || any.count_lines(text) > 3);
            self.fill(&mut block, any, enough)?;
            let (text, lines) = (block.bytes(), Dialect::of_lines(block.bytes()));
            let whole = if self.ended { text.len() } else { lines.complete(text) };
            let mut splitter = Splitter::new(&text[..whole], lines, self.line);
            let mut start = 0;
            while !splitter.is_done() {
                let wanted = splitter.line > skip;
                if splitter
                    .row(|_, _| {})
                    .is_ok_and(|line| wanted && (keep_blank || !is_blank(line)))
                {
                    break;
                }
                (start, self.line) = (splitter.at, splitter.line);
            }
            self.pending = text[start..].into();
            // After skipping, what is left may be too little to go by.
            if self.ended || (start == 0 && whole > 0) || (self.eager && start < whole) {
                return Ok((&self.pending[..whole - start], lines, self.line));
            }
            ensure!(whole > 0, "line {}: its line ends are mixed beyond reading", self.line);
        }
    }

    /// Drops the first bytes of the sample, which are whole lines.
    pub fn skip(&mut self, bytes: usize, lines: Dialect) {
        self.line += lines.count_lines(&self.pending[..bytes]);
        self.pending.drain(..bytes);
    }

    /// Moves the pending bytes into the block, and reads on until there is `enough` or the stream ends.
    fn fill(
        &mut self,
        block: &mut Content,
        lines: Dialect,
        enough: impl Fn(&[u8], bool) -> bool,
    ) -> Result<()> {
        // Room for a line end, and for finding that nothing follows.
        let most = self.longest + 3;
        let mut wanted = self.block_bytes.max(self.pending.len()).min(most);
        block.room.resize(block.room.len().max(wanted), 0);
        block.length = self.pending.len();
        block.room[..block.length].copy_from_slice(&self.pending);
        self.pending.clear();
        // Only a read that brings a line end can complete a row, which spares long rows a rescan.
        let mut worth_asking = block.length > 0;
        while !self.ended {
            let full = block.length == wanted;
            if (full || (self.eager && worth_asking))
                && enough(block.bytes(), self.eager || wanted == most)
            {
                break;
            }
            if full && wanted == most {
                let cause = if lines.quoted {
                    " (is a quote never closed?)"
                } else {
                    " (if it is a JSON document, give --format json)"
                };
                bail!(
                    "line {}: the record is longer than the limit of {} MiB{cause}",
                    self.line,
                    self.longest >> 20
                );
            } else if full {
                wanted = (2 * wanted).min(most);
                block.room.resize(block.room.len().max(wanted), 0);
            }
            let count = read_some(&mut self.stream, &mut block.room[block.length..wanted])
                .map_err(|error| {
                    match error.get_ref().is_some_and(|inner| inner.is::<Malformed>()) {
                        true => anyhow!(
                            "line {}: {error}",
                            self.line + lines.count_lines(block.bytes())
                        ),
                        false => error.into(),
                    }
                })?;
            let fresh = &block.room[block.length..][..count];
            worth_asking =
                block.length < SMALLEST_BLOCK || memchr::memchr2(b'\n', b'\r', fresh).is_some();
            (block.length, self.ended) = (block.length + count, count == 0);
        }
        Ok(())
    }
}

impl Cut for Cutter {
    fn cut(&mut self, block: &mut Content) -> Result<bool> {
        let (framing, whole) = (self.framing, std::cell::Cell::new(0));
        let lines = match framing {
            Framing::Rows(dialect) => dialect,
            Framing::Fixed(_) => Dialect::default(),
        };
        self.fill(block, lines, |bytes, _| {
            whole.set(match framing {
                Framing::Rows(dialect) => dialect.complete(bytes),
                Framing::Fixed(width) => bytes.len() - bytes.len() % width,
            });
            whole.get() > 0
        })?;
        let whole = if self.ended { block.length } else { whole.get() };
        self.pending.extend_from_slice(&block.bytes()[whole..]);
        (block.length, block.first_line) = (whole, self.line);
        let count = match framing {
            Framing::Fixed(width) if whole % width != 0 => bail!(
                "it is truncated, or not in this format: {} bytes are left over after records of {} bytes",
                whole % width,
                width
            ),
            Framing::Fixed(width) => (whole / width) as u64,
            Framing::Rows(dialect) => dialect.count_lines(block.bytes()),
        };
        self.line += count;
        block.next_line = self.line;
        let each = whole.div_ceil(count.max(1) as usize);
        self.block_bytes = each.saturating_mul(BATCH_ROWS).clamp(SMALLEST_BLOCK, LARGEST_BLOCK);
        Ok(whole > 0)
    }
}
