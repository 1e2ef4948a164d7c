//! Building the ribbons of one shard after another.

use fearless_simd::{Level, dispatch};
use foldhash::HashSet;
use fuse_core::ribbon::{Band, Shape, Solver};

use super::code::Digits;
use super::directory::{ENTRY_BYTES, Entry, LAYERS};
use super::ribbons::{Ribbons, is_long, placing};
use crate::keys::signature::Signature;
use crate::rows::batch::Row;

/// A layer of up to so many keys is meant to be the last. It is given more and more room, `TRIES` times,
/// until it bumps none.
const LAST_FROM: usize = 1200;
const TRIES: u64 = 12;

/// The keys that 1,000 cells are offered. More leave fewer cells unused, but a bumped key is slower to ask
/// for. A code loses several percent anyway, so its stages are made quick.
const SHORT_LOAD: u64 = 1052;
const LONG_LOAD: u64 = 1020;
const STAGE_LOAD: u64 = 1020;

/// The ribbons so far.
#[derive(Default)]
pub(super) struct Written {
    pub(super) cells: Vec<u8>,
    pub(super) thresholds: Vec<u8>,
    pub(super) directory: Vec<u8>,
    /// The rows that some ribbon has bumped from all its layers.
    pub(super) left: Vec<Row>,
}

pub(super) struct Shards {
    pub(super) written: Written,
    level: Level,
    shard_log: u32,
    short: Solver<u64>,
    long: Solver<u128>,
    /// Signatures, each with what the ribbon in hand is to give it.
    equations: Vec<Row>,
}

impl Shards {
    pub(super) fn new(level: Level, shard_log: u32) -> Self {
        let (short, long) = (Solver::new(level), Solver::new(level));
        Self { written: Written::default(), level, shard_log, short, long, equations: Vec::new() }
    }

    pub(super) fn add_checks(&mut self, rows: &[Row], width: u32) {
        self.add_plain(rows, width, |(signature, _)| signature.check(width));
    }

    pub(super) fn add_values(&mut self, rows: &[Row], width: u32) {
        self.add_plain(rows, width, |(_, value)| value);
    }

    fn add_plain(&mut self, rows: &[Row], width: u32, bits: impl Fn(Row) -> u64 + Copy) {
        let Self { written, shard_log, short, long, .. } = self;
        let terms = Terms { shard_log: *shard_log, width, load: SHORT_LOAD };
        let (_, left) = match is_long(width) {
            true => written.add(long, Terms { load: LONG_LOAD, ..terms }, rows, bits),
            false => written.add(short, terms, rows, bits),
        };
        written.list(rows, left);
    }

    /// Adds a ribbon for each stage of a code, and uses the rows up.
    pub(super) fn add_coded(&mut self, rows: &mut Vec<Row>, digits: &Digits) {
        for (index, stage) in digits.code.stages.iter().enumerate() {
            if stage.is_filter {
                self.add_filter(rows, stage.width, digits.code.value_of(stage.rank));
                continue;
            }
            let digit = |&(signature, value): &Row| (signature, digits.role(index, value).digit);
            self.equations.clear();
            self.equations.extend(rows.iter().take_while(|_| stage.width > 0).map(digit));
            self.add_stage(rows, stage.width);
            keep(rows, |(_, value)| digits.role(index, value).goes_on);
        }
    }

    /// Stores the keys that lack the `usual` value. Those go on, and so do the others that pass.
    fn add_filter(&mut self, rows: &mut Vec<Row>, width: u32, usual: u64) {
        self.equations.clone_from(rows);
        keep(&mut self.equations, |(_, value)| value != usual);
        self.equations.iter_mut().for_each(|(signature, bits)| *bits = signature.check(width));
        let entry = self.add_stage(rows, width);
        let Written { cells, thresholds, .. } = &self.written;
        let (directory, shard_log, level) = (&[entry][..], self.shard_log, self.level);
        let filter = Ribbons {
            cells,
            thresholds,
            directory,
            stride: 0,
            shard_log,
            shard_mask: 0,
            width,
            level,
        };
        dispatch!(level, simd => keep(rows, #[inline(always)] |(signature, _)| {
            filter.digit_first(simd, signature.hash).or_else(|| filter.get::<u64>(signature)) == Some(signature.check(width))
        }));
    }

    /// Adds a ribbon for the equations, which are those of some of the rows.
    fn add_stage(&mut self, rows: &[Row], width: u32) -> [u8; ENTRY_BYTES] {
        let Self { written, shard_log, short, equations, .. } = self;
        let terms = Terms { shard_log: *shard_log, width, load: STAGE_LOAD };
        let (entry, left) = written.add(short, terms, equations, |(_, bits)| bits);
        written.list(rows, left);
        entry
    }
}

impl Written {
    /// Adds a ribbon that gives each row its `bits`. Returns its entry, and the rows that it could not
    /// take, with the signatures that all those layers have left them.
    fn add<B: Band>(
        &mut self,
        solver: &mut Solver<B>,
        terms: Terms,
        rows: &[Row],
        bits: impl Fn(Row) -> u64 + Copy,
    ) -> ([u8; ENTRY_BYTES], Vec<Row>) {
        let (cells_at, thresholds_at) = (self.cells.len() as u64, self.thresholds.len() as u64);
        let mut entry = Entry { cells_at, thresholds_at, ..Entry::default() };
        let mut layer = Layer { written: self, solver, terms };
        let mut left = layer.add(&mut entry, 0, rows, bits);
        for depth in 1..LAYERS {
            left = layer.add(&mut entry, depth, &left, |(_, bits)| bits);
        }
        self.directory.extend(entry.encode());
        (entry.encode(), left)
    }

    /// Lists those of the rows that a ribbon has `left`, unless another ribbon has.
    fn list(&mut self, rows: &[Row], left: Vec<Row>) {
        if left.is_empty() {
            return;
        }
        let signatures = |rows: &[Row]| HashSet::from_iter(rows.iter().map(|row| row.0));
        let (left, listed) = (signatures(&left), signatures(&self.left));
        let at_last = |signature| (0..LAYERS).fold(signature, |each, _| Signature::bumped(each));
        let is_new = |row: &&Row| left.contains(&at_last(row.0)) && !listed.contains(&row.0);
        self.left.extend(rows.iter().filter(is_new));
    }
}

/// What all layers of a ribbon have in common.
struct Layer<'a, B> {
    written: &'a mut Written,
    solver: &'a mut Solver<B>,
    terms: Terms,
}

#[derive(Clone, Copy)]
struct Terms {
    shard_log: u32,
    width: u32,
    load: u64,
}

impl<B: Band> Layer<'_, B> {
    /// Adds a layer, unless there are no rows. Returns those that it bumps, each with its bits.
    fn add(
        &mut self,
        entry: &mut Entry,
        depth: usize,
        rows: &[Row],
        bits: impl Fn(Row) -> u64 + Copy,
    ) -> Vec<Row> {
        if rows.is_empty() {
            return Vec::new();
        }
        let (count, Terms { shard_log, width, load }) = (rows.len() as u64, self.terms);
        let keys = rows.iter().map(|&row| (placing(row.0.hash, shard_log), bits(row)));
        let is_last = depth + 1 == LAYERS || rows.len() <= LAST_FROM;
        let cells = if is_last { count + 2 + count / 256 } else { count * 1000 / load };
        let mut shape = Shape::of_cells(cells);
        for tries in 1.. {
            self.solver.eliminate(shape, keys.clone());
            let bumps = self.solver.thresholds().iter().any(|&byte| byte != 0);
            if !bumps || !is_last || tries == TRIES {
                break;
            }
            shape = Shape::of_cells(shape.cells() + 1 + count / 64);
        }
        entry.starts[depth] = shape.starts();
        self.solver.write(width, &mut self.written.cells);
        let thresholds = self.solver.thresholds();
        self.written.thresholds.extend(thresholds);
        let is_bumped = |row: &&Row| {
            !Shape::<B>::keeps(thresholds, 0, shape.start(placing(row.0.hash, shard_log)))
        };
        rows.iter().filter(is_bumped).map(|&row| (row.0.bumped(), bits(row))).collect()
    }
}

/// `retain` without a branch, for a test that cannot be predicted.
#[inline(always)]
fn keep(rows: &mut Vec<Row>, test: impl Fn(Row) -> bool) {
    let mut count = 0;
    for index in 0..rows.len() {
        let row = rows[index];
        rows[count] = row;
        count += usize::from(test(row));
    }
    rows.truncate(count);
}
