//! The sources, and how one becomes a file that is ready to be cut into blocks.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::{Result, bail};
use retrieval::{Image, Kind};

use super::block::{Block, Origin};
use crate::input::cutting::content::Cut;
use crate::input::fields::records::Rules;
use crate::input::formats::{self, Format, Opened};
use crate::input::notes::Notes;
use crate::input::options::InputOptions;
use crate::input::record::Schema;
use crate::input::request::{Precedent, Request};
use crate::input::source::paths::Source;
use crate::input::source::stream::Stream;
use crate::input::source::{archives, foreign, zip};

pub struct Input {
    pub sources: Vec<Source>,
    pub options: InputOptions,
    pub schema: Schema,
    /// Where to copy a pipe whose format is read from its end. By default, the system's folder.
    pub temp_dir: Option<PathBuf>,
    /// The file that the keys are for, if it can tell its own keys from others.
    checked: Option<Image>,
    precedent: OnceLock<Precedent>,
    /// Whether the names of the sources suggest more than one format.
    has_several_formats: bool,
    /// The first blocks of the pipes, so that a small one can be read again.
    pub(super) kept: Mutex<Vec<Block>>,
}

pub(super) enum Found {
    /// It is a zip archive, and these are to be read in its place.
    Members(Vec<Source>),
    File(Box<dyn Cut>, Box<Origin>),
}

impl Input {
    pub fn new(sources: Vec<Source>, options: InputOptions, schema: Schema) -> Self {
        let format =
            |source: &Source| options.format.or_else(|| Format::of_extension(&source.extension()?));
        let has_several_formats =
            sources.iter().any(|source| format(source) != format(&sources[0]));
        let (temp_dir, checked, precedent, kept) = Default::default();
        Self { sources, options, schema, temp_dir, checked, precedent, has_several_formats, kept }
    }

    /// Names the file that the keys will be looked up in. If it knows the lines of a list, that settles doubts.
    pub fn for_file(self, image: &Image) -> Self {
        let info = image.info();
        let is_checked = info.kind == Kind::Map
            || info.check_bits >= 8
            || (info.kind == Kind::Filter && info.bits >= 8);
        Self { checked: is_checked.then(|| image.clone()), ..self }
    }

    /// What the first header that was read calls the `--value` columns.
    pub fn value_names(&self) -> Option<Vec<String>> {
        Some(self.precedent.get()?.value_names.clone()).filter(|names| !names.is_empty())
    }

    /// Opens a source, which is number `index` or a member of that one.
    pub(super) fn open(
        &self,
        source: &Source,
        index: usize,
        stream: Stream,
        eager: bool,
        notes: &Notes,
    ) -> Result<Found> {
        let (flags, is_binary) = (&self.options.flags, self.options.is_binary());
        let (mut content, compressions) =
            archives::unpack(stream, source.archive_extension().as_deref(), is_binary)?;
        // What is decided must not depend on how quickly a pipe delivers.
        content.read_to(if eager { 0 } else { 1 << 12 })?;
        let seekable =
            |content| source.seekable(content, compressions.is_empty(), self.temp_dir.as_deref());
        let advice = foreign::advice(&content.start, is_binary).filter(|_| !flags.verbatim);
        if let Some(advice) = advice {
            bail!(advice);
        } else if zip::is_zip(&content.start) || (source.is_named_zip() && compressions.is_empty())
        {
            return source.members(seekable(content)?, notes).map(Found::Members);
        }
        let proven = Format::of_magic(&content.start);
        if proven.is_some() && is_binary {
            bail!("it is a Parquet file, not binary records: leave out --format");
        }
        let format =
            proven.or(self.options.format).or_else(|| Format::of_extension(&source.extension()?));
        let about = RefCell::new(Vec::from_iter(
            (!compressions.is_empty()).then(|| ("compression", compressions.join(", then "))),
        ));
        let request = Request {
            name: &source.name,
            flags,
            schema: self.schema,
            eager,
            is_forced: self.options.format.is_some() || proven.is_some(),
            is_json_lines: format == Some(Format::Jsonl),
            is_among_other_formats: self.has_several_formats,
            partitions: &source.partitions(),
            checked: self.checked.as_ref(),
            precedent: &self.precedent,
            notes,
            about: &about,
        };
        let is_list = flags.verbatim && request.is_list_if_verbatim() && self.schema.kmer == 0;
        let format = if is_list { Some(Format::Text) } else { format };
        let Opened { cutter, syntax, mut manner } =
            formats::open(format, content, seekable, &request)?;
        manner.is_settled |= flags.verbatim;
        if manner.keep.is_empty() {
            manner.keep = "--verbatim".into();
        }
        let unit = if syntax.dialect().is_some() { "line" } else { "record" };
        let rules = Rules {
            name: source.name.clone(),
            unit,
            schema: self.schema,
            flags: flags.clone(),
            manner,
            notes: notes.clone(),
        };
        Ok(Found::File(
            cutter,
            Box::new(Origin {
                source: index,
                syntax,
                rules: Arc::new(rules),
                about: about.into_inner(),
            }),
        ))
    }
}

/// Whether text that starts like this would be taken for a file of another format.
pub fn has_signature(start: &[u8]) -> bool {
    archives::has_magic(start) || foreign::advice(start, false).is_some()
}
