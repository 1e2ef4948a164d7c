//! `fusefn lab iblt`

mod table;

use std::ops::Range;

use anyhow::{Result, ensure};
use clap::Args;
use fuse_core::random::{Random, mix};
use rayon::prelude::*;

use self::table::{Shape, Table};
use super::plot::Plot;
use super::report::Report;

/// A table is large enough if at most one graph in this many does not peel.
const ONE_IN: usize = 20;

/// The fewest and the most cells a difference that the search tries.
const ROOM: Range<f64> = 1.0..4.0;

/// Reconcile two sets with invertible Bloom lookup tables, on plain graphs and on fuse graphs
///
/// Each table is the smallest in which 19 of 20 graphs peel. Other sets are then reconciled with it: they
/// have keys of 8 bytes, and share as many as they differ in. Cells and bytes are given for each difference.
/// Rounds are the mean over the successes, where a round takes every key that is alone in a cell.
/// Without flags it takes a few minutes.
#[derive(Args)]
pub(super) struct Iblt {
    /// The numbers of keys that just one of the sets has, between commas
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "100,1000,4000,10000,100000,1000000", value_parser = clap::value_parser!(u32).range(10..=10_000_000))]
    differences: Vec<u32>,

    /// How many cells a key has, k; several may stand between commas
    #[arg(long, value_name = "K", value_delimiter = ',', default_value = "3,4", value_parser = clap::value_parser!(u16).range(3..=Shape::MAX_ARITY as i64))]
    arity: Vec<u16>,

    /// The number of segments in which an edge of a fuse graph can start, l [default: grows with the differences]
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u32).range(2..=10_000))]
    types: Option<u32>,

    /// Give each table this many cells a difference, instead of the fewest that serve
    #[arg(long, value_name = "CELLS", value_parser = room)]
    room: Option<f64>,

    /// The number of trials for each table [default: from 1000 for few differences to 40 for a million]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    trials: Option<u32>,

    /// Draw other sets
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

struct Measured {
    shape: Shape,
    success: f64,
    rounds: f64,
}

impl Iblt {
    pub(super) fn run(mut self) -> Result<Report> {
        self.differences.sort_unstable();
        self.differences.dedup();
        let mut sizes =
            Plot::new("Size", ["differences", "cells a difference"]).logarithmic([true, false]);
        let mut depths =
            Plot::new("Rounds", ["differences", "rounds of peeling"]).logarithmic([true, true]);
        let mut rows = Vec::new();
        for differences in self.differences.iter().map(|&count| count as usize) {
            for arity in self.arity.iter().map(|&arity| usize::from(arity)) {
                let fuse =
                    self.types.map_or(good_types(differences, arity), |types| types as usize);
                for (graph, types) in [("plain", 1), ("fuse", fuse)] {
                    let Measured { shape, success, rounds } =
                        self.measure(differences, arity, types)?;
                    let each = |total: usize| total as f64 / differences as f64;
                    let name = format!("{graph}, k = {arity}");
                    sizes.add(&name, differences as f64, each(shape.cells()));
                    depths.add(&name, differences as f64, rounds);
                    rows.push([
                        differences.to_string(),
                        graph.into(),
                        arity.to_string(),
                        types.to_string(),
                        format!("{success:.3}"),
                        format!("{:.3}", each(shape.cells())),
                        format!("{:.1}", each(shape.bytes())),
                        if success > 0.0 { format!("{rounds:.0}") } else { String::new() },
                    ]);
                }
            }
        }
        let header = ["differences", "graph", "k", "l", "success", "cells", "bytes", "rounds"];
        Ok(Report::new(header, rows, vec![sizes, depths]))
    }

    /// Sizes a table, and tries it on sets that had no say in its size.
    fn measure(&self, differences: usize, arity: usize, types: usize) -> Result<Measured> {
        let usual = (20_000_000 / differences).clamp(40, 1000);
        let count = self.trials.map_or(usual, |count| count as usize);
        let mut random = Random::new(self.seed);
        let [sizing, fresh] = [(); 2].map(|()| Trials { differences, count, seed: random.word() });
        let shape = Shape { arity, types, segment: 0 };
        let shape = match self.room {
            Some(room) => with_room(shape, room, differences),
            None => sizing.smallest(shape)?,
        };
        let rounds = fresh.reconcile_all(shape)?;
        let (successes, total) =
            (rounds.len() as f64, rounds.into_iter().map(f64::from).sum::<f64>());
        Ok(Measured { shape, success: successes / count as f64, rounds: total / successes })
    }
}

/// More types waste fewer cells at the two ends, but make the segments so short that the wave dies.
/// This rule is fitted to runs with `--types`.
fn good_types(differences: usize, arity: usize) -> usize {
    ((arity - 2) as f64 * (differences as f64).cbrt()).round() as usize
}

/// The shape, with segments that give at least `room` cells a difference.
fn with_room(shape: Shape, room: f64, differences: usize) -> Shape {
    Shape {
        segment: (room * differences as f64 / shape.segments() as f64).ceil() as usize,
        ..shape
    }
}

/// Pairs of sets that differ in so many keys.
struct Trials {
    differences: usize,
    count: usize,
    seed: u64,
}

impl Trials {
    /// The keys with these numbers in a trial. No two numbers have the same key.
    fn keys(&self, trial: usize, numbers: Range<usize>) -> impl Iterator<Item = u64> {
        let first = mix(self.seed.wrapping_add(trial as u64));
        numbers.map(move |number| mix(first.wrapping_add(number as u64)))
    }

    /// Searches for the shortest segment that serves, to within 0.2%. A table decodes just if the graph of the
    /// difference peels.
    fn smallest(&self, shape: Shape) -> Result<Shape> {
        let [mut short, mut long] =
            [ROOM.start, ROOM.end].map(|room| with_room(shape, room, self.differences).segment);
        while long - short > (long / 500).max(1) {
            // A third of the way, since the answer is near the short end, and a size that fails takes few trials.
            let segment = short + (long - short).div_ceil(3);
            match self.nearly_all_peel(Shape { segment, ..shape })? {
                true => long = segment,
                false => short = segment,
            }
        }
        Ok(Shape { segment: long, ..shape })
    }

    fn nearly_all_peel(&self, shape: Shape) -> Result<bool> {
        let allowed = self.count / ONE_IN;
        let failures = (0..self.count).into_par_iter().filter_map(|trial| {
            let graph = shape.graph(self.keys(trial, 0..self.differences));
            graph.map(|graph| graph.peel().core().map(drop)).transpose()
        });
        Ok(failures.take_any(allowed + 1).collect::<Result<Vec<()>>>()?.len() <= allowed)
    }

    /// The rounds that each success took.
    fn reconcile_all(&self, shape: Shape) -> Result<Vec<u32>> {
        (0..self.count)
            .into_par_iter()
            .filter_map(|trial| self.reconcile(shape, trial).transpose())
            .collect()
    }

    fn reconcile(&self, shape: Shape, trial: usize) -> Result<Option<u32>> {
        let all = self.differences;
        let (own, shared) = ([0..all / 2, all / 2..all], all..2 * all);
        let [ours, theirs] = own.clone().map(|own| {
            Table::new(shape, self.keys(trial, own).chain(self.keys(trial, shared.clone())))
        });
        let Some(found) = ours.difference(&theirs) else { return Ok(None) };
        for (mut found, own) in [found.ours, found.theirs].into_iter().zip(own) {
            let mut own = Vec::from_iter(self.keys(trial, own));
            found.sort_unstable();
            own.sort_unstable();
            ensure!(found == own, "a table gave a wrong difference");
        }
        Ok(Some(found.rounds))
    }
}

fn room(text: &str) -> Result<f64, &'static str> {
    let fits = |room: &f64| (0.5..=ROOM.end).contains(room);
    text.parse().ok().filter(fits).ok_or("a table has from 0.5 to 4 cells a difference")
}
