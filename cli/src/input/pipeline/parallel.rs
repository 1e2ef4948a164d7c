//! Parsing on several threads, with rows counted and problems reported in the order of the input.

use std::sync::{Condvar, Mutex, PoisonError};

use anyhow::{Error, Result};
use fuse_core::workers::lock;
use rayon::prelude::*;

use super::blanks::BlankWatch;
use super::block::Block;
use super::reader::Reader;
use crate::input::fields::parsed::Parsed;
use crate::input::record::Record;

/// Takes the records of one block after another. Each thread has its own.
pub trait Consumer {
    fn record(&mut self, record: Record<'_>);

    /// May take a whole block without its records, and then returns the number of rows.
    fn take_whole(&mut self, _: &Block) -> Option<u64> {
        None
    }

    /// Follows the records of a block. `first_row` is the number of records before them.
    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()>;

    /// Whether blocks must end one at a time, in the order of the input.
    fn is_ordered(&self) -> bool {
        false
    }
}

/// How far the blocks have been accounted for.
#[derive(Default)]
struct Tally {
    blocks: u64,
    rows: u64,
    /// The error of the earliest block that has one.
    failure: Option<(u64, Error)>,
    blanks: BlankWatch,
}

impl Reader<'_> {
    /// Reads everything on up to `workers` threads, and returns the number of records.
    pub fn consume<C: Consumer>(
        self,
        workers: usize,
        consumer: impl Fn() -> C + Sync,
    ) -> Result<u64> {
        let blanks = BlankWatch::new(self.input);
        let (notes, reader) = (self.notes, Mutex::new(Some((self, 0))));
        let (tally, turn) = (Mutex::new(Tally { blanks, ..Tally::default() }), Condvar::new());
        let fail = |number: u64, error: Error| {
            let mut tally = lock(&tally);
            if tally.failure.as_ref().is_none_or(|(earlier, _)| number < *earlier) {
                tally.failure = Some((number, error));
            }
            turn.notify_all();
        };
        let failed_before =
            |tally: &Tally, number: u64| tally.failure.as_ref().is_some_and(|(at, _)| *at < number);
        // Reads a block and returns its number, unless the input has ended or something has failed.
        let next = |block: &mut Block| {
            let mut slot = lock(&reader);
            let (reader, count) = slot.as_mut().filter(|_| lock(&tally).failure.is_none())?;
            let number = std::mem::replace(count, *count + 1);
            let more = reader.read(block).map_err(|error| fail(number, error)) == Ok(true);
            slot.take_if(|_| !more).is_none().then_some(number)
        };
        let pass_turn = || {
            lock(&tally).blocks += 1;
            turn.notify_all();
        };
        // Parses a block, and then waits for those before it, to learn how many rows they had.
        let handle = |consumer: &mut C, block: &Block, number: u64| {
            let parsed = match consumer.take_whole(block) {
                Some(records) => Parsed::of(records),
                None => block.parse(
                    #[inline(always)]
                    |record| consumer.record(record),
                )?,
            };
            let waiting =
                |tally: &mut Tally| tally.blocks < number && !failed_before(tally, number);
            let mut tally =
                turn.wait_while(lock(&tally), waiting).unwrap_or_else(PoisonError::into_inner);
            if failed_before(&tally, number) {
                return Ok(());
            }
            parsed.warn(notes);
            tally.blanks.watch(block, &parsed, notes);
            let first_row = tally.rows;
            tally.rows += parsed.records;
            drop(tally);
            if consumer.is_ordered() {
                consumer.end_block(block, first_row).map(|()| pass_turn())
            } else {
                pass_turn();
                consumer.end_block(block, first_row)
            }
        };
        (0..workers.min(rayon::current_num_threads())).into_par_iter().for_each(|_| {
            let (mut consumer, mut block) = (consumer(), Block::default());
            while let Some(number) = next(&mut block) {
                handle(&mut consumer, &block, number).unwrap_or_else(|error| fail(number, error));
            }
        });
        let Tally { rows, failure, .. } = std::mem::take(&mut *lock(&tally));
        failure.map_or(Ok(rows), |(_, error)| Err(error)).inspect_err(|error| notes.explain(error))
    }
}
