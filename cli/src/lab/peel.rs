//! `fusefn lab peel`

use anyhow::Result;
use clap::Args;
use fuse_core::Hypergraph;
use fuse_core::random::Random;
use fuse_core::thresholds::{orientability, peelability};

use super::Graphs;
use super::plot::Plot;
use super::report::Report;
use crate::commands::usage::usage;

/// How many rounds of a wave are shown.
const SNAPSHOTS: u32 = 7;

/// Measure the share of plain graphs, fuse graphs and banded graphs that peel, against load
///
/// A banded graph has limited bandwidth, but no segments: an edge picks any D cells in a row, and k of those.
/// The load of a fuse graph is the c of F(n, k, c, l): it leaves out the last k - 1 segments. That of a banded
/// graph leaves out the last D cells.
#[derive(Args)]
#[command(mut_arg("cells", |cells| cells.default_value("500000")))]
pub(super) struct Peel {
    /// The number of cells in an edge
    #[arg(long, value_name = "K", default_value_t = 3, value_parser = clap::value_parser!(u16).range(3..=7))]
    arity: u16,

    /// The number of segments in which an edge of a fuse graph can start, l
    #[arg(long, value_name = "L", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..))]
    types: u32,

    /// The bandwidth of a banded graph [default: k - 1 segments, which gives it the fuse graph's cells and edges]
    #[arg(long, value_name = "D", conflicts_with = "wave")]
    bandwidth: Option<usize>,

    /// Follow one fuse graph instead, round by round, at the first of the loads
    #[arg(long)]
    wave: bool,

    #[command(flatten)]
    graphs: Graphs,
}

impl Peel {
    pub(super) fn run(self) -> Result<Report> {
        let arity = self.arity.into();
        let (plain_limit, fuse_limit) = (peelability(arity)?, orientability(arity, 1)?);
        if self.wave {
            return self.wave(self.graphs.loads([fuse_limit - 0.03])[0]);
        }
        let plain = [-0.02, -0.006, -0.002, 0.0, 0.002, 0.006, 0.02].map(|by| plain_limit + by);
        let fuse = [-0.04, -0.02, -0.012, -0.008, -0.004, 0.0, 0.01].map(|by| fuse_limit + by);
        let mut plot =
            Plot::new(format!("Peeling, k = {arity}"), ["load", "share of graphs that peel"]);
        let (cells, mut rows) = (self.graphs.cells as usize, Vec::new());
        let band = self.band()?;
        for load in self.graphs.loads(plain.into_iter().chain(fuse)) {
            let peeled = self.graphs.each(|seed| {
                let peels = |graph: Hypergraph| graph.peel().core().is_none();
                Ok([
                    peels(Hypergraph::random(cells, arity, (load * cells as f64) as usize, seed)?),
                    peels(self.fuse(load, seed)?),
                    peels(self.banded(band, load, seed)?),
                ])
            })?;
            let [plain, fuse, banded] =
                [(0, "plain"), (1, "fuse"), (2, "banded")].map(|(at, name)| {
                    let share =
                        peeled.iter().filter(|all| all[at]).count() as f64 / peeled.len() as f64;
                    plot.add(name, load, share);
                    format!("{share:.3}")
                });
            rows.push([load.to_string(), plain, fuse, banded]);
        }
        Ok(Report::new(["load", "plain", "fuse", "banded"], rows, vec![plot]))
    }

    fn segments(&self) -> usize {
        (self.types as usize).saturating_add(usize::from(self.arity) - 1)
    }

    fn segment(&self) -> usize {
        (self.graphs.cells as usize / self.segments()).max(1)
    }

    fn fuse(&self, load: f64, seed: u64) -> Result<Hypergraph> {
        Ok(Hypergraph::fuse(self.segment(), self.arity.into(), load, self.types as usize, seed)?)
    }

    /// The bandwidth, which leaves an edge enough cells to pick from, and the graph room to slide it.
    fn band(&self) -> Result<usize> {
        let (arity, most) = (usize::from(self.arity), self.graphs.cells as usize / 2);
        match self.bandwidth {
            None => Ok(((arity - 1) * self.segment()).max(arity)),
            Some(band) if (arity..=most).contains(&band) => Ok(band),
            Some(_) => {
                Err(usage(format!("--bandwidth is from {arity} to {most}, half of --cells")).into())
            }
        }
    }

    fn banded(&self, band: usize, load: f64, seed: u64) -> Result<Hypergraph> {
        let starts = (self.segment() * self.segments()).saturating_sub(band);
        let mut graph = Hypergraph::new(starts + band)?;
        let (mut random, mut edge) = (Random::new(seed), Vec::new());
        for _ in 0..(load * starts as f64).round() as usize {
            let start = random.below(starts + 1);
            edge.clear();
            random.draw(&mut edge, self.arity.into(), start..start + band);
            graph.add_edge(&edge)?;
        }
        Ok(graph)
    }

    /// The share of the edges of each start that is left, after each of a few rounds.
    fn wave(&self, load: f64) -> Result<Report> {
        let graph = self.fuse(load, self.graphs.seed)?;
        // The round, from 1, in which each edge is peeled. An edge of the core has none.
        let (peeling, mut rounds) = (graph.peel(), vec![None; graph.edge_count()]);
        for (round, edges) in (1..).zip(peeling.rounds()) {
            edges.iter().for_each(|peeled| rounds[peeled.edge as usize] = Some(round));
        }
        let last = peeling.rounds().len() as u32;
        let mut by_start = vec![Vec::new(); self.types as usize];
        graph
            .edges()
            .zip(rounds)
            .for_each(|(edge, round)| by_start[edge[0] as usize / self.segment()].push(round));

        let title = format!("The peeling wave, k = {}, load {load}", self.arity);
        let (mut plot, mut rows) =
            (Plot::new(title, ["first segment of the edge", "share of edges left"]), Vec::new());
        let mut shown =
            Vec::from_iter((0..SNAPSHOTS).map(|at| 1 + last.saturating_sub(1) * at / SNAPSHOTS));
        shown.dedup();
        for round in shown {
            for (segment, rounds) in by_start.iter().enumerate() {
                let left = rounds
                    .iter()
                    .filter(|peeled| peeled.is_none_or(|peeled| peeled > round))
                    .count();
                let share = left as f64 / rounds.len().max(1) as f64;
                plot.add(&format!("after round {round}"), segment as f64, share);
                rows.push([round.to_string(), segment.to_string(), format!("{share:.3}")]);
            }
        }
        Ok(Report::new(["round", "segment", "left"], rows, vec![plot]))
    }
}
