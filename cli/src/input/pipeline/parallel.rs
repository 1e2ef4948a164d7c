//! Parsing on several threads, with rows counted and problems reported in the order of the input.

use std::sync::{Condvar, Mutex, PoisonError};

use anyhow::{Error, Result};
use fuse_core::workers::lock;
use rayon::prelude::*;

use super::block::{Block, explained};
use super::reader::Reader;
use crate::input::cutting::content::SMALLEST_BLOCK;
use crate::input::doubts::ending::Ending;
use crate::input::fields::records::Parsed;
use crate::input::record::Record;

/// Takes the records of one block after another. Each thread has its own.
pub trait Consumer {
    fn record(&mut self, record: Record<'_>);

    /// May take a whole block without its records, and then returns the number of rows.
    fn take_whole(&mut self, _: &Block) -> Option<u64> {
        None
    }

    /// Follows the records of a block at once, while earlier blocks may still be at work.
    fn prepare(&mut self, _: &Block) {}

    /// Takes the place of [`end_block`](Self::end_block) if the block has the first error of the input.
    fn stop(&mut self, _: &Block, error: Error) -> Error {
        error
    }

    /// Follows the records of a block. `first_row` is the number of records before them.
    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()>;

    /// Follows one block, or several small ones that are consecutive. `first_row` is that of the first.
    fn hand_in(&mut self, _first_row: u64) -> Result<()> {
        Ok(())
    }

    /// Whether rows must be handed in by one thread at a time, in the order of the input.
    fn is_ordered(&self) -> bool {
        false
    }
}

/// How far the blocks have been accounted for.
#[derive(Default)]
struct Tally {
    blocks: u64,
    rows: u64,
    missing: u64,
    ending: Option<Ending>,
    /// The error of the earliest block that has one.
    failure: Option<(u64, Error)>,
}

impl Tally {
    /// Counts the next block, and returns the number of rows before it.
    fn add(&mut self, block: &Block, parsed: &Parsed) -> Result<u64> {
        if block.starts_file {
            self.end_file()?;
        }
        let ending = self.ending.get_or_insert_with(|| Ending::new(block.origin().rules.clone()));
        ending.add(parsed, block.last_line()).map_err(Error::msg)?;
        (self.rows, self.missing) = (self.rows + parsed.records, self.missing + parsed.missing);
        Ok(self.rows - parsed.records)
    }

    fn end_file(&mut self) -> Result<()> {
        self.ending.take().map_or(Ok(()), |ending| {
            ending.finish().map_err(|problem| explained(&problem, &ending.rules.name))
        })
    }

    fn has_failed_before(&self, number: u64) -> bool {
        self.failure.as_ref().is_some_and(|(at, _)| *at < number)
    }
}

impl Reader<'_> {
    /// Reads everything on up to `workers` threads, and returns the number of records that were not left out.
    pub fn consume<C: Consumer>(
        self,
        workers: usize,
        consumer: impl Fn() -> C + Sync,
    ) -> Result<u64> {
        let (notes, reader) = (self.notes, Mutex::new(Some((self, 0))));
        let (tally, turn) = (Mutex::new(Tally::default()), Condvar::new());
        let fail = |number: u64, error: Error| {
            let mut tally = lock(&tally);
            if !tally.has_failed_before(number + 1) {
                tally.failure = Some((number, error));
            }
            turn.notify_all();
        };
        let pass_turn = || {
            lock(&tally).blocks += 1;
            turn.notify_all();
        };
        // Parses a block, and then waits for those before it, to learn how many rows they had. `start` is the first
        // row that has not been handed in.
        let handle = |consumer: &mut C,
                      block: &Block,
                      number: u64,
                      start: &mut Option<u64>,
                      hands_in: bool| {
            let parsed = match start.is_none().then(|| consumer.take_whole(block)).flatten() {
                Some(records) => Ok(Parsed { records, ..Parsed::default() }),
                None => block.parse(
                    #[inline(always)]
                    |record| consumer.record(record),
                ),
            };
            consumer.prepare(block);
            let waiting =
                |tally: &mut Tally| tally.blocks < number && !tally.has_failed_before(number);
            let mut tally =
                turn.wait_while(lock(&tally), waiting).unwrap_or_else(PoisonError::into_inner);
            if tally.has_failed_before(number) {
                return Ok(());
            }
            let first_row = parsed.and_then(|parsed| tally.add(block, &parsed));
            drop(tally);
            let first_row = first_row.map_err(|error| consumer.stop(block, error))?;
            let is_ordered = consumer.is_ordered();
            if !is_ordered {
                pass_turn();
            }
            consumer.end_block(block, first_row)?;
            start.get_or_insert(first_row);
            start.take_if(|_| hands_in).map_or(Ok(()), |start| consumer.hand_in(start))?;
            if is_ordered {
                pass_turn();
            }
            Ok(())
        };
        // Takes one block. A batch of rows costs a kilobyte, so after a small file it keeps the reader and takes
        // the next too. Returns false at the end, or once something has failed.
        let take = |consumer: &mut C, block: &mut Block| {
            let (mut slot, mut start, mut size) = (lock(&reader), None, 0);
            while let Some((reader, count)) =
                slot.as_mut().filter(|_| lock(&tally).failure.is_none())
            {
                let number = std::mem::replace(count, *count + 1);
                if reader.read(block).map_err(|error| fail(number, error)) != Ok(true) {
                    *slot = None;
                    _ = start
                        .map(|start| consumer.hand_in(start).map_err(|error| fail(number, error)));
                    break;
                }
                size += block.content.size();
                if size >= SMALLEST_BLOCK / 2 {
                    drop(slot);
                    return handle(consumer, block, number, &mut start, true)
                        .map_err(|error| fail(number, error))
                        .is_ok();
                }
                handle(consumer, block, number, &mut start, false)
                    .unwrap_or_else(|error| fail(number, error));
            }
            false
        };
        (0..workers.min(rayon::current_num_threads())).into_par_iter().for_each(|_| {
            let (mut consumer, mut block) = (consumer(), Block::default());
            while take(&mut consumer, &mut block) {}
        });
        let mut tally = std::mem::take(&mut *lock(&tally));
        tally.failure.take().map_or_else(|| tally.end_file(), |(_, error)| Err(error))?;
        if tally.missing > 0 {
            let rows = if tally.missing == 1 { "row" } else { "rows" };
            notes.tell(&format!("skipped {} {rows} with a missing key or value", tally.missing));
        }
        Ok(tally.rows - tally.missing)
    }
}
