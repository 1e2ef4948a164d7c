//! What several subcommands need.

use std::path::Path;

use anyhow::{Context, Result};
use clap::ValueEnum;
use retrieval::Image;

/// More threads than this only wait for their turn to read.
pub(super) const MOST_READERS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum OnConflict {
    /// Stop, and name the key and both places
    Error,
    /// Keep the value that comes first
    First,
    /// Keep the value that comes last
    Last,
}

/// Maps a regular file, and loads anything else.
pub(super) fn open(path: &Path) -> Result<Image> {
    if path == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::copy(&mut std::io::stdin(), &mut bytes).context("standard input")?;
        return Image::from_bytes(bytes).context("standard input");
    }
    Ok(if path.is_file() { crate::sys::map(path) } else { Image::load(path) }?)
}
