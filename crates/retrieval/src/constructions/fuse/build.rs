//! Solving one stretch of a layer.

use std::marker::PhantomData;

use fuse_core::fuse::{self, BUMP_ALL, EdgeLayout, Ending, Entry, Plan, Rule, Source, Window, Xor};
use fusefn_query::format::header::{Header, MAX_LAYERS};
use fusefn_query::keys::signature::Signature;
use fusefn_query::kinds::Task;

use super::choice::edge_layout;
use super::join::FuseJoiner;
use super::rules::{MarkedPosition, Position, Widths, Word};
use super::small_phf;
use crate::constructions::seam::{Construction, Joiner, Solved, Solver};
use crate::error::Error;
use crate::options::Options;
use crate::rows::batch::Row;
use crate::rows::feed::{Feed, Sink};

#[derive(Clone, Copy)]
pub(crate) struct Fuse {
    layout: EdgeLayout,
    widths: Widths,
    task: Task,
    /// Whether the layout comes from a profile. Whoever asks for an arity wants space more than speed.
    is_quick: bool,
}

/// Evaluates `$body` with `$word` set to the narrowest [`Word`] that holds both planes of a cell.
macro_rules! for_word {
    ($widths:expr, $word:ident => $body:expr) => {
        for_word!($widths, $word => $body, [0..=8 => u8, 9..=16 => u16, 17..=32 => u32, 33..=64 => u64, _ => u128])
    };
    ($widths:expr, $word:ident => $body:expr, [$($bits:pat => $ty:ty),*]) => {
        match $widths.value_bits + $widths.check_bits {
            $($bits => {
                type $word = $ty;
                $body
            })*
        }
    };
}

impl Fuse {
    pub(crate) fn new(header: &Header, options: &Options) -> Self {
        let layout = edge_layout(header.layout);
        let is_quick = options.arity.is_none() && options.layout.is_none();
        Self { layout, widths: Widths::of(header), task: header.task(), is_quick }
    }

    fn ending(&self, keys: u64) -> Ending {
        match (self.is_quick, self.layout) {
            // A second layer would put such a set more than 14% over its values.
            (true, EdgeLayout::K4) if keys > Ending::Roomy.most_keys() => Ending::Loose,
            (true, _) => Ending::Roomy,
            (false, _) if self.task == (Task::PerfectHash { minimal: true }) => Ending::Tight,
            (false, _) => Ending::Eliminated,
        }
    }

    fn plan(&self, keys: u64) -> Plan {
        let plan = if self.is_quick { Plan::roomy } else { Plan::new };
        plan(self.layout, self.widths.line_log(), keys)
    }

    fn solver_with<C: Word, R: Rule<C> + 'static>(&self) -> Box<dyn Solver> {
        Box::new(FuseSolver::<C, R> { fuse: *self, solver: Default::default(), rule: PhantomData })
    }
}

impl Construction for Fuse {
    fn most_layers(&self) -> usize {
        MAX_LAYERS
    }

    fn bumps_repeats(&self, keys: u64) -> bool {
        let ending = self.ending(keys);
        !ending.eliminates() || keys > ending.most_keys()
    }

    fn stretch_log(&self, keys: u64) -> u32 {
        self.plan(keys).stretch_log()
    }

    fn solver_memory(&self, keys: u64, slice_log: u32) -> u64 {
        let (plan, Widths { value_bits, check_bits, .. }) = (self.plan(keys), self.widths);
        let packed =
            (plan.shape().cells() >> plan.stretch_log()) / 8 * u64::from(value_bits + check_bits);
        packed + for_word!(self.widths, C => fuse::Solver::<C>::memory(&plan, slice_log))
    }

    fn solver(&self) -> Box<dyn Solver> {
        for_word!(self.widths, C => match self.task {
            Task::Membership | Task::Retrieval => self.solver_with::<C, Xor>(),
            Task::PerfectHash { minimal: false } => self.solver_with::<C, Position>(),
            Task::PerfectHash { minimal: true } => self.solver_with::<C, MarkedPosition>(),
        })
    }

    fn joiner(&self) -> Box<dyn Joiner> {
        Box::new(FuseJoiner::new(self.widths, self.task))
    }
}

struct FuseSolver<C, R> {
    fuse: Fuse,
    solver: fuse::Solver<C>,
    rule: PhantomData<R>,
}

impl<C: Word, R: Rule<C>> Solver for FuseSolver<C, R> {
    fn solve(&mut self, feed: &Feed<'_>, stretch: u64, out: &mut Solved) -> Result<(), Error> {
        let Fuse { layout, widths, task, .. } = self.fuse;
        let source = Entries { feed, widths };
        let mut keep = |plan: &Plan, solved: fuse::Solved<'_, C>| {
            out.part.resize(4, Vec::new());
            let [layer, values, checks, thresholds] = &mut out.part[..] else { unreachable!() };
            // The first stretch tells the joiner of the layer.
            *layer =
                if stretch == 0 { plan.shape().encode().to_le_bytes().into() } else { Vec::new() };
            widths.pack(solved.cells, values, checks);
            solved.thresholds.clone_into(thresholds);
            if feed.keys == 0 {
                // A file without keys bumps every key, so that none passes a check by chance.
                thresholds.fill(BUMP_ALL);
            }
            let row = |&Entry { hash, spare, value }| {
                (Signature { hash, spare }, widths.value::<C>(value))
            };
            out.bumped.clear();
            out.bumped.extend(solved.bumped.iter().map(row));
        };

        // A small layer is tried several times over, until it bumps nothing and so is the last.
        let oriented = task == Task::PerfectHash { minimal: false };
        for plan in
            Plan::attempts(layout, widths.line_log(), feed.keys, self.fuse.ending(feed.keys))
        {
            let solved = if oriented {
                let entries =
                    feed.sorted()?.into_iter().map(|(signature, _)| widths.entry(signature, 0));
                small_phf::solve(&mut self.solver, &plan, &Vec::from_iter(entries))
            } else {
                Some(self.solver.solve::<R, _>(&plan, 0, &source)?)
            };
            if let Some(solved @ fuse::Solved { bumped: [], .. }) = solved {
                keep(&plan, solved);
                return Ok(());
            }
        }
        let plan = self.fuse.plan(feed.keys);
        keep(&plan, self.solver.solve::<R, _>(&plan, stretch, &source)?);
        Ok(())
    }
}

/// The rows of a layer, in the form that the solver takes.
struct Entries<'a> {
    feed: &'a Feed<'a>,
    widths: Widths,
}

impl<C: Word> Source<C> for Entries<'_> {
    type Error = Error;

    fn slice_log(&self) -> u32 {
        self.feed.slice_log
    }

    fn read(&self, slice: u64, window: &mut Window<C>) -> Result<(), Error> {
        self.feed.read(slice, &mut Filling { window, widths: self.widths })
    }
}

struct Filling<'a, C> {
    window: &'a mut Window<C>,
    widths: Widths,
}

impl<C: Word> Sink for Filling<'_, C> {
    #[inline(always)]
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        let widths = self.widths;
        if widths.check_bits == 0 {
            // The usual case has a loop of its own, with nothing to test for each row.
            let entry = |(Signature { hash, spare }, value)| Entry {
                hash,
                spare,
                value: C::from_low(value),
            };
            self.window.extend(rows.map(entry));
        } else {
            self.window.extend(rows.map(|(signature, value)| widths.entry(signature, value)));
        }
    }
}
