//! Measures fusefn beside its peers. docs/performance.md has the method and the current figures.

mod allocator;
mod contenders;
mod cuckoo;
mod frozen;
mod keys;
mod kmers;
mod light;
mod map;
mod mapping;
mod measure;
#[path = "../../cli/src/lab/plot.rs"]
mod plot;
mod program;
mod race;
mod report;
mod skewed;

use std::cell::LazyCell;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::contenders::{Contender, PeerKey};
use crate::keys::Workload;
use crate::race::Race;

/// Measures fusefn beside its peers, interleaved, and prints medians.
#[derive(Parser)]
struct Arguments {
    /// What to measure
    #[arg(value_delimiter = ',', default_value = "functions,perfect,kinds")]
    suites: Vec<Suite>,
    /// The numbers of keys
    #[arg(long, value_delimiter = ',', default_value = "1e4,1e5,1e6,1e7,1e8")]
    keys: Vec<f64>,
    /// The types of key
    #[arg(long, value_delimiter = ',', default_value = "u64,url")]
    key_types: Vec<KeyType>,
    /// How many times to build each structure
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Only the rows whose names contain one of these
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// For `skewed`: a text whose word counts join the made-up values
    #[arg(long)]
    text: Option<PathBuf>,
    /// Where to write every sample
    #[arg(long, default_value = "benchmark.json")]
    json: PathBuf,
    /// Where to draw the last table of functions or perfect hashes, as SVG
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Be the process that `program` compares with: build from this file of keys with sux
    #[arg(long, hide = true)]
    sux_stream: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Suite {
    /// Static functions and filters of 8 bits, beside sux, xorf and pleat
    Functions,
    /// Perfect hashes, beside sux, ptr_hash, lexindex and boomphf
    Perfect,
    /// Other widths, check bits, indexes and labels
    Kinds,
    /// Skewed values under the compact profile, beside sux and compressed_map
    Skewed,
    /// `fusefn build` on a file of URLs, beside sux's streaming build
    Program,
    /// `fusefn build` from a pipe, in memory and within budgets
    Bounded,
    /// Cold and warm queries, for each way to open a file
    Mapping,
    /// `fusefn build map` beside `cdb -c`, and its queries beside the cdb2 crate
    Map,
    /// `fusefn build --kmer` on FASTA, beside as many binary keys
    Kmers,
    /// CuckooMap beside HashMap
    Cuckoo,
    /// FrozenMap beside HashMap, phf and frozen-collections
    Frozen,
    /// Opening a small file beside xorf, and compiling a program that asks one beside phf
    Light,
}

#[derive(Clone, Copy, ValueEnum)]
enum KeyType {
    U64,
    Word,
    Id,
    Url,
}

fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().expect("no choice is hidden").get_name().into()
}

impl Arguments {
    /// Runs the suites that are races on one set of keys. The further rows join the functions and the perfect hashes.
    fn race<K: PeerKey>(
        &self,
        key_type: KeyType,
        work: impl FnOnce() -> Workload<K>,
        [mut limits, mut ready]: [Vec<Contender<K>>; 2],
    ) -> Vec<Race> {
        let work = LazyCell::new(work);
        let race = |&suite: &Suite| {
            let contenders = match suite {
                Suite::Functions => {
                    contenders::functions().into_iter().chain(limits.drain(..)).collect()
                }
                Suite::Perfect => {
                    contenders::numberings().into_iter().chain(ready.drain(..)).collect()
                }
                Suite::Kinds => contenders::others(),
                _ => return None,
            };
            Some(self.run(name(suite), name(key_type), contenders, &work))
        };
        self.suites.iter().filter_map(race).collect()
    }

    fn skewed(&self, name: &str, work: &Workload<u64>) -> Result<serde_json::Value> {
        let suite = format!("{name}, entropy {:.4}", skewed::entropy(&work.wide));
        Ok(serde_json::to_value(self.run(suite, "u64".into(), contenders::compressed(), work))?)
    }

    /// Races the contenders that were asked for, and prints their table.
    fn run<K: Sync>(
        &self,
        suite: String,
        key_type: String,
        mut contenders: Vec<Contender<K>>,
        work: &Workload<K>,
    ) -> Race {
        contenders.retain(|one| {
            self.only.is_empty() || self.only.iter().any(|part| one.name.contains(part))
        });
        let rows = race::run(&contenders, work, self.rounds.into());
        let race = Race { suite, key_type, keys: work.keys.len(), rows };
        report::print_race(&race);
        race
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let (counts, rounds) =
        (arguments.keys.iter().map(|&count| count as usize), arguments.rounds.into());
    if let Some(path) = &arguments.sux_stream {
        return program::sux_stream(path, arguments.keys[0] as usize);
    }
    let mut results = Vec::new();
    let mut record = |result| {
        results.push(result);
        anyhow::Ok(std::fs::write(&arguments.json, serde_json::to_string(&results)?)?)
    };
    for (suite, count) in
        arguments.suites.iter().flat_map(|suite| counts.clone().map(move |count| (suite, count)))
    {
        match suite {
            Suite::Program => record(program::beside_sux(count, rounds)?)?,
            Suite::Bounded => record(program::bounded(count, rounds)?)?,
            Suite::Mapping => record(mapping::run(count, rounds)?)?,
            Suite::Map => record(map::run(count, rounds)?)?,
            Suite::Kmers => record(kmers::run(count, rounds)?)?,
            Suite::Skewed => skewed::made_up(count)
                .try_for_each(|(name, work)| record(arguments.skewed(name, &work)?))?,
            Suite::Frozen => record(frozen::run(count, rounds))?,
            Suite::Cuckoo => record(cuckoo::run(count, rounds))?,
            _ => {}
        }
    }
    if arguments.suites.contains(&Suite::Light) {
        record(light::opening(rounds)?)?;
        record(light::compiling(rounds)?)?;
    }
    if let Some(path) = &arguments.text {
        record(arguments.skewed("word counts", &skewed::word_counts(path)?)?)?;
    }
    for (&key_type, count) in
        arguments.key_types.iter().flat_map(|ty| counts.clone().map(move |count| (ty, count)))
    {
        let strings = |write| {
            let work = || Workload::new(count, |numbers| keys::strings(numbers, write));
            arguments.race(key_type, work, Default::default())
        };
        let races = match key_type {
            KeyType::U64 => {
                let more = [contenders::limits(), contenders::ready()];
                arguments.race(key_type, || Workload::new(count, keys::integers), more)
            }
            KeyType::Word => strings(keys::write_word),
            KeyType::Id => strings(keys::write_id),
            KeyType::Url => strings(keys::write_url),
        };
        for race in races {
            if let Some(path) = arguments.plot.as_ref().filter(|_| race.suite != "kinds") {
                std::fs::write(path, report::plot(&race)?)?;
            }
            record(serde_json::to_value(race)?)?;
        }
    }
    Ok(())
}
