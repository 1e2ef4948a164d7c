//! `fusefn grep`

use std::io::{self, BufRead, BufReader, Seek, Write};
use std::sync::Mutex;

use anyhow::{Context, Error, Result, bail};
use clap::Args;
use fuse_core::workers::lock;
use retrieval::Answer;
use tempfile::SpooledTempFile;

use super::gathered::{Answered, Gathered};
use super::output::{Output, json_line, split_line_end, usual_line_end};
use super::passing::{Passing, tells_outside_keys};
use crate::commands::memory::temp_dir;
use crate::commands::status::{exit, report};
use crate::commands::usage::usage;
use crate::input::{Block, Consumer, Form, InputOptions, Missing, Record};

const EXAMPLES: &str = "\
Examples:
  fusefn grep customers.fuse orders.csv --key email
  fusefn grep -v blocked.fuse access.log -d whitespace --key 1
  fusefn grep -v host.fuse reads.fq.gz --min-hits 3 > clean.fq

Exit status: 0 if a row is selected, 1 if none is, 2 after an error.";

/// The status after an error, as in grep.
const TROUBLE: u8 = 2;

/// A longer FASTA or FASTQ record waits for its verdict in a temporary file.
const MOST_HELD: usize = 16 << 20;

/// Print the rows of the input whose key is in a file
///
/// The file is a filter or a map, or has check bits. Rows come out byte for byte, in order, under their
/// header. Parquet and JSON documents come out as JSON Lines. With a file of k-mers, a row is a whole
/// FASTA or FASTQ record. The file's checksum is verified first.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Grep {
    #[command(flatten)]
    passing: Passing,

    /// Select the other rows, which include those whose key is empty or null
    #[arg(long, short = 'v')]
    invert_match: bool,

    /// Print only the number of rows that are selected, in all inputs together
    #[arg(long, short)]
    count: bool,

    /// Print nothing, and end at the first row that is selected
    #[arg(long, short)]
    quiet: bool,

    /// How many of a record's k-mers, or of a row's range of keys, must be in the file
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    min_hits: u64,

    #[command(flatten)]
    input: InputOptions,
}

impl Grep {
    /// Returns the exit status.
    pub fn run(self) -> u8 {
        self.count().map_or_else(|error| report(&error, TROUBLE), |count| (count == 0).into())
    }

    /// Does the work, and returns the number of rows that were selected.
    fn count(&self) -> Result<u64> {
        let image = self.passing.open()?;
        let (info, file) = (image.info(), self.passing.file.display());
        if !tells_outside_keys(&info) {
            bail!(usage(format!(
                "{file} cannot tell keys outside its set, so every row would match: build a filter, or build it with --check-bits 16"
            )));
        }
        if self.min_hits > 1 && info.kmer.is_none() && !self.input.flags.takes_each_key() {
            bail!(usage(
                "a row has one key, so --min-hits is for k-mers, or a range such as --key 2-"
            ));
        }
        let selected =
            Mutex::new(Selected { grep: self, output: Output::new(), count: 0, open: None });
        self.passing.run(&image, &self.input, || Grepping {
            grep: self,
            selected: &selected,
            rows: Gathered::new(&image),
            count: Ok(0),
            text: Vec::new(),
        })?;
        let mut selected = lock(&selected);
        selected.close()?;
        if self.count && !self.quiet {
            writeln!(io::stdout(), "{}", selected.count).context("standard output")?;
        }
        Ok(selected.count)
    }

    fn prints_rows(&self) -> bool {
        !self.count && !self.quiet
    }

    #[inline(always)]
    fn selects(&self, hits: u64) -> bool {
        (hits >= self.min_hits) != self.invert_match
    }
}

#[inline(always)]
fn hits(answers: &[Answer<'_>]) -> u64 {
    answers.iter().filter(|answer| !matches!(answer, Answer::Absent)).count() as u64
}

/// What the blocks have come to, in order.
struct Selected<'a> {
    grep: &'a Grep,
    output: Output,
    count: u64,
    /// The text and the hits of a FASTA or FASTQ record that may go on in the next block.
    open: Option<(SpooledTempFile, u64)>,
}

impl Selected<'_> {
    fn add(&mut self, count: u64, text: &[u8]) -> Result<()> {
        self.count += count;
        if self.grep.quiet && self.count > 0 {
            std::process::exit(0);
        }
        self.output.write(text)
    }

    /// Adds a piece to the open record.
    fn extend(&mut self, text: &[u8], hits: u64) -> Result<()> {
        // Blank lines after a record are no record.
        if self.open.is_none() && text.trim_ascii().is_empty() {
            return Ok(());
        }
        let folder = || temp_dir(None, None).unwrap_or_else(std::env::temp_dir);
        let (held, total) =
            self.open.get_or_insert_with(|| (SpooledTempFile::new_in(MOST_HELD, folder()), 0));
        *total += hits;
        held.write_all(if self.grep.prints_rows() { text } else { b"" }).context("a temporary file")
    }

    /// Ends the open record, if there is one.
    fn close(&mut self) -> Result<()> {
        let Some((mut held, _)) = self.open.take().filter(|open| self.grep.selects(open.1)) else {
            return Ok(());
        };
        self.add(1, b"")?;
        held.rewind()?;
        let (mut held, mut last) = (BufReader::with_capacity(1 << 16, held), b'\n');
        while let text @ &[.., end] = held.fill_buf().context("a temporary file")? {
            self.output.write(text)?;
            let length = text.len();
            held.consume(length);
            last = end;
        }
        self.output.write(if b"\r\n".contains(&last) { b"" } else { b"\n" })
    }
}

/// The work of one thread.
struct Grepping<'a> {
    grep: &'a Grep,
    selected: &'a Mutex<Selected<'a>>,
    rows: Gathered<'a>,
    /// The rows that are selected from the block, and their text.
    count: Result<u64>,
    text: Vec<u8>,
}

impl Grepping<'_> {
    /// Selects among the rows that start and end in the block, and returns their number.
    fn select(&mut self, block: &Block) -> Result<u64> {
        self.rows.ask()?;
        let Self { grep, rows, text: out, .. } = self;
        let (text, form, line_end) = (block.text(), block.form(), usual_line_end(block));
        let are_sequences = matches!(form, Form::Sequences);
        let (skips_missing, mut count) =
            (grep.input.flags.missing == Missing::Skip && !are_sequences, 0);
        let inner = if are_sequences { 1..rows.len().saturating_sub(1) } else { 0..rows.len() };
        for Answered { row, answers, .. } in inner.filter_map(|index| rows.get(index)) {
            if !grep.selects(hits(answers)) || (skips_missing && answers.is_empty()) {
                continue;
            }
            let row = &text[row.start..row.end];
            count += 1;
            match form {
                _ if !grep.prints_rows() => {}
                Form::Binary => out.extend_from_slice(row),
                Form::JsonDocument => {
                    json_line(row, out);
                    out.extend_from_slice(line_end);
                }
                _ => {
                    out.extend_from_slice(row);
                    if split_line_end(row, form).1.is_empty() {
                        out.extend_from_slice(line_end);
                    }
                }
            }
        }
        Ok(count)
    }

    fn write(&mut self, block: &Block) -> Result<()> {
        let (mut selected, count) =
            (lock(self.selected), std::mem::replace(&mut self.count, Ok(0))?);
        if block.starts_file() {
            selected.close()?;
        }
        if self.grep.prints_rows() {
            selected.output.start(block, || Ok(block.manner().head.clone()))?;
        }
        if !matches!(block.form(), Form::Sequences) {
            return selected.add(count, &self.text);
        }
        let extend = |selected: &mut Selected<'_>, index: usize| {
            self.rows.get(index).map_or(Ok(()), |Answered { row, answers, .. }| {
                selected.extend(&block.text()[row.start..row.end], hits(answers))
            })
        };
        extend(&mut selected, 0)?;
        if self.rows.len() > 1 {
            selected.close()?;
            selected.add(count, &self.text)?;
            extend(&mut selected, self.rows.len() - 1)?;
        }
        if block.ends_row() { selected.close() } else { Ok(()) }
    }
}

impl Consumer for Grepping<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        self.rows.push(record);
    }

    fn prepare(&mut self, block: &Block) {
        self.text.clear();
        self.count = self.select(block);
    }

    fn stop(&mut self, block: &Block, error: Error) -> Error {
        exit(&self.write(block).err().unwrap_or(error), TROUBLE)
    }

    fn end_block(&mut self, block: &Block, _: u64) -> Result<()> {
        self.write(block).unwrap_or_else(|error| exit(&error, TROUBLE));
        self.rows.clear();
        Ok(())
    }

    fn is_ordered(&self) -> bool {
        true
    }
}
