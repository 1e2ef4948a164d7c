//! Solving one stretch: some whole shards. Only keys that a ribbon cannot take leave it.

use std::sync::Arc;

use fearless_simd::Level;
use fuse_core::hints::huge_vec;
use fusefn_query::Layout;
use fusefn_query::format::header::Header;
use fusefn_query::keys::signature::Factor;
use fusefn_query::kinds::Task;
use fusefn_query::ribbon::sizes::{ENTROPY_UNITS, Sizes};

use super::code::Digits;
use super::coding::Coding;
use super::join::RibbonJoiner;
use super::shard::{Shards, shard_log};
use super::written::Written;
use crate::constructions::seam::{Construction, Joiner, Solved, Solver};
use crate::error::Error;
use crate::options::Options;
use crate::rows::batch::Row;
use crate::rows::feed::{Feed, Sink};
use crate::rows::store::Slice;

pub(crate) fn choose(task: Task, options: &Options) -> Result<Layout, Error> {
    match task {
        Task::PerfectHash { .. } => Err(Error::options("a perfect hash has no ribbon")),
        Task::Membership => Ok(Layout::Ribbon),
        Task::Retrieval => Ok(options.layout.unwrap_or(Layout::Coded)),
    }
}

#[derive(Clone)]
pub(crate) struct Ribbon {
    value_bits: u32,
    check_bits: u32,
    factor: Factor,
    digits: Option<Arc<Digits>>,
    /// The sizes that are known before any shard is solved.
    sizes: Sizes,
}

impl Ribbon {
    pub(crate) fn new(header: &Header, coding: &Coding) -> Self {
        let code = coding.code.as_ref();
        let sizes = Sizes {
            shard_log: shard_log(header.keys) as u8,
            stages: code.map_or(0, |code| code.stages.len() as u8),
            entry_bytes: code.map_or(0, |code| code.entry_bytes() as u8),
            tabled: code.map_or(0, |code| code.tabled.len() as u32),
            entropy: coding.entropy.map(|bits| (bits * ENTROPY_UNITS) as u64),
            ..Sizes::default()
        };
        let digits = code.map(|code| Arc::new(Digits::new(code.clone())));
        Self {
            value_bits: header.value_bits,
            check_bits: header.check_bits,
            factor: header.factor,
            digits,
            sizes,
        }
    }
}

impl Construction for Ribbon {
    fn most_layers(&self) -> usize {
        1
    }

    fn bumps_repeats(&self, keys: u64) -> bool {
        let first = self.digits.as_ref().map(|digits| digits.code.stages[0]);
        let stores_all = first.is_none_or(|stage| !stage.is_filter && stage.width > 0);
        // A small ribbon would be tried again and again.
        keys >= 1 << 16 && (self.check_bits > 0 || stores_all)
    }

    fn stretch_log(&self, keys: u64) -> u32 {
        // A slice that is finer than it needs to be is slow to read.
        shard_log(keys).min(Slice::log_for(keys))
    }

    fn solver_memory(&self, keys: u64, slice_log: u32) -> u64 {
        let (shard_log, bits) = (shard_log(keys), u64::from(self.value_bits + self.check_bits));
        let each = 40 + if self.digits.is_some() { 24 } else { 0 };
        let long = if self.value_bits == 1 || self.check_bits == 1 { 50 } else { 0 };
        (keys >> slice_log.min(shard_log)) * 25
            + (keys >> shard_log) * (each + long)
            + (keys >> self.stretch_log(keys)) * bits / 4
    }

    fn solver(&self) -> Box<dyn Solver> {
        let shards = Shards::new(Level::new(), self.sizes.shard_log.into());
        Box::new(RibbonSolver { ribbon: self.clone(), shards, rows: ByShard::default() })
    }

    fn joiner(&self) -> Box<dyn Joiner> {
        Box::new(RibbonJoiner::new(self.sizes, self.digits.clone()))
    }
}

struct RibbonSolver {
    ribbon: Ribbon,
    shards: Shards,
    rows: ByShard,
}

impl Solver for RibbonSolver {
    fn solve(&mut self, feed: &Feed<'_>, stretch: u64, out: &mut Solved) -> Result<(), Error> {
        let Self { ribbon, shards, rows } = self;
        // What is read at once: a slice of several shards, or a shard of several slices.
        let load_log = feed.slice_log.min(shard_log(feed.keys));
        let within = |index: u64, finer: u32| index << finer..(index + 1) << finer;
        for load in within(stretch, load_log - ribbon.stretch_log(feed.keys)) {
            rows.empty(feed.keys, load_log);
            within(load, feed.slice_log - load_log).try_for_each(|slice| feed.read(slice, rows))?;
            for rows in &mut rows.shards {
                if ribbon.check_bits > 0 {
                    shards.add_checks(rows, ribbon.factor, ribbon.check_bits);
                }
                match &ribbon.digits {
                    Some(digits) => shards.add_coded(rows, digits),
                    None if ribbon.value_bits > 0 => shards.add_values(rows, ribbon.value_bits),
                    None => {}
                }
            }
        }
        let Written { cells, thresholds, directory, left } = std::mem::take(&mut shards.written);
        *out = Solved { part: vec![cells, thresholds, directory], bumped: left };
        Ok(())
    }
}

/// The rows of some neighbouring shards.
#[derive(Default)]
struct ByShard {
    shards: Vec<Vec<Row>>,
    shard_log: u32,
}

impl ByShard {
    fn empty(&mut self, keys: u64, load_log: u32) {
        self.shard_log = shard_log(keys);
        let expected = keys >> self.shard_log;
        let room = || huge_vec((expected + 6 * expected.isqrt()) as usize);
        self.shards.resize_with(1 << (self.shard_log - load_log), room);
        self.shards.iter_mut().for_each(Vec::clear);
    }
}

impl Sink for ByShard {
    #[inline(always)]
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        let (shards, shard_log) = (&mut self.shards[..], self.shard_log);
        if let [only] = shards {
            return only.extend(rows);
        }
        for row in rows {
            shards[row.0.hash.rotate_left(shard_log) as usize & (shards.len() - 1)].push(row);
        }
    }
}
