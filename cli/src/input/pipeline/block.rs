//! Whole records of one file, which any thread can parse.

use std::sync::Arc;

use anyhow::{Error, Result};

use crate::input::cutting::content::Content;
use crate::input::fields::manner::Manner;
use crate::input::fields::records::{Parsed, Records, Rules};
use crate::input::formats::Syntax;
use crate::input::formats::form::Form;
use crate::input::record::Record;
use crate::input::request::About;

/// What the blocks of one file have in common.
pub(super) struct Origin {
    /// Its place among the sources.
    pub(super) source: usize,
    pub(super) syntax: Syntax,
    pub(super) rules: Arc<Rules>,
    pub(super) about: About,
}

#[derive(Default)]
pub struct Block {
    pub(super) content: Content,
    pub(super) origin: Option<Arc<Origin>>,
    pub(super) starts_file: bool,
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

    /// A block of the same file, without rows.
    pub fn emptied(&self) -> Self {
        Self { origin: self.origin.clone(), ..Self::default() }
    }

    /// Whether it is the first block of its file.
    pub fn starts_file(&self) -> bool {
        self.starts_file
    }

    /// Whether each whole line is a key.
    pub fn is_list(&self) -> bool {
        matches!(self.origin().syntax, Syntax::Lines(_))
    }

    /// The text that its [rows](crate::input::record::Row) lie in.
    pub fn text(&self) -> &[u8] {
        match self.origin().syntax {
            Syntax::Sequences | Syntax::Columns(_) => &self.content.text,
            _ => self.content.bytes(),
        }
    }

    pub fn form(&self) -> Form<'_> {
        self.origin().syntax.form()
    }

    /// How its file is encoded, and what stands before the first row.
    pub fn manner(&self) -> &Manner {
        &self.origin().rules.manner
    }

    /// Whether its last FASTA or FASTQ record is sure to end in it.
    pub fn ends_row(&self) -> bool {
        self.content.ends_row
    }

    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        self.origin().rules.place(line)
    }

    /// Its keys and values, if it holds nothing but 64-bit integers. There may be no values.
    pub fn integers(&self) -> Option<[Vec<u64>; 2]> {
        let Origin { syntax: Syntax::Binary(layout), rules, .. } = self.origin() else {
            return None;
        };
        layout.integers(self.content.bytes(), rules.schema)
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
                Err(explained(&format!("{}: {problem}", self.place(records.line)), &rules.name))
            }
        }
    }

    /// If each row has lines of its own, the line after the block.
    pub fn next_line(&self) -> Option<u64> {
        Some(self.content.next_line).filter(|&line| line > 0)
    }

    /// The number and the text of its last line that is not blank, if it has bare text.
    pub(super) fn last_line(&self) -> Option<(u64, &[u8])> {
        let (bytes, dialect) = (self.content.bytes(), self.origin().syntax.dialect()?);
        let end = bytes.iter().rposition(|byte| !b"\r\n\t ,;\x1A".contains(byte))? + 1;
        let start = memchr::memrchr2(b'\n', b'\r', &bytes[..end]).map_or(0, |at| at + 1);
        Some((self.next_line()? - dialect.count_lines(&bytes[start..]), &bytes[start..end]))
    }
}

/// An error whose commands name the `file`. They say FILE until now, and still do if a shell might act on its name.
pub(super) fn explained(message: &str, file: &str) -> Error {
    let is_plain = !file.starts_with('-')
        && file.chars().all(|letter| letter.is_alphanumeric() || "./_-=+".contains(letter));
    let parts = message.split('`').enumerate().map(|(at, part)| match at % 2 {
        1 if is_plain => part.replace("FILE", file).replace(&format!("{file}NAME"), "FILENAME"),
        _ => part.into(),
    });
    Error::msg(Vec::from_iter(parts).join("`"))
}
