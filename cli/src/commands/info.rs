//! `fusefn info`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use retrieval::Image;
use retrieval::raw::Task;
use serde_json::{Value, json};

use super::choices::{ValueType, command};
use super::common::open_file;

/// Print what a file holds, from its header alone
#[derive(Args)]
#[command(after_help = "Examples:\n  fusefn info prices.fuse\n  fusefn info prices.fuse --json")]
pub struct Info {
    /// A file that `build` made
    file: PathBuf,

    /// Print one JSON object, with null for what does not apply
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let (file, name) = open_file(&self.file)?;
        let info = Image::info_of(&file).map_err(|error| error.at(name))?;
        let (facts, values) = (info.kind.facts(), ValueType::of(info.kind).map(ValueType::name));
        let fields = json!({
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
        });
        let text = if self.json { format!("{fields}\n") } else { lines(&fields) };
        io::stdout().write_all(text.as_bytes()).context("standard output")
    }
}

fn lines(fields: &Value) -> String {
    let line = |(name, value): (&String, &Value)| {
        let text = match (&name[..], value) {
            (_, Value::Null) => return None,
            (_, Value::String(text)) => text.clone(),
            ("bits_per_key" | "entropy" | "over_entropy", bits) => format!("{:.3}", bits.as_f64()?),
            ("overhead", share) => format!("{:.2}%", 100.0 * share.as_f64()?),
            (_, other) => other.to_string(),
        };
        Some(format!("{name}: {text}\n"))
    };
    fields.as_object().into_iter().flatten().filter_map(line).collect()
}
