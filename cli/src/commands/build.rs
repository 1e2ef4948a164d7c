//! `fusefn build`

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Instant;

use anyhow::{Context, Error, Result, anyhow, bail};
use clap::Args;
use indicatif::HumanBytes;
use retrieval::raw::{Destination, Intake, Readers, Terms};
use retrieval::{ErrorKind, Info, Kind, Layout, OnConflict, Options, Profile};

use super::reading::Reading;
use super::signing::Signing;
use super::usage::usage;
use super::{choices, conflict, info, memory};
use crate::input::{Column, Input, InputOptions, Schema, Source, check_order};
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

    /// Replace the output even if it is read-only, or is not a fusefn file
    #[arg(long)]
    force: bool,

    /// Fail, and keep the old output, if there are fewer distinct keys than this
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_keys: u64,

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
    #[arg(long, value_parser = choices::profiles(), default_value = "balanced")]
    profile: Profile,

    /// Cells a key, 3 to 7, in place of the profile's choice; a perfect hash is then peeled
    #[arg(long, value_name = "K")]
    arity: Option<u32>,

    /// What to do when a key comes again with another value
    #[arg(long, value_parser = choices::on_conflicts(), default_value = "error")]
    on_conflict: OnConflict,

    /// Hash the keys under another seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Store a name and a value in the file, for `info` to show; give it once for each, up to 64,000 bytes in all
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    meta: Vec<(String, String)>,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = choices::threads())]
    threads: Option<u16>,

    /// Spill to disk to stay within this, such as 256M or 2G [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = memory::size)]
    memory: Option<u64>,

    /// Where to spill [default: beside the output, unless that folder is in memory]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,

    /// Print no progress bar and no summary
    #[arg(long, short)]
    quiet: bool,

    /// Print what `info --json` would, to standard output
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: InputOptions,
}

impl Build {
    pub fn run(self) -> Result<()> {
        let (kind, schema) = self.reading.schema(&self.input, self.bits.unwrap_or(64))?;
        // The options are checked before any file is touched, so that a mistake in them gets status 2.
        let intake = Intake::new(kind, schema.key_type, self.options(schema)).map_err(usage)?;
        threads::run(self.threads, || self.build(kind, schema, intake))
    }

    fn build(&self, kind: Kind, schema: Schema, mut intake: Intake) -> Result<()> {
        let (clock, console) = (Instant::now(), Console::new(!self.quiet));
        let sources = Source::list(&self.reading.inputs, &console.notes)?;
        let has_order =
            schema.numbers_rows || (schema.has_values() && self.on_conflict.keeps_one());
        if has_order && !self.input.flags.verbatim {
            check_order(&sources)?;
        }
        let destination = self.destination(kind, &sources)?;
        intake.will_go_to(&destination)?;
        let mut input = Input::new(sources, self.input.clone(), schema);
        input.temp_dir = memory::temp_dir(self.temp_dir.as_deref(), destination.folder());

        let is_watched = !self.quiet && io::stderr().is_terminal();
        let signing = Signing::new(&intake, schema, is_watched);
        let reader = input.reader(&console.notes, console.reading(&input.sources));
        let rows = reader.consume(memory::readers(self.memory), || signing.consumer());
        let rows = rows.map_err(|error| conflict::locate_mixed_signs(error, &input))?;
        let first = signing.finish()?;
        let columns =
            input.value_names().filter(|names| names.len() > 1).unwrap_or_else(|| self.columns());
        intake.rename_columns(columns.clone())?;
        intake.on_progress(console.solving());
        let (advise, advice) = mpsc::channel();
        if is_watched {
            intake.on_advice(Box::new(move |bits| _ = advise.send(bits)));
        }
        let (info, saved) = intake.finish_to(destination).map_err(|error| match error.kind() {
            ErrorKind::Conflict(found) => conflict::explain(found, &input),
            &ErrorKind::TooFewKeys { keys, .. } => self.too_few_keys(keys, &input),
            _ => with_force(error),
        })?;
        saved.caveat.inspect(|caveat| console.notes.warn("access", caveat));
        drop(console);
        if !self.quiet {
            say(&self.summary(&info, rows, clock.elapsed().as_secs_f64()));
            first.inspect(|first| say(&format!("first key: {first}")));
        }
        if self.json {
            let meta =
                BTreeMap::from_iter(self.meta.iter().map(|(name, value)| (&name[..], &value[..])));
            let fields = info::fields(
                &self.output,
                &info,
                columns.iter().map(String::as_str),
                meta.into_iter(),
            );
            io::stdout().write_all(&info::json_line(&fields)).context("standard output")?;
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
        let options = maybe(options, self.memory, Options::memory);
        let options = maybe(options, self.temp_dir.as_ref(), Options::temp_dir);
        let options = self.meta.iter().fold(options, |all, (name, value)| all.meta(name, value));
        let options = options.columns(self.columns());
        options.profile(self.profile).on_conflict(self.on_conflict).min_keys(self.min_keys)
    }

    /// What the flags call the columns of a map, if it has several.
    fn columns(&self) -> Vec<String> {
        let columns = &self.input.flags.value_columns;
        columns.iter().filter(|_| columns.len() > 1).map(Column::name).collect()
    }

    fn too_few_keys(&self, keys: u64, input: &Input) -> Error {
        let name = match &input.sources[..] {
            [only] => &only.name,
            _ => "the input",
        };
        let problem = match (keys, self.min_keys) {
            (0, 1) if input.schema.kmer > 0 => {
                "has no keys, since no run of bases is long enough (--min-keys 0 builds the empty set)".into()
            }
            (0, 1) => "has no keys (--min-keys 0 builds the empty set)".into(),
            (_, least) => format!("has {}, and --min-keys asks for {least}", counted(keys, "distinct key")),
        };
        anyhow!("{name} {problem}; nothing was written to {}", self.output.display())
    }

    /// Finds every reason why the output cannot be written, before the long work starts.
    fn destination(&self, kind: Kind, sources: &[Source]) -> Result<Destination> {
        let to_stdout = self.output == Path::new("-");
        if to_stdout && io::stdout().is_terminal() {
            bail!(usage("standard output cannot take the file: redirect it, or give -o a name"));
        }
        let path = if to_stdout { Path::new("/dev/stdout") } else { &self.output };
        if self.json && path == Path::new("/dev/stdout") {
            bail!(usage("standard output cannot take both the file and --json: give -o a name"));
        }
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
            let inputs = sources.iter().filter(|_| kind.holds_text()).map(Source::path);
            let readers = inputs.fold(Readers::default(), Readers::and_of);
            let terms = Terms { force: self.force, temp_dir: self.temp_dir.clone(), readers };
            Destination::create_with(path, terms).map_err(with_force)?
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
            _ if info::is_mostly_header(info) => None,
            Layout::Coded => {
                info.over_entropy().map(|times| format!("{times:.2} times the entropy"))
            }
            _ => info.overhead().map(|overhead| format!("{:.1}% overhead", 100.0 * overhead)),
        });
        format!("{}: {}, {seconds:.2} s", self.output.display(), parts.join(", "))
    }
}

/// Names the flag, if an error is about an output that is protected.
fn with_force(error: retrieval::Error) -> Error {
    match error.kind() {
        ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
            anyhow!("{error}, or give --force")
        }
        _ => error.into(),
    }
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it must be a name, a = and a value")?;
    Ok((name.into(), value.into()))
}
