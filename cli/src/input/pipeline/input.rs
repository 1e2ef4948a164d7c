//! The sources, and how to read them.

use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

use super::block::Block;
use crate::input::formats::Format;
use crate::input::options::InputOptions;
use crate::input::record::Schema;
use crate::input::request::Precedent;
use crate::input::source::paths::Source;

pub struct Input {
    pub sources: Vec<Source>,
    pub options: InputOptions,
    pub schema: Schema,
    /// Where to copy a pipe whose format is read from its end. By default, the system's folder.
    pub temp_dir: Option<PathBuf>,
    pub(super) precedent: OnceLock<Precedent>,
    /// Whether the names of the sources suggest more than one format.
    pub(super) has_several_formats: bool,
    /// The first blocks of the pipes, so that a small one can be read again.
    pub(super) kept: Mutex<Vec<Block>>,
}

impl Input {
    pub fn new(sources: Vec<Source>, options: InputOptions, schema: Schema) -> Self {
        let format =
            |source: &Source| options.format.or_else(|| Format::of_extension(&source.extension()?));
        let has_several_formats =
            sources.iter().any(|source| format(source) != format(&sources[0]));
        let (temp_dir, precedent, kept) = Default::default();
        Self { sources, options, schema, temp_dir, precedent, has_several_formats, kept }
    }
}
