//! What a block holds, and what makes one block after another.

use std::ops::Range;

use anyhow::Result;

use crate::input::fields::typed::Fields;

/// A block aims at one batch of rows, within these sizes. The first is also that of a sample.
pub const SMALLEST_BLOCK: usize = 1 << 16;
pub const LARGEST_BLOCK: usize = 1 << 22;

/// Whole records of one file: either as bytes that are yet to be parsed, or as typed columns.
#[derive(Default)]
pub struct Content {
    /// Longer than `length`, so that reading into it again needs no zeroing.
    pub(super) room: Vec<u8>,
    pub(super) length: usize,
    /// Those of the key and, if one is wanted, of the value.
    pub columns: Vec<Fields>,
    /// For each of those, the places of its nulls in rising order. It may be shorter.
    pub nulls: Vec<Vec<usize>>,
    /// The text that `join` and `grep` print, for Parquet, FASTA and FASTQ. Other formats are printed from their bytes.
    pub text: Vec<u8>,
    /// Whether the last row of `text` is sure to end in this block.
    pub ends_row: bool,
    /// Where each record lies in the text or else in the bytes, if nothing in them tells.
    pub spans: Vec<Span>,
    pub first_line: u64,
    /// The line after its last. It is zero unless each row has lines of its own.
    pub next_line: u64,
}

#[derive(Clone)]
pub struct Span {
    pub bytes: Range<usize>,
    pub line: u64,
}

impl Content {
    pub fn bytes(&self) -> &[u8] {
        &self.room[..self.length]
    }

    /// About how many bytes it holds.
    pub fn size(&self) -> usize {
        self.length
            + self.text.len()
            + self.columns.iter().map(|column| column.size().1).sum::<usize>()
    }

    pub fn clear(&mut self) {
        (self.length, self.next_line) = (0, 0);
        self.columns.clear();
        self.nulls.clear();
        self.text.clear();
        self.spans.clear();
    }

    /// A copy without the spare room.
    pub fn compact_copy(&self) -> Self {
        Self {
            room: self.bytes().into(),
            columns: self.columns.clone(),
            nulls: self.nulls.clone(),
            text: self.text.clone(),
            spans: self.spans.clone(),
            ..*self
        }
    }
}

/// Cuts one file into blocks.
pub trait Cut: Send {
    /// Fills a cleared `content` with the next block. Returns false at the end.
    fn cut(&mut self, content: &mut Content) -> Result<bool>;
}
