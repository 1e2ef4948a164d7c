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

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::rows::{grep, join};
use crate::commands::{build, dump, info, manual, preview, query, status, verify};

const EXAMPLES: &str = "\
Examples:
  fusefn preview function prices.tsv
  fusefn build function prices.tsv -o prices.fuse
  fusefn query prices.fuse apple pear
  fusefn join prices.fuse orders.csv --key fruit --as price --all-in-set
  fusefn verify prices.fuse prices.tsv
  fusefn info prices.fuse

Exit status: 0 success, 1 bad data or I/O, 2 usage. `grep` has the statuses of grep.";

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
    Join(join::Join),
    Grep(grep::Grep),
    Verify(verify::Verify),
    Info(info::Info),
    Dump(dump::Dump),
    Lab(lab::Lab),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Returns the exit status.
fn run() -> anyhow::Result<u8> {
    match arguments::parse::<Arguments>()?.command {
        Command::Build(command) => command.run()?,
        Command::Preview(command) => command.run()?,
        Command::Query(command) => command.run()?,
        Command::Join(command) => command.run()?,
        Command::Grep(command) => return Ok(command.run()),
        Command::Verify(command) => command.run()?,
        Command::Info(command) => return command.run(),
        Command::Dump(command) => command.run()?,
        Command::Lab(command) => threads::run(None, || command.run())?,
        Command::Completions(command) => command.run::<Arguments>()?,
        Command::Man(command) => command.run::<Arguments>()?,
    }
    Ok(0)
}

pub fn main() -> ExitCode {
    run().unwrap_or_else(|error| status::report(&error, status::FAILURE)).into()
}
