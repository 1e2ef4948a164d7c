//! `fusefn lab retrieval`

mod chunked;
mod directory;
mod elimination;
mod peeled;
mod structure;

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Args;
use fuse_core::random::{Random, mix};
use retrieval::{Function, Options, Profile};

use self::chunked::Chunked;
use self::peeled::{Retrieved, Scheme};
use self::structure::{Built, Structure};
use super::plot::Plot;
use super::report::Report;

/// A construction that has failed with this many seeds is given up.
const SEEDS: u64 = 4;

/// A row reproduces if its overhead is within this many points of the paper's.
const TOLERANCE: f64 = 0.15;

#[derive(Clone, Copy)]
enum Construction {
    Peeled(Scheme),
    /// A way to build a [`Chunked`], and its load.
    Chunked(fn(f64, &[&str], &[bool], u64) -> Built, f64),
    Ours(Profile),
}

/// The rows of Table 2 of Dietzfelbinger and Walzer, with the overhead given there in percent, and our profiles.
#[rustfmt::skip]
const ROWS: [(&str, Option<f64>, Construction); 12] = {
    use {Construction as C, Scheme::*};
    [
        ("plain k=3 c=0.81", Some(23.5), C::Peeled(Plain { load: 0.81 })),
        ("fuse k=3 c=0.91 l=100", Some(12.1), C::Peeled(Fuse { arity: 3, load: 0.910, types: 100 })),
        ("fuse k=4 c=0.96 l=200", Some(5.7), C::Peeled(Fuse { arity: 4, load: 0.960, types: 200 })),
        ("fuse k=7 c=0.985 l=500", Some(2.7), C::Peeled(Fuse { arity: 7, load: 0.985, types: 500 })),
        ("Luby et al. c=0.9 D=12", Some(11.1), C::Peeled(Luby { load: 0.9, d: 12 })),
        ("Luby et al. c=0.99 D=150", Some(1.1), C::Peeled(Luby { load: 0.99, d: 150 })),
        ("Genuzio et al. k=3 c=0.91", Some(10.2), C::Chunked(Chunked::<3, 1>::build, 0.91)),
        ("Genuzio et al. k=4 c=0.97", Some(3.4), C::Chunked(Chunked::<4, 1>::build, 0.97)),
        ("two blocks c=0.9995 l=16", Some(0.25), C::Chunked(Chunked::<2, 16>::build, 0.9995)),
        ("fusefn fast", None, C::Ours(Profile::Fast)),
        ("fusefn balanced", None, C::Ours(Profile::Balanced)),
        ("fusefn compact", None, C::Ours(Profile::Compact)),
    ]
};

impl Construction {
    fn build(self, keys: &[&str], values: &[bool], seed: u64) -> Built {
        match self {
            Self::Peeled(scheme) => Retrieved::build(scheme, keys, values, mix(seed)),
            Self::Chunked(build, load) => build(load, keys, values, mix(seed)),
            Self::Ours(profile) => {
                let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
                let options = Options::new().profile(profile).seed(seed);
                let build = || Function::<str>::build_from_slices(options, keys, values);
                Ok(Some(one_thread.install(build)?.boxed()))
            }
        }
    }
}

/// Build and check every row of the fuse paper's Table 2, beside our profiles
///
/// The keys are URLs of about 80 bytes, and a key's value is the parity of its length. Overheads are
/// in percent. Times are in nanoseconds a key on one thread, and include the seeds that failed.
#[derive(Args)]
pub(super) struct Retrieval {
    /// The number of keys; with far fewer, the tight rows do not peel
    #[arg(long, value_name = "N", default_value_t = 10_000_000, value_parser = clap::value_parser!(u32).range(1000..=100_000_000))]
    keys: u32,

    /// Start from another seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Retrieval {
    pub(super) fn run(self) -> Result<Report> {
        let text = String::from_iter((0..self.keys).map(url));
        let keys = Vec::from_iter(text.lines());
        let values = Vec::from_iter(keys.iter().map(|key| key.len() % 2 == 1));
        let per_key = |clock: Instant| clock.elapsed().as_nanos() as f64 / keys.len() as f64;

        let axes = ["overhead, %", "build, ns a key"];
        let mut plot = Plot::new("Retrieval of one bit", axes).logarithmic([true, true]);
        let mut rows = Vec::new();
        for (name, paper, construction) in ROWS {
            let (clock, mut seeds, mut built) = (Instant::now(), 0, None);
            while built.is_none() && seeds < SEEDS {
                built = construction.build(&keys, &values, self.seed.wrapping_add(seeds))?;
                seeds += 1;
            }
            let (build, clock) = (per_key(clock), Instant::now());
            let mut figures = <[String; 3]>::default();
            let verdict = match (built, construction) {
                (None, Construction::Peeled(_)) => "does not peel",
                (None, _) => "has no solution",
                (Some(mut built), _) => {
                    let right = keys.iter().zip(&values).all(|(key, &bit)| built.get(key) == bit);
                    ensure!(right, "{name}: a key got a wrong value");
                    let query = per_key(clock);
                    let overhead = 100.0 * (8.0 * built.bytes() as f64 / keys.len() as f64 - 1.0);
                    plot.add(name, overhead, build);
                    figures =
                        [format!("{overhead:.2}"), format!("{build:.0}"), format!("{query:.0}")];
                    match paper {
                        Some(paper) if (overhead - paper).abs() > TOLERANCE => "differs",
                        Some(_) => "reproduced",
                        None => "checked",
                    }
                }
            };
            let [overhead, build, query] = figures;
            let paper = paper.map_or(String::new(), |paper| paper.to_string());
            rows.push([
                name.into(),
                paper,
                overhead,
                seeds.to_string(),
                build,
                query,
                verdict.into(),
            ]);
        }
        let header = ["construction", "paper", "overhead", "seeds", "build", "query", "result"];
        Ok(Report::new(header, rows, vec![plot]))
    }
}

/// A line with a URL that no other number has.
fn url(number: u32) -> String {
    let mut random = Random::new(number.into());
    let [host, folder, page] = [1 << 20, 10_000, 1 << 30].map(|limit| random.below(limit));
    format!("https://www.site{host}.example/articles/topic-{folder}/page-{page}.html?id={number}\n")
}
