//! `fusefn lab cuckoo`

use anyhow::Result;
use clap::Args;
use fuse_core::thresholds::orientability;
use fuse_core::{Hypergraph, Orientation, Strategy};

use super::Graphs;
use super::plot::Plot;
use super::report::Report;

const STRATEGIES: [(Strategy, &str); 4] = [
    (Strategy::LocalSearch, "local search"),
    (Strategy::RandomWalk, "random walk"),
    (Strategy::BlindWalk, "blind walk"),
    (Strategy::BreadthFirst, "breadth first"),
];

/// Measure how often cuckoo allocation succeeds, and how many moves each strategy takes
///
/// A load is in edges per slot. Moves are means over the graphs that succeed: in all, and for the
/// worst insertion. `searched` counts the full cells that a search looked through.
#[derive(Args)]
pub(super) struct Cuckoo {
    /// The number of cells in an edge
    #[arg(long, value_name = "K", default_value_t = 3, value_parser = clap::value_parser!(u16).range(2..=7))]
    arity: u16,

    /// The number of edges that a cell holds
    #[arg(long, value_name = "L", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=64))]
    capacity: u16,

    #[command(flatten)]
    graphs: Graphs,
}

impl Cuckoo {
    pub(super) fn run(self) -> Result<Report> {
        let (arity, capacity, cells) =
            (self.arity.into(), self.capacity.into(), self.graphs.cells as usize);
        let limit = orientability(arity, capacity)? / capacity as f64;
        let usual =
            [-0.118, -0.068, -0.038, -0.018, -0.008, -0.003, 0.0, 0.003].map(|by| limit + by);
        let mut success =
            Plot::new(format!("Success, k = {arity}, l = {capacity}"), ["load", "share of graphs"]);
        let mut total =
            Plot::new("All insertions", ["load", "moves per edge"]).logarithmic([false, true]);
        let mut worst =
            Plot::new("The worst insertion", ["load", "moves"]).logarithmic([false, true]);
        let mut rows = Vec::new();
        for load in self.graphs.loads(usual) {
            let edges = (load * cells as f64 * capacity as f64) as usize;
            let outcomes = self.graphs.each(|seed| {
                let graph = Hypergraph::random(cells, arity, edges, seed)?;
                let work = |found: Orientation| [found.moves, found.most_moves, found.searched];
                // The walk must not draw the numbers that made the graph.
                let orient = |strategy| graph.orient(capacity, strategy, !seed).ok().map(work);
                // If a search finds no orientation there is none, which a walk would take far longer to learn.
                let searched = orient(Strategy::BreadthFirst);
                Ok(STRATEGIES.map(|(strategy, _)| match strategy {
                    Strategy::BreadthFirst => searched,
                    walk => searched.and_then(|_| orient(walk)),
                }))
            })?;
            for (at, (_, name)) in STRATEGIES.into_iter().enumerate() {
                let oriented = Vec::from_iter(outcomes.iter().filter_map(|each| each[at]));
                let share = oriented.len() as f64 / outcomes.len() as f64;
                let means = [0, 1, 2].map(|i| {
                    oriented.iter().map(|work| work[i] as f64).sum::<f64>() / oriented.len() as f64
                });
                success.add(name, load, share);
                total.add(name, load, means[0] / edges as f64);
                worst.add(name, load, means[1]);
                let [moves, most, searched] = means
                    .map(|mean| if mean.is_nan() { String::new() } else { format!("{mean:.0}") });
                rows.push([
                    load.to_string(),
                    name.into(),
                    format!("{share:.3}"),
                    moves,
                    most,
                    searched,
                ]);
            }
        }
        let header = ["load", "strategy", "success", "moves", "worst", "searched"];
        Ok(Report::new(header, rows, vec![success, total, worst]))
    }
}
