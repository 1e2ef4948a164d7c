//! `fusefn lab`: experiments that reproduce the papers. Nothing else in the program depends on them.

mod cuckoo;
mod edge;
mod iblt;
mod peel;
mod plot;
mod report;
mod retrieval;
mod thresholds;

use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::{Args, Subcommand, ValueEnum};

use crate::commands::usage::usage;

const EXAMPLES: &str = "\
Examples:
  fusefn lab thresholds
  fusefn lab peel --arity 4 --format csv
  fusefn lab peel --wave --format svg > wave.svg
  fusefn lab cuckoo --arity 2 --capacity 2 --cells 10000
  fusefn lab retrieval --format svg > retrieval.svg
  fusefn lab iblt --differences 100,10000";

/// Run the experiments of the papers behind fusefn
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Lab {
    #[command(subcommand)]
    experiment: Experiment,

    /// How to print the result
    #[arg(long, value_enum, default_value = "table", global = true)]
    format: Format,
}

#[derive(Subcommand)]
enum Experiment {
    Thresholds(thresholds::Thresholds),
    Peel(peel::Peel),
    Cuckoo(cuckoo::Cuckoo),
    Retrieval(retrieval::Retrieval),
    Iblt(iblt::Iblt),
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Aligned columns, which are also Markdown
    Table,
    /// Comma-separated values, with a header
    Csv,
    /// A plot
    Svg,
}

impl Lab {
    pub fn run(self) -> Result<()> {
        let report = match self.experiment {
            Experiment::Thresholds(experiment) => experiment.run(),
            Experiment::Peel(experiment) => experiment.run(),
            Experiment::Cuckoo(experiment) => experiment.run(),
            Experiment::Retrieval(experiment) => experiment.run(),
            Experiment::Iblt(experiment) => experiment.run(),
        };
        // The flags are the only input, so a graph that cannot be made is a mistake in them.
        let report = report.map_err(|error| match error.is::<fuse_core::Error>() {
            true => usage(error).into(),
            false => error,
        })?;
        let text = match self.format {
            Format::Table => report.table(),
            Format::Csv => report.csv()?,
            Format::Svg => plot::svg(&report.plots)?,
        };
        io::stdout().write_all(text.as_bytes()).context("standard output")
    }
}

/// The flags of an experiment on random graphs.
#[derive(Args)]
struct Graphs {
    /// The number of cells in a graph
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(100..=100_000_000))]
    cells: u32,

    /// The loads to try, between commas [default: some on either side of each threshold]
    #[arg(long, value_name = "C", value_delimiter = ',', value_parser = load)]
    loads: Vec<f64>,

    /// The number of graphs at each load
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    trials: u32,

    /// Draw other graphs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Graphs {
    /// The loads that were given, or else `usual` to three places.
    fn loads(&self, usual: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut loads = self.loads.clone();
        if loads.is_empty() {
            loads.extend(usual.into_iter().map(|load| (1000.0 * load).round() / 1000.0));
        }
        loads.sort_by(f64::total_cmp);
        loads.dedup();
        loads
    }

    /// Runs `trial` on every core, with a seed for each.
    fn each<T: Send>(&self, trial: impl Fn(u64) -> Result<T> + Sync) -> Result<Vec<T>> {
        use rayon::prelude::*;
        let first = fuse_core::random::mix(self.seed);
        (0..self.trials).into_par_iter().map(|at| trial(first.wrapping_add(at.into()))).collect()
    }
}

fn load(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|load| (0.0..=2.0).contains(load)).ok_or("a load is from 0 to 2")
}
