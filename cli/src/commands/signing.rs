//! From the records of the input to the rows of a build.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, anyhow};
use retrieval::raw::{Feeder, Given, Intake};

use super::preview::shown;
use crate::input::{Block, Consumer, Gap, Record, Schema};

/// What the threads that sign have in common.
pub(super) struct Signing<'a> {
    intake: &'a Intake,
    schema: Schema,
    /// The first key and its value, if they are to be shown.
    first: Option<OnceLock<String>>,
    /// The row of the first empty line that was kept, or else the largest number.
    first_blank: AtomicU64,
}

impl<'a> Signing<'a> {
    pub(super) fn new(intake: &'a Intake, schema: Schema, shows_first: bool) -> Self {
        Self {
            intake,
            schema,
            first: shows_first.then(OnceLock::new),
            first_blank: AtomicU64::new(u64::MAX),
        }
    }

    /// The consumer of one thread.
    pub(super) fn consumer(&self) -> impl Consumer {
        Signs {
            shared: self,
            feeder: self.intake.feeder(),
            rows: 0,
            first_blank: None,
            failure: None,
        }
    }

    /// Returns the first key and its value, if they are to be shown.
    pub(super) fn finish(self) -> Result<Option<String>> {
        // Every empty line has taken a row, and the first is also the empty key. If all were, they would conflict.
        let row = self.first_blank.into_inner();
        if row < u64::MAX && self.schema.has_text_keys() {
            let mut feeder = self.intake.feeder();
            feeder.push("", Given::Nothing)?;
            feeder.hand_in(row)?;
        }
        Ok(self.first.and_then(OnceLock::into_inner))
    }
}

struct Signs<'a> {
    shared: &'a Signing<'a>,
    feeder: Feeder<'a>,
    /// The number of rows in the block so far, and the place of its first empty line.
    rows: u64,
    first_blank: Option<u64>,
    /// The line of the first row that the builder refused, and why.
    failure: Option<(u64, retrieval::Error)>,
}

impl Consumer for Signs<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        if let Some(gap) = record.gap {
            self.first_blank = self.first_blank.or((gap == Gap::Blank).then_some(self.rows));
            self.feeder.skip_row();
        } else if let Err(error) = self.feeder.push(&record.key, record.value.given()) {
            self.failure.get_or_insert((record.line, error));
        }
        self.rows += 1;
    }

    fn take_whole(&mut self, block: &Block) -> Option<u64> {
        let [keys, values] = block.integers()?;
        let filled = match values.len() {
            0 => self.feeder.fill(&keys, |_| Given::Nothing),
            _ => self.feeder.fill(&keys, |row| Given::Integer(values[row].into())),
        };
        // After an error the block is read record by record, which finds the place of the error.
        filled.ok().map(|()| keys.len() as u64)
    }

    fn is_ordered(&self) -> bool {
        self.feeder.is_ordered()
    }

    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()> {
        let Signing { schema, first, first_blank, .. } = self.shared;
        if let Some((line, error)) = self.failure.take() {
            return Err(anyhow!("{}: {error}", block.place(line)));
        }
        self.rows = 0;
        if let Some(place) = self.first_blank.take() {
            first_blank.fetch_min(first_row + place, Ordering::Relaxed);
        }
        if let Some(first) = first.as_ref().filter(|_| first_row == 0) {
            block.visit(&mut |record| {
                _ = first.get_or_init(|| shown(&record, *schema, schema.numbers_rows.then_some(0)))
            })?;
        }
        Ok(())
    }

    fn hand_in(&mut self, first_row: u64) -> Result<()> {
        Ok(self.feeder.hand_in(first_row)?)
    }
}
