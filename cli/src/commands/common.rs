//! What several subcommands need.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};
use retrieval::raw::default_memory;
use retrieval::{Image, MapOptions};

use crate::sys;

/// More threads than this only wait for their turn to read.
pub(super) const MOST_READERS: usize = 8;

/// Opens a file that `build` made, and returns its name for messages too. `-` is standard input.
pub(super) fn open_file(path: &Path) -> Result<(File, &Path)> {
    let (file, name) = match path == Path::new("-") {
        true => (sys::standard_input(), Path::new("standard input")),
        false => (File::open(path), path),
    };
    Ok((file.with_context(|| name.display().to_string())?, name))
}

/// Reads or maps such a file. If `verifies`, its checksum is checked.
pub(super) fn open(path: &Path, verifies: bool) -> Result<Image> {
    let (file, name) = open_file(path)?;
    // Reading ahead in a file that is larger than memory would only push out pages that are needed.
    let is_random = !verifies && file.metadata().is_ok_and(|found| found.len() > default_memory());
    let image = sys::open(file, name, MapOptions::new().random(is_random))?;
    if verifies {
        image.verify().map_err(|error| error.at(name))?;
    }
    Ok(image)
}
