//! `fusefn info`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use retrieval::Image;
use retrieval::raw::{Task, Trailer};
use serde_json::{Map, Value, json};

use super::choices::{ValueType, command};
use super::common::open_file;
use super::escaping::escape_json;
use super::status::{FAILURE, report};
use crate::messages::printable;

const EXAMPLES: &str = "\
Examples:
  fusefn info prices.fuse
  fusefn info prices.fuse known.fuse --json";

/// Print what files hold, without reading their contents
///
/// `checksum` stands for all bytes of a file. `key_set` is equal for two files with the same keys and seed.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// Files that `build` made
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print a line for each file: a JSON object, with null for what does not apply
    #[arg(long)]
    json: bool,
}

impl Info {
    /// Returns the exit status. A file that cannot be read does not stop the others.
    pub fn run(self) -> Result<u8> {
        let (mut status, mut is_first) = (0, true);
        for path in &self.files {
            let text = match self.fields_of(path) {
                Ok(fields) if self.json => json_line(&fields),
                Ok(fields) => {
                    let gap = if std::mem::take(&mut is_first) { "" } else { "\n" };
                    (gap.to_string() + &lines(&fields, self.files.len() > 1)).into()
                }
                Err(error) => {
                    status = report(&error, FAILURE);
                    continue;
                }
            };
            io::stdout().write_all(&text).context("standard output")?;
        }
        Ok(status)
    }

    fn fields_of(&self, path: &Path) -> Result<Value> {
        let (file, name) = open_file(path)?;
        let (info, trailer) = Image::info_of(&file).map_err(|error| error.at(name))?;
        let trailer = Trailer(&trailer);
        let mut fields = fields(path, &info, trailer.column_names(), trailer.meta());
        if !self.json && is_mostly_header(&info) {
            fields["overhead"] = Value::Null;
        }
        Ok(fields)
    }
}

/// Whether the values take less room than the header. The overhead then says nothing of a larger file.
pub(super) fn is_mostly_header(info: &retrieval::Info) -> bool {
    info.keys * u64::from(info.bits + info.check_bits) < 8 * 128
}

/// All that is said of a file.
pub(super) fn fields<'a>(
    path: &Path,
    info: &retrieval::Info,
    columns: impl Iterator<Item = &'a str>,
    meta: impl Iterator<Item = (&'a str, &'a str)>,
) -> Value {
    let (facts, values) = (info.kind.facts(), ValueType::of(info.kind).map(ValueType::name));
    json!({
        "file": path.to_string_lossy(),
        "kind": command(info.kind).0,
        "key_type": info.key_type.to_string(),
        "kmer": info.kmer,
        "values": values,
        "keys": info.keys,
        "bytes": info.bytes,
        "bits_per_key": info.bits_per_key(),
        "overhead": info.overhead(),
        "entropy": info.entropy(),
        "over_entropy": info.over_entropy(),
        "bits": Some(info.bits).filter(|&bits| bits > 0),
        "check_bits": info.check_bits,
        "false_positive_rate": (facts.task == Task::Membership).then(|| 0.5f64.powi(info.bits as i32)),
        "range": info.range.filter(|_| values.is_none()),
        "labels": info.range.filter(|_| values.is_some()),
        "layout": info.layout.to_string(),
        "arity": Some(info.layout.arity()).filter(|&arity| arity > 1),
        "layers": info.layers,
        // JavaScript would round a larger number.
        "seed": if info.seed >> 53 == 0 { json!(info.seed) } else { json!(info.seed.to_string()) },
        "format_version": info.format_version,
        "checksum": format!("{:016x}", info.checksum),
        "key_set": info.key_set.map(|key_set| format!("{key_set:016x}")),
        "columns": Some(Vec::from_iter(columns)).filter(|names| !names.is_empty()),
        "meta": Map::from_iter(meta.map(|(name, value)| (name.into(), value.into()))),
    })
}

pub(super) fn json_line(fields: &Value) -> Vec<u8> {
    let mut line = Vec::new();
    escape_json(fields, &mut line);
    line.push(b'\n');
    line
}

fn lines(fields: &Value, names_file: bool) -> String {
    let line = |(name, value): (&String, &Value)| {
        let text = match (&name[..], value) {
            (_, Value::Null) => return None,
            ("file", _) if !names_file => return None,
            (_, Value::Object(meta)) => {
                let entry = |(name, value): (&String, &Value)| {
                    Some(format!("meta: {}={}\n", printable(name), printable(value.as_str()?)))
                };
                return meta.iter().map(entry).collect();
            }
            (_, Value::String(text)) => text.clone(),
            ("bits_per_key" | "entropy" | "over_entropy", bits) => format!("{:.3}", bits.as_f64()?),
            ("overhead", share) => format!("{:.2}%", 100.0 * share.as_f64()?),
            (_, other) => other.to_string(),
        };
        Some(format!("{name}: {}\n", printable(&text)))
    };
    fields.as_object().into_iter().flatten().filter_map(line).collect()
}
