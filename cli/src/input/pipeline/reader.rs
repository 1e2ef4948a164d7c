//! Opening one source after another, and reading its blocks.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use fuse_core::workers::lock;
use indicatif::ProgressBar;

use super::block::{Block, Origin, explained};
use super::opening::{Found, Input};
use crate::input::cutting::content::{Cut, LARGEST_BLOCK};
use crate::input::notes::Notes;
use crate::input::source::paths::Source;

impl Input {
    /// Reads from the start. The bar counts bytes as they are on disk.
    pub fn reader<'a>(&'a self, notes: &'a Notes, bar: ProgressBar) -> Reader<'a> {
        let (unread, members) = (0..self.sources.len(), VecDeque::new());
        Reader {
            input: self,
            notes,
            bar,
            eager: false,
            unread,
            members,
            open: None,
            room_to_keep: LARGEST_BLOCK,
        }
    }

    /// Reads the files again, and as much of the pipes as was kept, until `visit` returns false.
    pub fn reread(&self, mut visit: impl FnMut(&Block) -> Result<bool>) -> Result<()> {
        let (notes, kept, mut block) = (Notes::silent(), lock(&self.kept), Block::default());
        for (index, source) in self.sources.iter().enumerate() {
            for block in kept.iter().filter(|block| block.origin().source == index) {
                if !visit(block)? {
                    return Ok(());
                }
            }
            let mut reader =
                Reader { unread: index..index + 1, ..self.reader(&notes, ProgressBar::hidden()) };
            while source.length.is_some() && reader.read(&mut block)? {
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
    /// The sources that have yet to be opened. The members of the last one come before them.
    unread: Range<usize>,
    members: VecDeque<Source>,
    open: Option<(Box<dyn Cut>, Arc<Origin>)>,
    /// How many more bytes of pipes may be kept.
    room_to_keep: usize,
}

impl Reader<'_> {
    /// Hands over the lines of a pipe as soon as they come.
    pub fn eager(self) -> Self {
        Self { eager: true, room_to_keep: 0, ..self }
    }

    /// Reads the next block. Returns false at the end of the last source. If rows are copied, each file starts with an
    /// empty block, so that its header is printed even if no row follows, or none has come yet.
    pub fn read(&mut self, block: &mut Block) -> Result<bool> {
        block.starts_file = false;
        while !self.read_open_file(block)? {
            (self.open, block.starts_file) = (None, true);
            if !self.open_next()? {
                return Ok(false);
            }
            if let Some((_, origin)) = self.open.as_ref().filter(|_| self.input.schema.copies_rows)
            {
                block.origin = Some(origin.clone());
                block.content.clear();
                break;
            }
        }
        if self.room_to_keep > 0 && self.input.sources[block.origin().source].length.is_none() {
            self.room_to_keep = self.room_to_keep.saturating_sub(block.content.size());
            let copy = Block {
                content: block.content.compact_copy(),
                origin: block.origin.clone(),
                ..*block
            };
            lock(&self.input.kept).push(copy);
        }
        Ok(true)
    }

    /// Leaves the rest of the current file unread.
    pub fn skip_file(&mut self) {
        self.open = None;
    }

    fn read_open_file(&mut self, block: &mut Block) -> Result<bool> {
        let Some((cutter, origin)) = &mut self.open else { return Ok(false) };
        block.origin = Some(origin.clone());
        block.content.clear();
        cutter.cut(&mut block.content).map_err(|error| named(&error, &origin.rules.name))
    }

    /// Opens a file, or lists an archive. Returns false if there is neither left.
    fn open_next(&mut self) -> Result<bool> {
        let (input, member) = (self.input, self.members.pop_front());
        let Some(source) = member.as_ref().or_else(|| Some(&input.sources[self.unread.next()?]))
        else {
            return Ok(false);
        };
        let eager = self.eager && source.length.is_none() && member.is_none();
        let bar = if member.is_some() { ProgressBar::hidden() } else { self.bar.clone() };
        let open = || {
            input.open(
                source,
                self.unread.start - 1,
                Box::new(bar.wrap_read(source.open()?)),
                eager,
                self.notes,
            )
        };
        match open().map_err(|error| named(&error, &source.name))? {
            Found::File(cutter, origin) => self.open = Some((cutter, origin.into())),
            Found::Members(members) => self.members = members.into(),
        }
        Ok(true)
    }
}

fn named(error: &anyhow::Error, file: &str) -> anyhow::Error {
    explained(&format!("{file}: {error:#}"), file)
}
