//! Solving one stretch of a layer.

use bitvec::prelude::{Lsb0, bitvec};
use fuse_core::seeds::{Aim, Entry, Level, Plan, Sweep, Width};
use fusefn_query::Layout;
use fusefn_query::format::header::{Header, MAX_LAYERS};
use fusefn_query::keys::signature::{Factor, Signature};
use fusefn_query::kinds::Task;
use fusefn_query::seeds::layers::width;

use super::join::SeedJoiner;
use crate::constructions::seam::{Construction, Joiner, Solved, Solver};
use crate::encode::pack;
use crate::error::Error;
use crate::options::{Options, Profile};
use crate::rows::batch::Row;
use crate::rows::feed::{Feed, Sink};

pub(crate) fn choose(task: Task, options: &Options) -> Result<Layout, Error> {
    Error::require(matches!(task, Task::PerfectHash { .. }), "only a perfect hash has seeds")?;
    Ok(options.layout.unwrap_or(match options.profile {
        Profile::Fast | Profile::Balanced => Layout::Seeds8,
        Profile::Compact => Layout::Seeds12,
    }))
}

#[derive(Clone, Copy)]
pub(crate) struct Seeds {
    aim: Aim,
    minimal: bool,
    keys: u64,
    check_bits: u32,
    factor: Factor,
}

impl Seeds {
    pub(crate) fn new(header: &Header, profile: Profile) -> Self {
        let aim = match (width(header.layout), profile) {
            (Width::Wide, _) => Aim::Compact,
            (Width::Narrow, Profile::Fast) => Aim::Fast,
            (Width::Narrow, Profile::Balanced | Profile::Compact) => Aim::Balanced,
        };
        let minimal = header.task() == Task::PerfectHash { minimal: true };
        Self {
            aim,
            minimal,
            keys: header.keys,
            check_bits: header.check_bits,
            factor: header.factor,
        }
    }

    fn plan(&self, keys: u64) -> Plan {
        Plan::new(self.aim, self.minimal, keys)
    }
}

impl Construction for Seeds {
    fn most_layers(&self) -> usize {
        MAX_LAYERS
    }

    fn stretch_log(&self, keys: u64) -> u32 {
        self.plan(keys).stretch_log()
    }

    fn solver_memory(&self, keys: u64, slice_log: u32) -> u64 {
        // For check bits, each key of the stretch is kept, and gets a cell, which is then packed.
        let each = if self.check_bits > 0 { 24 } else { 3 };
        (keys >> slice_log) * 14 + (keys >> self.stretch_log(keys)) * each + (1 << 20)
    }

    fn solver(&self) -> Box<dyn Solver> {
        Box::new(SeedSolver { seeds: *self, sweep: None, lots: Lots::default(), keys: Vec::new() })
    }

    fn joiner(&self) -> Box<dyn Joiner> {
        Box::new(SeedJoiner::new(self.aim, self.minimal, self.keys, self.check_bits))
    }
}

struct SeedSolver {
    seeds: Seeds,
    sweep: Option<Sweep>,
    lots: Lots,
    /// The keys of the whole stretch, if there are check bits.
    keys: Vec<Entry>,
}

impl Solver for SeedSolver {
    fn solve(&mut self, feed: &Feed<'_>, stretch: u64, out: &mut Solved) -> Result<(), Error> {
        let (plan, check_bits) = (self.seeds.plan(feed.keys), self.seeds.check_bits);
        let sweep = self.sweep.get_or_insert_with(|| Sweep::new(Level::new(), plan));
        sweep.start(plan, stretch);
        self.keys.clear();
        self.keys.reserve_exact(if check_bits > 0 {
            with_room(feed.keys >> plan.stretch_log())
        } else {
            0
        });
        let slices_log = feed.slice_log - plan.stretch_log();
        for slice in stretch << slices_log..(stretch + 1) << slices_log {
            self.lots.empty(feed, plan.shape.lot_log());
            feed.read(slice, &mut self.lots)?;
            for lot in &self.lots.lots {
                sweep.add(lot);
                self.keys.extend(if check_bits > 0 { &lot[..] } else { &[] });
            }
        }
        out.bumped.clear();
        out.bumped.extend(sweep.bumped().iter().map(|&key| (signature(key), 0)));

        let (mut seeds, mut holes) = (packed_seeds(sweep.seeds(), plan.width), Vec::new());
        if self.seeds.minimal || plan.is_loose() {
            sweep.holes(&mut holes);
        }
        if plan.is_loose() {
            let mut taken = bitvec![u8, Lsb0; 1; plan.shape.slots() as usize];
            holes.drain(..).for_each(|hole| taken.set(hole as usize, false));
            taken.set_uninitialized(false);
            seeds.extend(taken.as_raw_slice());
        }
        let (checks, holes) = (
            checks(sweep, &self.keys, self.seeds.factor, check_bits),
            holes.iter().flat_map(|hole| hole.to_le_bytes()),
        );
        out.part =
            vec![seeds, checks, holes.collect(), (out.bumped.len() as u64).to_le_bytes().into()];
        Ok(())
    }
}

fn signature(Entry { hash, spare }: Entry) -> Signature {
    Signature { hash, spare }
}

fn packed_seeds(seeds: &[u16], width: Width) -> Vec<u8> {
    let three_bytes =
        |&[low, high]: &[u16; 2]| [low, low >> 8 | high << 4, high >> 4].map(|bits| bits as u8);
    match width {
        Width::Narrow => seeds.iter().map(|&seed| seed as u8).collect(),
        Width::Wide => seeds.as_chunks().0.iter().flat_map(three_bytes).collect(),
    }
}

/// The fingerprint of the key in each slot of a stretch.
fn checks(sweep: &Sweep, keys: &[Entry], factor: Factor, bits: u32) -> Vec<u8> {
    let (slots, mut packed) = (sweep.slots(), Vec::new());
    let mut cells =
        vec![0; if bits > 0 { (slots.end - slots.start).next_multiple_of(8) as usize } else { 0 }];
    for &key in keys {
        if let Some(slot) = sweep.slot(key.hash) {
            cells[(slot - slots.start) as usize] = signature(key).fingerprint(factor) as u32;
        }
    }
    pack(&cells, |&cell| cell.into(), bits, &mut packed);
    packed
}

/// A capacity that a random number of keys hardly ever exceeds, if `expected` is its mean.
fn with_room(expected: u64) -> usize {
    (expected + 6 * expected.isqrt()) as usize
}

/// The keys of one slice, in the lots that a sweep takes.
#[derive(Default)]
struct Lots {
    lots: Vec<Vec<Entry>>,
    lot_log: u32,
}

impl Lots {
    fn empty(&mut self, feed: &Feed<'_>, lot_log: u32) {
        self.lot_log = lot_log;
        self.lots.resize_with(1 << (lot_log - feed.slice_log), Vec::new);
        for lot in &mut self.lots {
            lot.clear();
            lot.reserve_exact(with_room(feed.keys >> lot_log));
        }
    }
}

impl Sink for Lots {
    #[inline(always)]
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        let (lots, shift) = (&mut self.lots[..], 63 - self.lot_log);
        for (Signature { hash, spare }, _) in rows {
            lots[(hash >> 1 >> shift) as usize & (lots.len() - 1)].push(Entry { hash, spare });
        }
    }
}
