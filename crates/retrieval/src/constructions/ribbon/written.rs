//! Building one ribbon, a layer at a time.

use foldhash::HashSet;
use fuse_core::ribbon::{Band, Shape, Solver};
use fusefn_query::keys::signature::Signature;
use fusefn_query::ribbon::directory::{ENTRY_BYTES, Entry, LAYERS};
use fusefn_query::ribbon::ribbons::placing;

use crate::rows::batch::Row;

/// A layer of up to `LAST_FROM` keys is meant to be the last. It is given more and more room, `TRIES` times,
/// until it bumps none.
const LAST_FROM: usize = 1200;
const TRIES: u64 = 12;

/// How a ribbon is to be built.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub(super) shard_log: u32,
    pub(super) width: u32,
    /// The keys that 1,000 cells are offered.
    pub(super) load: u64,
}

/// The ribbons so far.
#[derive(Default)]
pub(super) struct Written {
    pub(super) cells: Vec<u8>,
    pub(super) thresholds: Vec<u8>,
    pub(super) directory: Vec<u8>,
    /// The rows that some ribbon has bumped from all its layers.
    pub(super) left: Vec<Row>,
}

impl Written {
    /// Adds a ribbon that gives each row its `bits`. Returns its entry, and the rows that it could not
    /// take, with the signatures that all those layers have left them.
    pub(super) fn add<B: Band>(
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

    /// Adds the `rows` that a ribbon has `left` to the list, unless they are in it already.
    pub(super) fn list(&mut self, rows: &[Row], left: Vec<Row>) {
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
