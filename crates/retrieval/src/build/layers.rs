//! The layer loop: each layer is solved from the keys that the one before it bumped.

use std::sync::Arc;

use foldhash::HashSet;
use fuse_core::workers::{self, Crew};
use fusefn_query::Info;
use fusefn_query::format::header::Header;

use super::writer::{Output, Writer};
use crate::constructions::Design;
use crate::constructions::seam::{Construction, Joiner, Part, Solved, Solver};
use crate::error::Error;
use crate::rows::budget::{BUMPED_SHARE, Budget, WAITING_SHARE};
use crate::rows::feed::{Feed, Supply, Tick, Unsettled};
use crate::rows::sieve::SIEVE_BYTES_PER_ROW;
use crate::rows::store::{Rows, Slice, Store};
use crate::sys::memory::ensure_room;

/// A file that is being built, one layer after another.
pub(super) struct Layers<'a> {
    header: Header,
    construction: &'a dyn Construction,
    sections: Sections<'a>,
    budget: &'a Arc<Budget>,
    /// The number of layers that are complete.
    count: usize,
}

/// Takes the solved stretches in order.
struct Sections<'a> {
    joiner: Box<dyn Joiner>,
    writer: Writer<'a>,
}

impl Sections<'_> {
    fn join(&mut self, part: &Part) -> Result<(), Error> {
        self.joiner.join(part, &mut |section, bytes| self.writer.append(section, bytes))
    }
}

/// Why a layer was not solved.
pub(super) enum Stop {
    /// The census guessed that there are no repeats, and there are.
    Repeats,
    Failed(Error),
}

impl Stop {
    /// The error of a layer for which nothing was guessed.
    pub(super) fn into_error(self) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::Repeats => unreachable!("nothing was guessed"),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error.into())
    }
}

impl<'a> Layers<'a> {
    /// Starts a file. Whatever the output holds is dropped.
    pub(super) fn new(
        design: &'a Design,
        output: &'a mut dyn Output,
        budget: &'a Arc<Budget>,
    ) -> Result<Self, Error> {
        let (header, construction) = (design.header, &*design.construction);
        let sections = Sections {
            joiner: construction.joiner(),
            writer: Writer::new(&header, output, budget)?,
        };
        Ok(Self { header, construction, sections, budget, count: 0 })
    }

    /// Adds the next stretch, which was solved elsewhere.
    #[cfg(feature = "_spark")]
    pub(super) fn add_solved(&mut self, part: &Part) -> Result<(), Error> {
        self.sections.join(part)
    }

    /// Says how many layers such stretches have made up.
    #[cfg(feature = "_spark")]
    pub(super) fn count_solved(&mut self, layers: usize) {
        self.count += layers;
    }

    /// Solves one more layer, and returns the rows that it bumps.
    pub(super) fn solve(
        &mut self,
        rows: &mut Rows,
        unsettled: Option<Unsettled<'_>>,
        tick: Tick<'_>,
    ) -> Result<Rows, Stop> {
        let keys = unsettled.map_or(rows.count, |unsettled| unsettled.census.keys);
        let is_guess = unsettled.is_some_and(|unsettled| unsettled.census.is_guess);
        let (slice_log, crew) = self.fit(rows, keys)?;
        let feed = Feed { keys, slice_log, supply: Supply::Stored { rows, unsettled, tick } };
        let (construction, next) = (&self.construction, Store::new(self.budget, BUMPED_SHARE));
        let solve = |(solver, solved): &mut (Box<dyn Solver>, Solved), stretch| {
            solve_stretch(&mut **solver, &feed, stretch, solved)?;
            let signatures = solved.bumped.iter().map(|row| row.0);
            if is_guess && HashSet::from_iter(signatures).len() < solved.bumped.len() {
                return Err(Stop::Repeats);
            }
            Ok(next.add_rows(&solved.bumped)?)
        };
        workers::run_in_order(
            1 << construction.stretch_log(keys),
            crew,
            || (construction.solver(), Solved::default()),
            solve,
            |(_, solved)| Ok(self.sections.join(&solved.part)?),
        )?;
        self.count += 1;
        Ok(next.seal())
    }

    /// Solves layers for the distinct `rows` that are left, and completes the file with the sections of
    /// its `labels` and its `trailer`. `tick` is only asked whether to go on.
    pub(super) fn finish(
        mut self,
        mut rows: Rows,
        labels: &[Vec<u8>; 2],
        trailer: &[u8],
        tick: Tick<'_>,
    ) -> Result<Info, Error> {
        // Even a file without keys has a layer.
        while self.count == 0 || (rows.count > 0 && self.count < self.construction.most_layers()) {
            rows = self.solve(&mut rows, None, &|_| tick(0)).map_err(Stop::into_error)?;
        }
        let Sections { mut joiner, mut writer } = self.sections;
        let parameters =
            joiner.finish(&rows.sorted()?, &mut |section, bytes| writer.append(section, bytes))?;
        let extra = if labels[1].is_empty() { self.header.extra } else { labels[1].len() as u64 };
        writer.finish(Header { parameters, extra, ..self.header }, labels, trailer)
    }

    /// Chooses the slices and the number of workers, and spills rows, to stay within the budget.
    fn fit(&self, rows: &mut Rows, keys: u64) -> Result<(u32, Crew), Error> {
        let (budget, stretch_log) = (self.budget, self.construction.stretch_log(keys));
        if rows.batches().is_some() {
            return Ok((stretch_log, Crew::ALONE));
        }
        let sieve_bytes = if rows.count > keys { 2 * SIEVE_BYTES_PER_ROW } else { 0 };
        let memory =
            |log: u32| self.construction.solver_memory(keys, log) + sieve_bytes * (keys >> log);
        let mut log = Slice::log_for(keys).max(stretch_log);
        let mut crew = budget.crew(1 << stretch_log)?;
        if !budget.allows(rows.resident() + memory(log) * crew.size() as u64, 2) {
            // Finer slices mean reading each partition several times. So they are used only where not even one
            // worker would fit otherwise.
            let room =
                budget.bytes() - budget.bytes() / BUMPED_SHARE - budget.bytes() / WAITING_SHARE;
            while memory(log) > room && keys >> log > 1 << 16 {
                log += 1;
            }
            crew = crew.at_most(room / memory(log));
            rows.shrink_to(room.saturating_sub(crew.size() as u64 * memory(log)))?;
        }
        ensure_room(crew.size() as u64 * memory(log))?;
        Ok((log, crew))
    }
}

/// Solves one stretch, and gives the rows that it bumps their signatures in the next layer.
pub(super) fn solve_stretch(
    solver: &mut dyn Solver,
    feed: &Feed<'_>,
    stretch: u64,
    solved: &mut Solved,
) -> Result<(), Error> {
    solver.solve(feed, stretch, solved)?;
    solved.bumped.iter_mut().for_each(|(signature, _)| *signature = signature.bumped());
    Ok(())
}
