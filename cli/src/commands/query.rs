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
use crate::input::{Block, Input, InputOptions, Schema, Source, parse_key};
use crate::messages::Console;

const EXAMPLES: &str = "\
Examples:
  fusefn query prices.fuse apple pear
  fusefn query prices.fuse --keys basket.txt --with-keys
  cut -f1 orders.tsv | fusefn query prices.fuse --keys - --json";

/// A file up to this size has its checksum verified, since that takes only milliseconds.
const VERIFIED_UP_TO: u64 = 32 << 20;

/// Print the answer for each key, a line a key
///
/// A key outside the set gets an arbitrary answer, or `-` if it is known to be absent. Tabs, line
/// ends, other control characters and backslashes in keys and values are escaped with a backslash.
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "fusefn query [OPTIONS] <FILE> <KEY>...\n       fusefn query [OPTIONS] <FILE> --keys <INPUT>")]
#[command(group = ArgGroup::new("asked").required(true).args(["given", "keys"]))]
pub struct Query {
    /// A file that `build` made
    file: PathBuf,

    /// The keys; put `--` before any that start with a dash and are no number
    #[arg(value_name = "KEY", allow_negative_numbers = true, conflicts_with_all = ["format", "Flags"])]
    given: Vec<OsString>,

    /// Read the keys from a file or a folder; `-` is standard input
    #[arg(long, value_name = "INPUT")]
    keys: Vec<PathBuf>,

    /// Print each key and a tab before its answer
    #[arg(long)]
    with_keys: bool,

    /// Print {"key": ..., "value": ...} for each key
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: InputOptions,
}

impl Query {
    pub fn run(self) -> Result<()> {
        let image = open(&self.file)?;
        let info = image.info();
        if info.bytes <= VERIFIED_UP_TO {
            image.verify().map_err(|error| error.at(&self.file))?;
        }
        let schema = Schema::of_file(&info).keys_alone();
        self.input.check(schema).map_err(usage)?;
        let renderer = Renderer { info, with_keys: self.with_keys, json: self.json };

        if self.input.flags.keep_blank && !schema.is_verbatim() {
            bail!(usage(format!(
                "--keep-blank needs keys of text: a blank line is no {} key",
                schema.key_type
            )));
        }
        let (console, mut keys) = (Console::new(false), Keys::default());
        for text in &self.given {
            if let Some(doubt) = doubt(text).filter(|_| schema.is_verbatim()) {
                console
                    .notes
                    .warn(doubt, &format!("the key {} {doubt}", quote(text.as_encoded_bytes())));
            }
            let mut decoded = Vec::new();
            let key = parse_key(text.as_encoded_bytes(), schema, &mut decoded);
            keys.push(key.map_err(|problem| {
                let advice = doubt(text).map_or(String::new(), |doubt| format!("; it {doubt}"));
                anyhow!("{} has {} keys: {problem}{advice}", self.file.display(), schema.key_type)
            })?);
        }
        print(&image, &renderer, &mut keys)?;

        let input = Input::new(Source::list(&self.keys, &console.notes)?, self.input, schema);
        let (mut reader, mut block) =
            (input.reader(&console.notes, console.bar.clone()).eager(), Block::default());
        while reader.read(&mut block)? {
            // The keys before a bad one still get their answers.
            let parsed = block.parse(|record| keys.push(record.key));
            print(&image, &renderer, &mut keys)?;
            let parsed = parsed.inspect_err(|error| console.notes.explain(error))?;
            parsed.warn(&console.notes);
            if let Some((line, _)) = parsed
                .first_blank
                .filter(|_| !self.with_keys && !self.json && input.options.flags.comment.is_none())
            {
                console.notes.warn(
                    "blank",
                    &format!(
                        "{}: a blank line gets no answer (--keep-blank gives it one)",
                        block.place(line)
                    ),
                );
            }
        }
        Ok(())
    }
}

/// What else a key on the command line may be meant as.
fn doubt(key: &OsStr) -> Option<&'static str> {
    match key.as_encoded_bytes() {
        b"-" => Some("is taken as a key (--keys - reads keys from standard input)"),
        [.., b'\r'] => Some(
            "ends in a carriage return, which is a part of the key (--keys reads a Windows file rightly)",
        ),
        [0xEF, 0xBB, 0xBF, _, ..] => Some(
            "starts with a byte-order mark, which is a part of the key (--keys reads a Windows file rightly)",
        ),
        _ => Path::new(key).is_file().then_some(
            "is also the name of a file, but is taken as a key (--keys reads the keys in a file)",
        ),
    }
}

/// Prints the answers for `keys` at once, and forgets the keys.
fn print(image: &Image, renderer: &Renderer, keys: &mut Keys) -> Result<()> {
    let answers = keys.answers(image)?.into_iter().enumerate();
    renderer.print(answers.map(|(index, answer)| (keys.get(index), answer)))?;
    keys.clear();
    Ok(())
}
