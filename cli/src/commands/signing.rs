//! From the records of the input to the rows of a build.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use retrieval::raw::{Batch, Collector, Signer};

use super::preview::shown;
use crate::input::{Block, Consumer, Key, Record, Schema, Value};

/// What the threads that sign have in common.
pub(super) struct Signing<'a> {
    collector: &'a Collector,
    schema: Schema,
    /// The first key and its value, if they are to be shown.
    first: Option<OnceLock<String>>,
    /// The row of the first empty line that was kept, or else the largest number.
    first_blank: AtomicU64,
}

impl<'a> Signing<'a> {
    pub(super) fn new(collector: &'a Collector, schema: Schema, shows_first: bool) -> Self {
        Self {
            collector,
            schema,
            first: shows_first.then(OnceLock::new),
            first_blank: AtomicU64::new(u64::MAX),
        }
    }

    /// The consumer of one thread.
    pub(super) fn consumer(&self) -> impl Consumer {
        Signs {
            shared: self,
            signer: self.collector.signer(),
            batch: Batch::default(),
            first_blank: None,
        }
    }

    /// Returns the first key and its value, if they are to be shown.
    pub(super) fn finish(self) -> Result<Option<String>> {
        // Every empty line has taken a row, and the first is also the empty key. If all were, they would conflict.
        let row = self.first_blank.into_inner();
        if row < u64::MAX && self.schema.is_verbatim() {
            let mut batch = Batch::default();
            batch.push(self.collector.signer().sign(""), 0);
            self.collector.add(&mut batch, row)?;
        }
        Ok(self.first.and_then(OnceLock::into_inner))
    }
}

struct Signs<'a> {
    shared: &'a Signing<'a>,
    signer: Signer,
    batch: Batch,
    /// The place in the block of its first empty line.
    first_blank: Option<u64>,
}

impl Consumer for Signs<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        if record.is_blank {
            self.first_blank.get_or_insert(self.batch.len() as u64);
            return self.batch.skip_row();
        }
        let signature = record.key.sign(self.signer);
        match record.value {
            Value::None => self.batch.push(signature, 0),
            Value::Number(number, _) => self.batch.push(signature, number),
            Value::Label(label) => self.batch.push_label(signature, label),
            Value::Bytes(value) => match record.key {
                Key::Bytes(key) => self.batch.push_record(signature, key, value),
                Key::Integer(key) => self.batch.push_record(signature, &key, value),
                Key::Kmer(_) => unreachable!("the options of a map were checked"),
            },
        }
    }

    fn is_ordered(&self) -> bool {
        self.shared.collector.is_ordered()
    }

    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()> {
        let Signing { collector, schema, first, first_blank } = self.shared;
        if let Some(place) = self.first_blank.take() {
            first_blank.fetch_min(first_row + place, Ordering::Relaxed);
        }
        if let Some(first) = first.as_ref().filter(|_| first_row == 0) {
            block.visit(&mut |record| {
                _ = first.get_or_init(|| shown(&record, *schema, schema.numbers_rows.then_some(0)))
            })?;
        }
        Ok(collector.add(&mut self.batch, first_row)?)
    }
}
