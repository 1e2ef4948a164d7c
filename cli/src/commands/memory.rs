//! The budget that `build` and `verify` keep to.

use std::path::Path;

use anyhow::{Result, bail};

use super::common::MOST_READERS;

/// The share of `--memory` that lets one more thread read.
const PER_READER: u64 = 128 << 20;

/// How many threads may read within `--memory`.
pub(super) fn readers(memory: Option<u64>) -> usize {
    memory.map_or(u64::MAX, |memory| memory / PER_READER).min(MOST_READERS as u64) as usize
}

/// Fails now, and not after long work, if `--temp-dir` cannot be used.
pub(super) fn check_temp_dir(folder: Option<&Path>) -> Result<()> {
    if let Some((folder, Err(error))) = folder.zip(folder.map(tempfile::tempfile_in)) {
        bail!("{}: cannot make a temporary file there: {}", folder.display(), error.kind());
    }
    Ok(())
}

/// Bytes, or a number with K, M, G or T. Every spelling of those is a power of 1024.
pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_lowercase();
    let units = ["", "k", "m", "g", "t"];
    let power = units
        .iter()
        .position(|prefix| ["", "b", "i", "ib"].iter().any(|end| unit == format!("{prefix}{end}")));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number @ 0.0..), Some(power)) => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("write it like 256M or 2GiB"),
    }
}
