//! `fusefn dump`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use retrieval::Answer;
use retrieval::raw::ValueSource;

use super::common::open;
use super::escaping::escape;
use super::render::Renderer;
use crate::input::Key;

const EXAMPLES: &str = "\
Examples:
  fusefn dump titles.fuse
  fusefn dump titles.fuse | fusefn build map - --format tsv --no-header --unescape -o copy.fuse
  fusefn dump titles.fuse --json | fusefn build map - --format jsonl -o copy.fuse";

/// Print the entries of a map, in the order of its input
///
/// Each line is a key, a tab and its value, escaped as `query` does. A map of several columns starts
/// with a header. The file's checksum is verified first.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Dump {
    /// A file that `build map` made
    file: PathBuf,

    /// Print {"key": ..., "value": ...} for each entry, with key_hex or value_hex for what is not UTF-8
    #[arg(long)]
    json: bool,
}

impl Dump {
    pub fn run(self) -> Result<()> {
        let image = open(&self.file, true)?;
        let (info, name) = (image.info(), self.file.display());
        let (facts, key_type) = (info.kind.facts(), info.key_type);
        ensure!(
            facts.values == ValueSource::Records,
            "{name}: the file holds {}, which does not store its keys; only a map does",
            facts.with_article
        );
        let mut header = b"key".to_vec();
        for name in image.view().trailer().column_names().filter(|_| !self.json) {
            header.push(b'\t');
            escape(name.as_bytes(), &mut header);
        }
        if header.contains(&b'\t') {
            header.push(b'\n');
            io::stdout().write_all(&header).context("standard output")?;
        }
        let renderer = Renderer::new(&image, true, self.json);
        let records = std::iter::successors(image.view().record(0), |last| {
            image.view().record(last.end as u64)
        });
        renderer.print(
            records
                .map(|record| (Key::of_stored(record.key, key_type), Answer::Bytes(record.value))),
            0,
            &[],
        )
    }
}
