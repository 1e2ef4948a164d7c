//! `fusefn verify`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result, bail};
use clap::Args;
use retrieval::raw::{Collector, Task, default_memory};
use retrieval::{Image, KeyType, Kind, Options};

use super::common::{OnConflict, open};
use super::doubtful::Doubtful;
use super::judge::Judge;
use super::memory;
use super::owners::Owners;
use super::usage::usage;
use crate::input::{Input, InputOptions, Schema, Source};
use crate::messages::{Console, counted};
use crate::threads;

const EXAMPLES: &str = "\
Examples:
  fusefn verify prices.fuse
  fusefn verify prices.fuse prices.tsv";

/// Check a file's checksums and, given its input, every key's answer
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// A file that `build` made
    file: PathBuf,

    /// What it was built from, with the same input flags
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Which value of a repeated key the build kept
    #[arg(long, value_enum, default_value = "error")]
    on_conflict: OnConflict,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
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
        Collector::new(Kind::Function, KeyType::U64, options.clone()).map_err(usage)?;
        memory::check_temp_dir(self.temp_dir.as_deref())?;
        let image = open(&self.file)?;
        image.verify().map_err(|error| error.at(&self.file))?;
        let mut verdict = "ok: the checksums match".to_string();
        if !self.inputs.is_empty() {
            let rows = threads::run(self.threads, || self.check_answers(&image, options))?;
            verdict += &format!(
                ", and so do the answers for {} (the file has {})",
                counted(rows, "row"),
                counted(image.info().keys, "key")
            );
        }
        writeln!(io::stdout(), "{verdict}").context("standard output")
    }

    /// `options` carry `--memory`, for the case that a perfect hash must be checked on disk.
    fn check_answers(&self, image: &Image, options: Options) -> Result<u64> {
        let (info, console) = (image.info(), Console::new(true));
        let schema = Schema::of_file(&info);
        self.input.check(schema).map_err(usage)?;
        let mut input =
            Input::new(Source::list(&self.inputs, &console.notes)?, self.input.clone(), schema);
        input.temp_dir = self.temp_dir();
        let options = input.temp_dir.iter().fold(options, Options::temp_dir);

        // The other half is for reading.
        let room = self.memory.unwrap_or_else(default_memory) / 2;
        let owners = |can_be_read_again| {
            let range =
                info.range.filter(|_| matches!(info.kind.facts().task, Task::PerfectHash { .. }));
            range
                .map(|range| Owners::new(range, can_be_read_again, room, options.clone()))
                .transpose()
        };
        let has_doubts =
            self.on_conflict != OnConflict::Error && (schema.has_values() || schema.numbers_rows);
        let mut judge = Judge {
            image,
            schema,
            owners: owners(input.can_be_read_again())?,
            doubtful: has_doubts.then(|| Mutex::new(Doubtful::new(room))),
        };
        loop {
            let reader = input.reader(&console.notes, console.reading(&input.sources));
            let rows = reader.consume(memory::readers(self.memory), || judge.consumer())?;
            if !judge.owners.take().map_or(Ok(true), |owners| owners.conclude(rows))? {
                judge.owners = owners(false)?;
            } else if !judge.settle_doubts(&input, self.on_conflict, rows)? {
                return Ok(rows);
            }
            console.bar.reset();
        }
    }

    /// The system's folder is often in memory, so that of the file comes first, if it can be written to.
    fn temp_dir(&self) -> Option<PathBuf> {
        let beside = || {
            let file = std::fs::canonicalize(&self.file).ok().filter(|file| file.is_file())?;
            file.parent().filter(|folder| tempfile::tempfile_in(folder).is_ok()).map(Into::into)
        };
        self.temp_dir.clone().or_else(beside)
    }
}
