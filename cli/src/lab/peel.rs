//! `fusefn lab peel`

use anyhow::Result;
use clap::Args;
use fuse_core::thresholds::{orientability, peelability};
use fuse_core::{Hypergraph, Peeled};

use super::Graphs;
use super::plot::Plot;
use super::report::Report;

/// How many rounds of a wave are shown.
const SNAPSHOTS: u32 = 7;

/// Measure the share of plain graphs and of fuse graphs that peel, against load
///
/// The load of a fuse graph is the c of F(n, k, c, l): it leaves out the last k - 1 segments.
#[derive(Args)]
#[command(mut_arg("cells", |cells| cells.default_value("500000")))]
pub(super) struct Peel {
    /// The number of cells in an edge
    #[arg(long, value_name = "K", default_value_t = 3, value_parser = clap::value_parser!(u16).range(3..=7))]
    arity: u16,

    /// The number of segments in which an edge of a fuse graph can start, l
    #[arg(long, value_name = "L", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..))]
    types: u32,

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
        for load in self.graphs.loads(plain.into_iter().chain(fuse)) {
            let peeled = self.graphs.each(|seed| {
                let plain = Hypergraph::random(cells, arity, (load * cells as f64) as usize, seed)?;
                Ok([plain, self.fuse(load, seed)?].map(|graph| graph.peel().core().is_none()))
            })?;
            let [plain, fuse] = [0, 1].map(|at| {
                peeled.iter().filter(|both| both[at]).count() as f64 / peeled.len() as f64
            });
            plot.add("plain", load, plain);
            plot.add("fuse", load, fuse);
            rows.push([load.to_string(), format!("{plain:.3}"), format!("{fuse:.3}")]);
        }
        Ok(Report::new(["load", "plain", "fuse"], rows, vec![plot]))
    }

    fn segment(&self) -> usize {
        (self.graphs.cells as usize / (self.types as usize + usize::from(self.arity) - 1)).max(1)
    }

    fn fuse(&self, load: f64, seed: u64) -> Result<Hypergraph> {
        Ok(Hypergraph::fuse(self.segment(), self.arity.into(), load, self.types as usize, seed)?)
    }

    /// The share of the edges of each start that survives so many rounds, where a round peels every leaf.
    fn wave(&self, load: f64) -> Result<Report> {
        let graph = self.fuse(load, self.graphs.seed)?;
        let (mut rounds, mut last_loss) =
            (vec![u32::MAX; graph.edge_count()], vec![0; graph.cell_count()]);
        for &Peeled { edge, pivot, .. } in graph.peel().order() {
            let round = last_loss[pivot as usize] + 1;
            rounds[edge as usize] = round;
            for &cell in graph.edge(edge as usize) {
                last_loss[cell as usize] = round.max(last_loss[cell as usize]);
            }
        }
        let mut by_start = vec![Vec::new(); self.types as usize];
        graph
            .edges()
            .zip(rounds)
            .for_each(|(edge, round)| by_start[edge[0] as usize / self.segment()].push(round));

        let title = format!("The peeling wave, k = {}, load {load}", self.arity);
        let (mut plot, mut rows) =
            (Plot::new(title, ["first segment of the edge", "share of edges left"]), Vec::new());
        let last = last_loss.into_iter().max().unwrap_or(0);
        let mut shown =
            Vec::from_iter((0..SNAPSHOTS).map(|at| 1 + last.saturating_sub(1) * at / SNAPSHOTS));
        shown.dedup();
        for round in shown {
            for (segment, rounds) in by_start.iter().enumerate() {
                let left = rounds.iter().filter(|&&peeled| peeled > round).count();
                let share = left as f64 / rounds.len().max(1) as f64;
                plot.add(&format!("after round {round}"), segment as f64, share);
                rows.push([round.to_string(), segment.to_string(), format!("{share:.3}")]);
            }
        }
        Ok(Report::new(["round", "segment", "left"], rows, vec![plot]))
    }
}
