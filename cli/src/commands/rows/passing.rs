//! The arguments that `join` and `grep` share, and the pass over the input.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use retrieval::{Image, Info, Kind};

use crate::commands::choices;
use crate::commands::common::{MOST_READERS, open};
use crate::commands::usage::usage;
use crate::input::{Consumer, Input, InputOptions, Schema, Source};
use crate::messages::Console;
use crate::threads;

#[derive(Args)]
pub(super) struct Passing {
    /// A file that `build` made
    pub(super) file: PathBuf,

    /// Files, folders or zip archives, plain or compressed; `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Do not read the whole file to verify its checksum; for one that is larger than memory
    #[arg(long)]
    no_verify: bool,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = choices::threads())]
    threads: Option<u16>,
}

/// Whether a file can tell its own keys from others.
pub(super) fn tells_outside_keys(info: &Info) -> bool {
    matches!(info.kind, Kind::Map | Kind::Filter) || info.check_bits > 0 || info.keys == 0
}

impl Passing {
    pub(super) fn open(&self) -> Result<Image> {
        open(&self.file, !self.no_verify)
    }

    /// Gives each block of the input to one of the consumers.
    pub(super) fn run<C: Consumer>(
        &self,
        image: &Image,
        options: &InputOptions,
        consumer: impl Fn() -> C + Sync,
    ) -> Result<()> {
        let schema = Schema { copies_rows: true, ..Schema::of_file(&image.info()).asked() };
        options.check(schema).map_err(usage)?;
        let console = Console::new(false);
        let sources = Source::list(&self.inputs, &console.notes)?;
        // Appending to an input would never end.
        if let Some(source) = sources.iter().find(|source| source.is_at(Path::new("/dev/stdout"))) {
            bail!("{}: the input is also the output: write to another file", source.name);
        }
        let input = Input::new(sources, options.clone(), schema).for_file(image);
        let reader = input.reader(&console.notes, console.bar.clone()).eager();
        threads::run(self.threads, || reader.consume(MOST_READERS, &consumer)).map(drop)
    }
}
