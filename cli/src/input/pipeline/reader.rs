//! Opening one source after another, and reading its blocks.

use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use fuse_core::workers::lock;
use indicatif::ProgressBar;

use super::block::{Block, Origin};
use crate::input::cutting::content::{Cut, LARGEST_BLOCK};
use crate::input::fields::records::Rules;
use crate::input::formats::Opening;
use crate::input::notes::Notes;
use crate::input::options::InputOptions;
use crate::input::record::Schema;
use crate::input::source::paths::Source;

/// The sources, and how to read them.
pub struct Input {
    pub sources: Vec<Source>,
    pub options: InputOptions,
    pub schema: Schema,
    /// The first blocks of the pipes, so that a small one can be read again.
    kept: Mutex<Vec<Block>>,
}

impl Input {
    pub fn new(sources: Vec<Source>, options: InputOptions, schema: Schema) -> Self {
        Self { sources, options, schema, kept: Mutex::default() }
    }

    /// Whether all sources are regular files.
    pub fn can_be_read_again(&self) -> bool {
        self.sources.iter().all(|source| source.length.is_some())
    }

    /// Reads from the start. The bar counts bytes as they are on disk.
    pub fn reader<'a>(&'a self, notes: &'a Notes, bar: ProgressBar) -> Reader<'a> {
        Reader {
            input: self,
            notes,
            bar,
            eager: false,
            next_source: 0,
            open: None,
            room_to_keep: LARGEST_BLOCK,
        }
    }

    /// Reads the files again, and as much of the pipes as was kept, until `visit` returns false.
    pub fn reread(&self, mut visit: impl FnMut(&Block) -> Result<bool>) -> Result<()> {
        let (notes, kept) = (Notes::silent(), lock(&self.kept));
        let (reader, mut block) = (self.reader(&notes, ProgressBar::hidden()), Block::default());
        for (index, source) in self.sources.iter().enumerate() {
            for block in kept.iter().filter(|block| block.origin().source == index) {
                if !visit(block)? {
                    return Ok(());
                }
            }
            let Some(mut open) = source.length.map(|_| reader.open(index)).transpose()? else {
                continue;
            };
            while open.read(&mut block)? {
                if !visit(&block)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// The blocks of all sources, in order.
pub struct Reader<'a> {
    input: &'a Input,
    pub(super) notes: &'a Notes,
    bar: ProgressBar,
    eager: bool,
    next_source: usize,
    open: Option<Open>,
    /// How many more bytes of pipes may be kept.
    room_to_keep: usize,
}

impl Reader<'_> {
    /// Hands over the lines of a pipe as soon as they come.
    pub fn eager(self) -> Self {
        Self { eager: true, room_to_keep: 0, ..self }
    }

    /// Reads the next block. Returns false at the end of the last source.
    pub fn read(&mut self, block: &mut Block) -> Result<bool> {
        while !self.open.as_mut().map_or(Ok(false), |open| open.read(block))? {
            if self.next_source == self.input.sources.len() {
                self.open = None;
                return Ok(false);
            }
            self.open = Some(self.open(self.next_source)?);
            self.next_source += 1;
        }
        if self.room_to_keep > 0 && self.input.sources[block.origin().source].length.is_none() {
            self.room_to_keep = self.room_to_keep.saturating_sub(block.content.size());
            let copy =
                Block { content: block.content.compact_copy(), origin: block.origin.clone() };
            lock(&self.input.kept).push(copy);
        }
        Ok(true)
    }

    fn open(&self, index: usize) -> Result<Open> {
        let Input { sources, options: InputOptions { format, flags }, schema, .. } = self.input;
        let (source, format, schema) = (&sources[index], *format, *schema);
        let eager = self.eager && source.length.is_none();
        let opening = Opening { source, format, flags, schema, notes: self.notes, eager };
        let open = || opening.open(Box::new(self.bar.wrap_read(source.open()?)));
        let (cutter, syntax) = open().with_context(|| source.name.clone())?;
        let unit = if syntax.dialect().is_some() { "line" } else { "record" };
        let rules = Rules { name: source.name.clone(), unit, schema, trim: flags.trim };
        Ok(Open { cutter, origin: Arc::new(Origin { source: index, syntax, rules }) })
    }
}

/// A source that is being read.
struct Open {
    cutter: Box<dyn Cut>,
    origin: Arc<Origin>,
}

impl Open {
    fn read(&mut self, block: &mut Block) -> Result<bool> {
        block.origin = Some(self.origin.clone());
        block.content.clear();
        self.cutter.cut(&mut block.content).with_context(|| self.origin.rules.name.clone())
    }
}
