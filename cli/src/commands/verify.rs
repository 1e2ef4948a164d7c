//! `fusefn verify`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use retrieval::raw::Intake;
use retrieval::{Image, KeyType, Kind, OnConflict, Options};

use super::common::open;
use super::judge::Judge;
use super::usage::usage;
use super::{choices, memory};
use crate::input::{Input, InputOptions, Schema, Source};
use crate::messages::{Console, counted};
use crate::threads;

const EXAMPLES: &str = "\
Examples:
  fusefn verify prices.fuse
  fusefn verify prices.fuse prices.tsv";

/// Check a file's checksums and, given its input, that it has just those keys and answers
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// A file that `build` made
    file: PathBuf,

    /// What it was built from, with the same input flags
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Allow an input that has only some of the file's keys
    #[arg(long, requires = "inputs")]
    subset: bool,

    /// Which value of a repeated key the build kept
    #[arg(long, value_parser = choices::on_conflicts(), default_value = "error")]
    on_conflict: OnConflict,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = choices::threads())]
    threads: Option<u16>,

    /// Stay within this, such as 256M or 2G, apart from the mapped file [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = memory::size)]
    memory: Option<u64>,

    /// Where to spill [default: beside the file, or else the system's folder]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,

    #[command(flatten)]
    input: InputOptions,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        if self.inputs.is_empty()
            && (self.input != InputOptions::default() || self.on_conflict != OnConflict::Error)
        {
            bail!(usage("these flags say how to read an input, and none is given"));
        }
        let options = self.memory.into_iter().fold(Options::new(), Options::memory);
        let options = self.temp_dir.iter().fold(options, Options::temp_dir);
        // A mistake in the options gets status 2, before any file is touched.
        Intake::new(Kind::Function, KeyType::U64, options.clone()).map_err(usage)?;
        memory::check_temp_dir(self.temp_dir.as_deref())?;
        let image = open(&self.file, true)?;
        let mut verdict = "ok: the checksums match".to_string();
        if !self.inputs.is_empty() {
            let (rows, found) = threads::run(self.threads, || self.check_answers(&image, options))?;
            let (name, keys) = (self.file.display(), image.info().keys);
            let has = counted(keys, "key");
            ensure!(found <= keys, "{name} has {has}, but the input has {found} distinct keys");
            ensure!(
                found == keys || self.subset,
                "{name} has {has}, but the input has only {found} of them (--subset allows that)"
            );
            verdict += &format!(
                ", and so do the answers for {} (the file has {has})",
                counted(rows, "row")
            );
        }
        writeln!(io::stdout(), "{verdict}").context("standard output")
    }

    /// Returns the number of rows in the input, and the number of distinct keys.
    fn check_answers(&self, image: &Image, options: Options) -> Result<(u64, u64)> {
        let console = Console::new(true);
        let schema = Schema::of_file(&image.info());
        self.input.check(schema).map_err(usage)?;
        let judge = Judge::new(image, schema, self.on_conflict);
        let ledger = judge.ledger(options, self.on_conflict)?;

        let file = std::fs::canonicalize(&self.file).ok().filter(|file| file.is_file());
        let beside = file.as_ref().and_then(|file| file.parent());
        beside.inspect(|folder| ledger.spill_in(folder));
        let mut input =
            Input::new(Source::list(&self.inputs, &console.notes)?, self.input.clone(), schema)
                .for_file(image);
        input.temp_dir = memory::temp_dir(self.temp_dir.as_deref(), beside);

        let reader = input.reader(&console.notes, console.reading(&input.sources));
        let rows = reader.consume(memory::readers(self.memory), || judge.consumer(&ledger))?;
        Ok((rows, judge.conclude(ledger, &input)?))
    }
}
