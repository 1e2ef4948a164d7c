//! `fusefn join`

use std::sync::Mutex;

use anyhow::{Error, Result, anyhow, bail};
use clap::Args;
use fuse_core::workers::lock;
use retrieval::Image;
use retrieval::raw::quote;

use super::cells::Cells;
use super::gathered::{Answered, Gathered};
use super::output::{Output, json_line, split_line_end, usual_line_end};
use super::passing::{Passing, tells_outside_keys};
use crate::commands::status::{FAILURE, exit};
use crate::commands::usage::usage;
use crate::input::{Block, Consumer, Form, InputOptions, Missing, Record};
use crate::messages::counted;

const EXAMPLES: &str = "\
Examples:
  fusefn join prices.fuse orders.csv --key fruit --as price > priced.csv
  fusefn join users.fuse events.parquet --key user_id > events.jsonl
  tail -f events.jsonl | fusefn join hosts.fuse - --key request.host";

/// Values can be far longer than their rows, so no more text than about this is held at once.
const MOST_TEXT: usize = 8 << 20;

/// Print each row of the input with the answer for its key added
///
/// Rows come out as they came in, in order, and the header gets the new names. Parquet and JSON
/// documents come out as JSON Lines. A key that is absent, empty or null gets an empty cell, or null.
/// The file's checksum is verified first.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Join {
    #[command(flatten)]
    passing: Passing,

    /// The name of the new column; for a map of several, give it once for each [default: value, or the map's names]
    #[arg(long = "as", value_name = "NAME")]
    names: Vec<String>,

    /// Promise that the file has every key, if it has no check bits. Any other key gets an arbitrary answer
    #[arg(long)]
    all_in_set: bool,

    #[command(flatten)]
    input: InputOptions,
}

impl Join {
    pub fn run(self) -> Result<()> {
        let image = self.passing.open()?;
        if !self.all_in_set && !tells_outside_keys(&image.info()) {
            bail!(usage(format!(
                "{} cannot tell keys outside its set, and would invent values for them: build it with --check-bits 16, \
                 or give --all-in-set if it has every key",
                self.passing.file.display()
            )));
        }
        if self.input.flags.takes_each_key() || self.input.is_binary() {
            bail!(usage(
                "a range of keys, or a binary record, has no place for an answer: use `query --keys` with --with-keys"
            ));
        }
        let (cells, output) = (Cells::new(&image, self.names(&image)?), Mutex::new(Output::new()));
        self.passing.run(&image, &self.input, || Joining {
            join: &self,
            cells: &cells,
            output: &output,
            rows: Gathered::new(&image),
            done: (0, 0),
            text: Vec::new(),
            failure: None,
        })
    }

    /// The names of the new columns.
    fn names(&self, image: &Image) -> Result<Vec<String>> {
        let mut own = Vec::from_iter(image.view().trailer().column_names().map(String::from));
        own.extend(own.is_empty().then(|| "value".into()));
        let names = if self.names.is_empty() { &own } else { &self.names };
        if names.len() != own.len() {
            let (file, count) = (self.passing.file.display(), counted(own.len() as u64, "column"));
            bail!(usage(format!("{file} adds {count}: give --as once for each")));
        }
        match self.names.iter().enumerate().find(|(at, name)| self.names[..*at].contains(name)) {
            Some((_, name)) => bail!(usage(format!("--as {} is given twice", quote(name)))),
            None => Ok(names.clone()),
        }
    }
}

/// The work of one thread.
struct Joining<'a> {
    join: &'a Join,
    cells: &'a Cells,
    output: &'a Mutex<Output>,
    rows: Gathered<'a>,
    /// How many rows of the block have their text made, and where the last of them ends.
    done: (usize, usize),
    text: Vec<u8>,
    failure: Option<Error>,
}

impl Joining<'_> {
    /// Makes the text of more rows. It stops at a bad one, or when there is enough.
    fn make_text(&mut self, block: &Block) -> Result<()> {
        let Self { join, cells, rows, done: (count, end), text: out, .. } = self;
        let (flags, text, form, line_end) =
            (&join.input.flags, block.text(), block.form(), usual_line_end(block));
        let mut line = Vec::new();
        while let Some(Answered { row, line: number, answers }) =
            rows.get(*count).filter(|_| out.len() < MOST_TEXT)
        {
            if row.start > *end {
                keep_blank_lines(join, form, &text[*end..row.start], out);
            }
            let ((body, own_end), answer, before) = (
                split_line_end(&text[row.start..row.end], form),
                answers.first().copied(),
                out.len(),
            );
            (*count, *end) = (*count + 1, row.end);
            let added = match form {
                _ if answer.is_none() && flags.missing == Missing::Skip => continue,
                Form::Table(table) => cells.row((body, row.columns), table, answer, out),
                Form::JsonLines => cells.record(body, answer, out),
                _ => {
                    line.clear();
                    json_line(body, &mut line);
                    cells.record(&line, answer, out)
                }
            };
            if let Err(problem) = added {
                out.truncate(before);
                bail!("{}: {problem}", block.place(number));
            }
            match own_end {
                _ if own_end.is_empty() || matches!(form, Form::JsonDocument) => {
                    out.extend_from_slice(line_end)
                }
                b"\n" => out.push(b'\n'),
                _ => out.extend_from_slice(own_end),
            }
        }
        Ok(())
    }

    /// Writes the rows of a block, up to any bad one.
    fn write(&mut self, block: &Block) -> Result<()> {
        let mut output = lock(self.output);
        output.start(block, || self.header(block))?;
        loop {
            output.write(&self.text)?;
            self.text.clear();
            self.failure.take().map_or(Ok(()), Err)?;
            if self.rows.get(self.done.0).is_none() {
                break;
            }
            self.failure = self.make_text(block).err();
        }
        keep_blank_lines(self.join, block.form(), &block.text()[self.done.1..], &mut self.text);
        output.write(&self.text)
    }

    fn header(&self, block: &Block) -> Result<Vec<u8>> {
        let (head, mut text) = (&block.manner().head, Vec::new());
        match block.form() {
            Form::Table(table) if !table.names.is_empty() => {
                let (header, line_end) = split_line_end(head, block.form());
                let added = self.cells.header(header, table, &mut text);
                added.map_err(|problem| anyhow!("{}: {problem}", block.about().0))?;
                text.extend(if line_end.is_empty() { usual_line_end(block) } else { line_end });
                Ok(text)
            }
            _ => Ok(head.clone()),
        }
    }
}

/// Appends what stood between two rows, if it is blank lines that no comment has left behind.
fn keep_blank_lines(join: &Join, form: Form<'_>, between: &[u8], out: &mut Vec<u8>) {
    let has_lines = matches!(form, Form::Table(_) | Form::JsonLines);
    let is_blank = between.trim_ascii().is_empty() && matches!(between, [.., b'\n' | b'\r']);
    if has_lines && is_blank && join.input.flags.comment.is_none() {
        out.extend_from_slice(between);
    }
}

impl Consumer for Joining<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        self.rows.push(record);
    }

    fn prepare(&mut self, block: &Block) {
        self.text.clear();
        self.done = (0, 0);
        self.failure = match block.form() {
            Form::Sequences => Some(anyhow!(
                "{}: a sequence has an answer for each of its k-mers: `query --keys` prints those, and `grep` selects records",
                block.about().0
            )),
            _ => self.rows.ask().and_then(|()| self.make_text(block)).err(),
        };
    }

    fn stop(&mut self, block: &Block, error: Error) -> Error {
        exit(&self.write(block).err().unwrap_or(error), FAILURE)
    }

    fn end_block(&mut self, block: &Block, _: u64) -> Result<()> {
        self.write(block).unwrap_or_else(|error| exit(&error, FAILURE));
        self.rows.clear();
        Ok(())
    }

    fn is_ordered(&self) -> bool {
        true
    }
}
