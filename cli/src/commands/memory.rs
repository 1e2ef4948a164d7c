//! The budget that `build` and `verify` keep to.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retrieval::raw::folder_on_disk;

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

/// The folder for the reader's temporary files: the `chosen` one, or else the library's pick.
pub(super) fn temp_dir(chosen: Option<&Path>, preferred: Option<&Path>) -> Option<PathBuf> {
    chosen.map(Into::into).or_else(|| folder_on_disk(preferred).ok())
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
