//! `fusefn build`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use indicatif::HumanBytes;
use retrieval::raw::{Collector, Destination};
use retrieval::{ErrorKind, Info, Kind, Layout, Options};

use super::common::OnConflict;
use super::reading::Reading;
use super::signing::Signing;
use super::usage::usage;
use super::{conflict, memory};
use crate::input::{Input, InputOptions, Schema, Source, check_order};
use crate::messages::{Console, counted, say};
use crate::{sys, threads};

const EXAMPLES: &str = "\
Examples:
  fusefn build function prices.tsv -o prices.fuse
  fusefn build function cities.csv --key city --value country --values label -o cities.fuse
  fusefn build filter hashes/ --key-type hex --fpr 0.001 -o leaked.fuse
  fusefn build index ids.txt --check-bits 16 -o ids.fuse
  fusefn build map titles.tsv -o titles.fuse
  fusefn build mphf genome.fa.gz --kmer 31 -o kmers.fuse
  make-keys | fusefn build mphf - --format u64le --memory 2G -o keys.fuse";

/// Build a file from keys
///
/// The same keys, values and options give the same bytes, whatever their order or format. Only a map
/// keeps the order.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    #[command(flatten)]
    reading: Reading,

    /// The file to write; `-` is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,

    /// The width of a value, 1 to 64 [default: that of the largest, or of an int's range]; for a filter, 1 to 32 [default: 8]
    #[arg(long, value_name = "R")]
    bits: Option<u32>,

    /// For a filter, in place of --bits: the share of outside keys that may pass
    #[arg(long, value_name = "RATE", conflicts_with = "bits")]
    fpr: Option<f64>,

    /// Spend C more bits a key, up to 32, to answer `-` for all but 2^-C of outside keys
    #[arg(long, value_name = "C", default_value_t = 0)]
    check_bits: u32,

    /// The trade between size and query time
    #[arg(long, value_enum, default_value = "balanced")]
    profile: Profile,

    /// Cells a key, 3 to 7, in place of the profile's choice; a perfect hash is then peeled
    #[arg(long, value_name = "K")]
    arity: Option<u32>,

    /// What to do when a key comes again with another value
    #[arg(long, value_enum, default_value = "error")]
    on_conflict: OnConflict,

    /// Hash the keys under another seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,

    /// Spill to disk to stay within this, such as 256M or 2G [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = memory::size)]
    memory: Option<u64>,

    /// Where to spill [default: beside the output]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,

    /// Print no progress bar and no summary
    #[arg(long, short)]
    quiet: bool,

    #[command(flatten)]
    input: InputOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Profile {
    /// The quickest single query
    Fast,
    /// Smaller, and as quick on a large file
    Balanced,
    /// The smallest file, and far smaller if the values are skewed
    Compact,
}

impl Build {
    pub fn run(self) -> Result<()> {
        let (kind, schema) = self.reading.schema(&self.input, self.bits.unwrap_or(64))?;
        // The options are checked before any file is touched, so that a mistake in them gets status 2.
        Collector::new(kind, schema.key_type, self.options(schema)).map_err(usage)?;
        threads::run(self.threads, || self.build(kind, schema))
    }

    fn build(&self, kind: Kind, schema: Schema) -> Result<()> {
        let (clock, console) = (Instant::now(), Console::new(!self.quiet));
        let sources = Source::list(&self.reading.inputs, &console.notes)?;
        if schema.numbers_rows || (schema.has_values() && self.on_conflict != OnConflict::Error) {
            check_order(&sources, &console.notes);
        }
        let destination = self.destination(&sources)?;
        destination.caveat().inspect(|caveat| console.notes.warn("owner", caveat));
        let mut input = Input::new(sources, self.input.clone(), schema);
        input.temp_dir = self.temp_dir.as_deref().or(destination.folder()).map(Into::into);
        let options = input.temp_dir.iter().fold(self.options(schema), Options::temp_dir);
        let mut collector = Collector::new(kind, schema.key_type, options)?;
        collector.will_go_to(&destination)?;

        let is_watched = !self.quiet && std::io::stderr().is_terminal();
        let signing = Signing::new(&collector, schema, is_watched);
        let reader = input.reader(&console.notes, console.reading(&input.sources));
        let rows = reader.consume(memory::readers(self.memory), || signing.consumer())?;
        let (first, signer) = (signing.finish()?, collector.signer());
        collector.on_progress(console.solving());
        let (advise, advice) = mpsc::channel();
        if is_watched {
            collector.on_advice(Box::new(move |bits| _ = advise.send(bits)));
        }
        let info = collector.finish_to(destination).map_err(|error| match error.kind() {
            ErrorKind::Conflict(found) => conflict::explain(found, kind, &input, signer),
            _ => error.into(),
        })?;
        if rows == 0 {
            let cause = if schema.kmer > 0 {
                "no run of bases is long enough"
            } else {
                "there are no rows"
            };
            console.notes.warn("empty", &format!("the input has no keys: {cause}"));
        }
        drop(console);
        if !self.quiet {
            say(&self.summary(&info, rows, clock.elapsed().as_secs_f64()));
            first.inspect(|first| say(&format!("first key: {first}")));
        }
        if let Some(bits) = advice.try_iter().last().filter(|&bits| 2.0 * bits < info.bits.into()) {
            let without = if self.arity.is_some() { ", without --arity," } else { "" };
            say(&format!(
                "note: the values are skewed: --profile compact{without} would store them in about \
                 {bits:.2} bits a key, in place of {}",
                info.bits
            ));
        }
        Ok(())
    }

    fn options(&self, schema: Schema) -> Options {
        fn maybe<T>(options: Options, value: Option<T>, set: fn(Options, T) -> Options) -> Options {
            value.into_iter().fold(options, set)
        }
        let options = Options::new().check_bits(self.check_bits).seed(self.seed);
        let options = maybe(options, self.bits, Options::bits);
        let options = maybe(options, self.fpr, Options::false_positive_rate);
        let options = maybe(options, self.arity, Options::arity);
        let options = maybe(options, (schema.kmer > 0).then_some(schema.kmer), Options::kmer);
        maybe(options, self.memory, Options::memory)
            .profile(match self.profile {
                Profile::Fast => retrieval::Profile::Fast,
                Profile::Balanced => retrieval::Profile::Balanced,
                Profile::Compact => retrieval::Profile::Compact,
            })
            .on_conflict(match self.on_conflict {
                OnConflict::Error => retrieval::OnConflict::Error,
                OnConflict::First => retrieval::OnConflict::First,
                OnConflict::Last => retrieval::OnConflict::Last,
            })
    }

    /// Finds every reason why the output cannot be written, before the long work starts.
    fn destination(&self, sources: &[Source]) -> Result<Destination> {
        let to_stdout = self.output == Path::new("-");
        if to_stdout && std::io::stdout().is_terminal() {
            bail!(usage("standard output cannot take the file: redirect it, or give -o a name"));
        }
        let path = if to_stdout { Path::new("/dev/stdout") } else { &self.output };
        if let Some(source) = sources.iter().find(|source| source.is_at(path)) {
            bail!(
                "{}: the output is also an input ({}), and would replace it",
                path.display(),
                source.name
            );
        }
        memory::check_temp_dir(self.temp_dir.as_deref())?;
        let destination = if path == Path::new("/dev/stdout") {
            Destination::stream(
                sys::standard_output().context("standard output")?,
                path,
                self.temp_dir.as_deref(),
            )?
        } else {
            Destination::create(path, self.temp_dir.as_deref())?
        };
        sys::clean_up_on_signals(destination.draft_path().map(Into::into));
        Ok(destination)
    }

    fn summary(&self, info: &Info, rows: u64, seconds: f64) -> String {
        let mut parts = vec![counted(info.keys, "key"), HumanBytes(info.bytes).to_string()];
        if rows > info.keys {
            parts[0] += &format!(" ({})", counted(rows - info.keys, "repeat"));
        }
        parts.extend(info.bits_per_key().map(|bits| format!("{bits:.2} bits/key")));
        parts.extend(match info.layout {
            Layout::Coded => {
                info.over_entropy().map(|times| format!("{times:.2} times the entropy"))
            }
            _ => info.overhead().map(|overhead| format!("{:.1}% overhead", 100.0 * overhead)),
        });
        format!("{}: {}, {seconds:.2} s", self.output.display(), parts.join(", "))
    }
}
