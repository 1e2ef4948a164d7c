//! Solving one stretch of a layer.

use std::any::Any;
use std::convert::Infallible;

use fusefn_query::for_layout;
use fusefn_query::fuse::shape::BUMP_ALL;

use super::equation::{Cell, Entry, Rule};
use super::plan::Plan;
use super::rescue::rescue;
use super::sweep::{Step, Sweep};
use super::window::{Window, slot_capacity};

/// The entries of a layer, in *slices*: equal ranges of hashes.
///
/// How they are sliced, and their order within a slice, have no effect on the result.
pub trait Source<C> {
    type Error;

    /// The logarithm of the number of slices. It is at least the plan's [`stretch_log`](Plan::stretch_log), and
    /// large enough that an even share of the entries is at most 2^22.
    fn slice_log(&self) -> u32;

    /// Gives the window every entry whose hash starts with the bits of `slice`.
    fn read(&self, slice: u64, window: &mut Window<C>) -> Result<(), Self::Error>;
}

/// Entries that are all in memory.
pub struct Slices<C> {
    slices: Vec<Vec<Entry<C>>>,
}

impl<C: Cell> Slices<C> {
    /// Sorts the entries of a layer into slices that fit in the cache, and in the stretches of its plan.
    pub fn new(plan: &Plan, entries: impl ExactSizeIterator<Item = Entry<C>>) -> Self {
        let log = (entries.len() >> 16).max(1).ilog2().max(plan.stretch_log());
        let each = entries.len() >> log;
        let mut slices =
            Vec::from_iter((0..1 << log).map(|_| Vec::with_capacity(each + each / 32)));
        entries.for_each(|entry| slices[entry.hash.unbounded_shr(64 - log) as usize].push(entry));
        Self { slices }
    }
}

impl<C: Cell> Source<C> for Slices<C> {
    type Error = Infallible;

    fn slice_log(&self) -> u32 {
        self.slices.len().ilog2()
    }

    fn read(&self, slice: u64, window: &mut Window<C>) -> Result<(), Infallible> {
        window.extend(self.slices[slice as usize].iter().copied());
        Ok(())
    }
}

/// A solved stretch. The cells and the thresholds of a layer are the cells and thresholds of its stretches, end to end.
pub struct Solved<'a, C> {
    pub cells: &'a [C],
    pub thresholds: &'a [u8],
    pub bumped: &'a [Entry<C>],
}

/// Solves one stretch after another in the same buffers.
#[derive(Default)]
pub struct Solver<C> {
    /// The [`Sweep`] for the layout of the last plan.
    sweep: Option<Box<dyn Any + Send>>,
    cells: Vec<C>,
}

impl<C: Cell> Solver<C> {
    /// About how many bytes a solver takes for a stretch of this plan.
    pub fn memory(plan: &Plan, slice_log: u32) -> u64 {
        let cells = plan.shape().cells() >> plan.stretch_log();
        let slots = (slice_starts(plan, slice_log) + plan.lag()).next_power_of_two();
        let entries = (slots * slot_capacity(plan.shape().segment_log())) as u64 + cells / 16;
        let step = for_layout!(plan.shape().layout(), K, PAIRED => size_of::<Step<C, K>>());
        cells * (step + size_of::<C>()) as u64 + entries * size_of::<Entry<C>>() as u64
    }

    /// Reads the slices of one stretch, and solves it.
    pub fn solve<R: Rule<C>, S: Source<C>>(
        &mut self,
        plan: &Plan,
        stretch: u64,
        source: &S,
    ) -> Result<Solved<'_, C>, S::Error> {
        for_layout!(plan.shape().layout(), K, PAIRED => self.solve_as::<R, S, K, PAIRED>(plan, stretch, source))
    }

    fn solve_as<R: Rule<C>, S: Source<C>, const K: usize, const PAIRED: bool>(
        &mut self,
        plan: &Plan,
        stretch: u64,
        source: &S,
    ) -> Result<Solved<'_, C>, S::Error> {
        self.sweep.take_if(|sweep| !sweep.is::<Sweep<C, K, PAIRED>>());
        let sweep =
            self.sweep.get_or_insert_with(|| Box::new(Sweep::<C, K, PAIRED>::new(plan.shape())));
        let sweep: &mut Sweep<C, K, PAIRED> = sweep.downcast_mut().expect("just checked");

        let slice_log = source.slice_log();
        let per_stretch =
            slice_log.checked_sub(plan.stretch_log()).expect("slices fit in stretches");
        sweep.reset(plan, stretch, slice_starts(plan, slice_log));
        for slice in stretch << per_stretch..(stretch + 1) << per_stretch {
            source.read(slice, &mut sweep.window)?;
            sweep.advance(plan.start_at(slice + 1, slice_log));
        }
        sweep.finish();
        sweep.assign::<R>(&mut self.cells);
        if R::LINEAR && plan.eliminates() {
            rescue(sweep, &mut self.cells);
        }
        if stretch + 1 < plan.stretches() {
            // The thresholds of the cut that follows go with this stretch.
            sweep.thresholds.extend((1..plan.shape().layout().span()).map(|_| BUMP_ALL));
        }
        Ok(Solved {
            cells: &self.cells,
            thresholds: &sweep.thresholds,
            bumped: &sweep.window.bumped,
        })
    }
}

/// The most starts that one slice touches.
fn slice_starts(plan: &Plan, slice_log: u32) -> usize {
    (plan.shape().starts() >> slice_log) as usize + 2
}
