//! The arguments that `build` and `preview` share: what is to be read, and how.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use retrieval::raw::LONGEST_KMER;
use retrieval::{KeyType, Kind};

use super::choices::{self, ValueType};
use super::usage::usage;
use crate::input::{InputOptions, Schema};

#[derive(Args)]
pub(super) struct Reading {
    /// What the file answers
    #[arg(value_parser = choices::kinds())]
    kind: Kind,

    /// Files, folders or zip archives, plain or compressed; `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,

    /// What a function's values are [default: uint]
    #[arg(long, value_enum)]
    values: Option<ValueType>,

    /// What the keys are [default: bytes, but u64 for --format u64le and hex for --format binary]
    #[arg(long, value_parser = choices::key_types())]
    key_type: Option<KeyType>,

    /// The keys are runs of K bases, up to 64, on either strand: all those in FASTA or FASTQ, or listed ones
    #[arg(long, value_name = "K", conflicts_with = "key_type", value_parser = clap::value_parser!(u32).range(1..=i64::from(LONGEST_KMER)))]
    kmer: Option<u32>,
}

impl Reading {
    /// The kind, and what its input must have. Numbers may have up to `bits` bits.
    pub(super) fn schema(&self, input: &InputOptions, bits: u32) -> Result<(Kind, Schema)> {
        let kind = choices::with_values(self.kind, self.values)?;
        let chosen = self.key_type.or(self.kmer.map(|_| KeyType::Kmer));
        let schema = Schema::of_kind(kind, chosen.unwrap_or(input.usual_key_type()), bits);
        let schema = Schema { kmer: self.kmer.unwrap_or(0), ..schema };
        input.check(schema).map_err(usage)?;
        Ok((kind, Schema { key_type_is_default: chosen.is_none(), ..schema }))
    }
}
