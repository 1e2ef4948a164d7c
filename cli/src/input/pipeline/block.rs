//! Whole records of one file, which any thread can parse.

use std::sync::Arc;

use anyhow::Result;

use crate::input::cutting::content::Content;
use crate::input::fields::parsed::{BadRow, Parsed};
use crate::input::fields::records::Records;
use crate::input::fields::rules::Rules;
use crate::input::formats::Syntax;
use crate::input::record::Record;
use crate::input::request::About;

/// What the blocks of one file have in common.
pub(super) struct Origin {
    /// Its place among the sources.
    pub(super) source: usize,
    pub(super) syntax: Syntax,
    pub(super) rules: Rules,
    pub(super) about: About,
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

    /// The name of its file, and how that is read.
    pub fn about(&self) -> (&str, &About) {
        (&self.origin().rules.name, &self.origin().about)
    }

    /// What [`place`](Self::place) counts: lines, or else records.
    pub fn unit(&self) -> &str {
        self.origin().rules.unit
    }

    /// Whether each whole line is a key.
    pub fn is_list(&self) -> bool {
        matches!(self.origin().syntax, Syntax::Lines(_))
    }

    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        self.origin().rules.place(line)
    }

    /// Its keys and values, if it holds nothing but 64-bit integers. There may be no values.
    pub fn integers(&self) -> Option<[Vec<u64>; 2]> {
        let Origin { syntax: Syntax::Binary(widths), rules, .. } = self.origin() else {
            return None;
        };
        widths.integers(self.content.bytes(), rules.schema)
    }

    /// As [`parse`](Self::parse), where speed does not matter. All callers share one copy of the parsers.
    pub fn visit(&self, visit: &mut dyn FnMut(Record<'_>)) -> Result<Parsed> {
        self.parse(visit)
    }

    /// Gives `visit` each record. An error names the file and the line.
    #[inline(always)]
    pub fn parse(&self, visit: impl FnMut(Record<'_>)) -> Result<Parsed> {
        let Origin { syntax, rules, .. } = self.origin();
        let mut records = Records::new(rules, self.content.first_line, visit);
        match syntax.parse(&self.content, &mut records) {
            Ok(()) => Ok(records.parsed),
            Err(problem) => {
                let message = format!("{}: {problem}", self.place(records.line));
                Err(BadRow { message, before: records.parsed }.into())
            }
        }
    }
}
