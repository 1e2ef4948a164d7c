//! `fusefn query`

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::{ArgGroup, Args};
use retrieval::Image;
use retrieval::raw::quote;

use super::common::open;
use super::keys::Keys;
use super::render::Renderer;
use super::usage::usage;
use crate::input::{Block, Gap, Input, InputOptions, Key, Schema, Source, parse_key};
use crate::messages::Console;

const EXAMPLES: &str = "\
Examples:
  fusefn query prices.fuse apple pear
  fusefn query prices.fuse --keys basket.txt --with-keys
  cut -f1 orders.tsv | fusefn query prices.fuse --keys - --json";

/// Print the answer for each key, a line a key
///
/// A key outside the set gets an arbitrary answer, or `-` if it is known to be absent. Tabs, line
/// ends, other control characters and backslashes in keys and values are escaped with a backslash.
/// A header, a blank line or a skipped row gets an empty line, so that each answer stays beside its key.
/// The file's checksum is verified first.
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "fusefn query [OPTIONS] <FILE> <KEY>...\n       fusefn query [OPTIONS] <FILE> --keys <INPUT>")]
#[command(group = ArgGroup::new("asked").required(true).multiple(true).args(["given", "literal", "keys"]))]
pub struct Query {
    /// A file that `build` made
    file: PathBuf,

    /// The keys; put `--` before any that start with a dash and are not a negative whole number
    #[arg(value_name = "KEY", allow_negative_numbers = true, conflicts_with_all = ["keys", "format", "Flags"])]
    given: Vec<OsString>,

    /// The keys after `--`, which are taken as they are.
    #[arg(last = true, hide = true, conflicts_with_all = ["keys", "format", "Flags"])]
    literal: Vec<OsString>,

    /// Read the keys from a file or a folder; `-` is standard input
    #[arg(long, value_name = "INPUT")]
    keys: Vec<PathBuf>,

    /// Print each key and a tab before its answer
    #[arg(long)]
    with_keys: bool,

    /// Print {"key": ..., "value": ...} for each key
    #[arg(long)]
    json: bool,

    /// Do not read the whole file to verify its checksum; for one that is larger than memory
    #[arg(long)]
    no_verify: bool,

    #[command(flatten)]
    input: InputOptions,
}

impl Query {
    pub fn run(self) -> Result<()> {
        let image = open(&self.file, !self.no_verify)?;
        let schema = Schema::of_file(&image.info()).asked();
        self.input.check(schema).map_err(usage)?;
        let mut printer = Printer {
            image: &image,
            renderer: Renderer::new(&image, self.with_keys, self.json),
            keys: Keys::default(),
            key_tabs: None,
            gaps: Vec::new(),
        };

        // Bare answers say which row they are for only by their place.
        let is_in_step = !self.with_keys && !self.json;
        if is_in_step && self.input.flags.takes_each_key() {
            bail!(usage(
                "a range of keys has several answers for a row: give --with-keys or --json"
            ));
        }
        for text in self.given.iter().filter(|_| schema.has_text_keys()) {
            if let Some(doubt) = doubt(text) {
                let key = quote(text.as_encoded_bytes());
                bail!(usage(format!(
                    "the key {key} {doubt}; to ask for it as it is, put -- before it"
                )));
            }
        }
        for text in self.given.iter().chain(&self.literal) {
            let mut decoded = Vec::new();
            let key = parse_key(text.as_encoded_bytes(), schema, &mut decoded);
            printer.keys.push(key.map_err(|problem| {
                let advice = doubt(text).map_or(String::new(), |doubt| format!("; it {doubt}"));
                anyhow!("{} has {} keys: {problem}{advice}", self.file.display(), schema.key_type)
            })?);
        }
        printer.print(true)?;

        let console = Console::new(false);
        let input = Input::new(Source::list(&self.keys, &console.notes)?, self.input, schema)
            .for_file(&image);
        let (mut reader, mut block) =
            (input.reader(&console.notes, console.bar.clone()).eager(), Block::default());
        // The line of the input that the next line of the output stands beside.
        let mut line = 1;
        while reader.read(&mut block)? {
            line = if block.starts_file() { 1 } else { line };
            let has_lines = is_in_step && block.next_line().is_some();
            // The keys before a bad one still get their answers.
            let parsed = block.parse(|record| match record.gap {
                Some(Gap::Missing) if is_in_step && !has_lines => printer.skip(1),
                Some(Gap::Missing | Gap::Piece) => {}
                Some(Gap::Blank) if !schema.has_text_keys() => {}
                Some(Gap::Blank) | None => {
                    if has_lines {
                        printer.skip(record.line - std::mem::replace(&mut line, record.line + 1));
                    }
                    printer.keys.push(record.key);
                }
            });
            if let Some(next) =
                block.next_line().filter(|&next| has_lines && parsed.is_ok() && next > line)
            {
                printer.skip(next - std::mem::replace(&mut line, next));
            }
            printer.print(block.is_list() || !input.options.flags.further_keys().is_empty())?;
            parsed?;
        }
        Ok(())
    }
}

/// What else a key on the command line may be meant as.
fn doubt(key: &OsStr) -> Option<&'static str> {
    match key.as_encoded_bytes() {
        b"-" => Some("is not standard input (--keys - reads keys from there)"),
        [.., b'\r'] => Some("ends in a carriage return (--keys reads a Windows file rightly)"),
        [0xEF, 0xBB, 0xBF, _, ..] => {
            Some("starts with a byte-order mark (--keys reads a Windows file rightly)")
        }
        _ => (Path::new(key).metadata().is_ok_and(|found| !found.is_dir()))
            .then_some("is also the name of a file (--keys reads the keys in a file)"),
    }
}

struct Printer<'a> {
    image: &'a Image,
    renderer: Renderer,
    keys: Keys,
    /// The number of tabs that join the columns of a key. The first key sets it, so that no later one can
    /// move its answer to another column.
    key_tabs: Option<usize>,
    /// For each run of empty lines: the number of keys before it, and its length.
    gaps: Vec<(usize, u64)>,
}

impl Printer<'_> {
    /// Adds empty lines, for rows that have no key.
    #[inline]
    fn skip(&mut self, lines: u64) {
        if lines > 0 {
            self.gaps.push((self.keys.len(), lines));
        }
    }

    /// Prints the answers for the keys at once, and forgets the keys. Unless they `may_have_columns`, each is one
    /// cell of a table, and a tab in it is just a character.
    fn print(&mut self, may_have_columns: bool) -> Result<()> {
        let Self { image, renderer, keys, key_tabs, gaps } = self;
        let answers = keys.answers(image)?;
        let count = || match keys.get(0) {
            Key::Bytes(key) if may_have_columns => memchr::memchr_iter(b'\t', key).count(),
            _ => 0,
        };
        let key_tabs = if answers.is_empty() { 0 } else { *key_tabs.get_or_insert_with(count) };
        let rows = answers.into_iter().enumerate().map(|(index, answer)| (keys.get(index), answer));
        renderer.print(rows, key_tabs, gaps)?;
        gaps.clear();
        keys.clear();
        Ok(())
    }
}
