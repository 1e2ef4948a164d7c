//! `fusefn preview`

use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::Args;
use retrieval::raw::quote;

use super::reading::Reading;
use crate::input::{Block, Gap, Input, InputOptions, Record, Schema, Source, Spelled, Value};
use crate::messages::{Console, counted, printable};

const EXAMPLES: &str = "\
Examples:
  fusefn preview function prices.tsv
  fusefn preview filter hosts.txt --comment '#' -d whitespace --key 2-";

const FILES: usize = 3;
const RECORDS: usize = 10;

/// Show how `build` would read its input, and build nothing
///
/// Prints what was found out about each of the first files, and their first keys and values. Those are in
/// quotes, with an escape for each character that cannot be seen.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Preview {
    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    input: InputOptions,
}

impl Preview {
    pub fn run(self) -> Result<()> {
        let (_, schema) = self.reading.schema(&self.input, 64)?;
        let console = Console::new(false);
        let input =
            Input::new(Source::list(&self.reading.inputs, &console.notes)?, self.input, schema);
        let (mut reader, mut block) =
            (input.reader(&console.notes, console.bar.clone()), Block::default());
        let (mut files, mut rows) = (0, 0);
        while files < FILES && reader.read(&mut block)? {
            let (name, about) = block.about();
            let mut lines = Vec::from_iter((files > 0).then(String::new));
            lines.push(format!("file: {name}"));
            lines.extend(about.iter().map(|(label, text)| format!("{label}: {text}")));
            lines.push(format!("key type: {}", schema.key_type));
            let most = lines.len() + RECORDS;
            // The records before a bad one are shown too.
            let parsed = block.visit(&mut |record| {
                if lines.len() < most && record.gap != Some(Gap::Missing) {
                    // The rows of later files depend on the lengths of those before.
                    let row = (schema.numbers_rows && files == 0).then_some(rows);
                    lines.push(format!(
                        "{} {}: {}",
                        block.unit(),
                        record.line,
                        shown(&record, schema, row)
                    ));
                }
                rows += 1;
            });
            print(&lines)?;
            parsed?;
            reader.skip_file();
            files += 1;
        }
        match input.sources.len() {
            _ if rows == 0 => console.notes.warn("empty", "the input has no keys"),
            all if all > FILES => {
                print(&[String::new(), format!("({} in all)", counted(all as u64, "file"))])?
            }
            _ => {}
        }
        Ok(())
    }
}

/// A key and its value or its `row`, for a person to check.
pub(super) fn shown(record: &Record<'_>, schema: Schema, row: Option<u64>) -> String {
    let key = record.key.spelled(schema.key_type);
    let key = if schema.has_text_keys() {
        quote(key)
    } else {
        String::from_utf8_lossy(&key[..key.len().min(200)]).into()
    };
    match (record.value, row) {
        (Value::None, None) => key,
        (Value::None, Some(row)) => format!("{key} -> {row}"),
        (value, _) => format!("{key} -> {value}"),
    }
}

fn print(lines: &[String]) -> Result<()> {
    lines
        .iter()
        .try_for_each(|line| writeln!(io::stdout(), "{}", printable(line)))
        .context("standard output")
}
