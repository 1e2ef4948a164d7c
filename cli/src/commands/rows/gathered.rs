//! The rows of one block, and the answers for their keys.

use anyhow::Result;
use retrieval::{Answer, Image};

use crate::commands::keys::Keys;
use crate::input::{Gap, Key, Record, Row, Schema};

pub(super) struct Gathered<'a> {
    image: &'a Image,
    has_text_keys: bool,
    keys: Keys,
    /// Each row with its line, and the number of keys before it.
    rows: Vec<(Row, u64, usize)>,
    answers: Vec<Answer<'a>>,
}

/// A row of the input. It has no answers if its key is empty or null.
pub(super) struct Answered<'r, 'a> {
    pub(super) row: Row,
    pub(super) line: u64,
    pub(super) answers: &'r [Answer<'a>],
}

impl<'a> Gathered<'a> {
    pub(super) fn new(image: &'a Image) -> Self {
        let has_text_keys = Schema::of_file(&image.info()).has_text_keys();
        let (keys, rows, answers) = Default::default();
        Self { image, has_text_keys, keys, rows, answers }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, record: Record<'_>) {
        if record.gap.is_some() || self.rows.last().is_none_or(|last| last.0 != record.row) {
            self.rows.push((record.row, record.line, self.keys.len()));
        }
        match record.gap {
            None => self.keys.push(record.key),
            Some(Gap::Blank) if self.has_text_keys => self.keys.push(Key::Bytes(b"")),
            Some(_) => {}
        }
    }

    /// Looks up the keys of all rows.
    pub(super) fn ask(&mut self) -> Result<()> {
        self.keys.answers(self.image).map(|answers| self.answers = answers)
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Option<Answered<'_, 'a>> {
        let &(row, line, start) = self.rows.get(index)?;
        let end = self.rows.get(index + 1).map_or(self.answers.len(), |next| next.2);
        Some(Answered { row, line, answers: self.answers.get(start..end)? })
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn clear(&mut self) {
        self.keys.clear();
        self.rows.clear();
        self.answers.clear();
    }
}
