//! The `fusefn` program: arguments, input files and messages. It is a library only for its `main` and the fuzzer.

#![doc(hidden)]
#![allow(missing_docs)]

mod arguments;
mod commands;
pub mod input;
mod lab;
mod messages;
mod sys;
mod threads;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::usage::Usage;
use crate::commands::{build, dump, info, manual, preview, query, verify};

const EXAMPLES: &str = "\
Examples:
  fusefn preview function prices.tsv
  fusefn build function prices.tsv -o prices.fuse
  fusefn query prices.fuse apple pear
  fusefn verify prices.fuse prices.tsv
  fusefn info prices.fuse

Exit status: 0 success, 1 bad data or I/O, 2 usage.";

/// Turns a fixed set of keys into a tiny file that answers a question about each key.
///
/// The keys are not stored, so a key outside the set gets an arbitrary answer, unless the file is a
/// filter or a map, or was built with --check-bits.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Build),
    Preview(preview::Preview),
    Query(query::Query),
    Verify(verify::Verify),
    Info(info::Info),
    Dump(dump::Dump),
    Lab(lab::Lab),
    Completions(manual::Completions),
    Man(manual::Man),
}

fn run() -> anyhow::Result<()> {
    match arguments::parse::<Arguments>()?.command {
        Command::Build(command) => command.run(),
        Command::Preview(command) => command.run(),
        Command::Query(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Dump(command) => command.run(),
        Command::Lab(command) => threads::run(None, || command.run()),
        Command::Completions(command) => command.run::<Arguments>(),
        Command::Man(command) => command.run::<Arguments>(),
    }
}

pub fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    // Whoever closed the pipe, as `head` does, has all the answers that they want.
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    messages::say(&format!("error: {error:#}"));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}
