//! Whole records of one file, which any thread can parse.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use crate::input::cutting::content::Content;
use crate::input::fields::records::{Parsed, Records, Rules};
use crate::input::formats::Syntax;
use crate::input::record::Record;

/// What the blocks of one file have in common.
pub(super) struct Origin {
    /// Its place among the sources.
    pub(super) source: usize,
    pub(super) syntax: Syntax,
    pub(super) rules: Rules,
}

#[derive(Default)]
pub struct Block {
    pub(super) content: Content,
    pub(super) origin: Option<Arc<Origin>>,
}

impl Block {
    pub(super) fn origin(&self) -> &Origin {
        self.origin.as_ref().expect("the block was read")
    }

    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        self.origin().rules.place(line)
    }

    /// Gives `visit` each record. An error names the file and the line.
    #[inline(always)]
    pub fn parse(&self, visit: impl FnMut(Record<'_>)) -> Result<Parsed> {
        let Origin { syntax, rules, .. } = self.origin();
        let mut records = Records::new(rules, self.content.first_line, visit);
        match syntax.parse(&self.content, &mut records) {
            Ok(()) => Ok(records.parsed),
            Err(problem) => Err(anyhow!("{}: {problem}", self.place(records.line))),
        }
    }
}
