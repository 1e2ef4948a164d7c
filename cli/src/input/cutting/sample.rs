//! The first lines of a text file, from which its syntax is worked out.

use std::borrow::Cow;

use super::dialect::Dialect;
use super::split::Splitter;
use crate::input::fields::columns;
use crate::input::fields::manner::Manner;
use crate::input::fields::text::is_blank;
use crate::input::flags::Flags;
use crate::input::record::{MOST_COLUMNS, Schema};
use crate::input::request::Request;

/// How many rows are looked at.
pub const SAMPLE_ROWS: usize = 100;

/// The first lines of a file, and what is known of it.
pub struct Sample<'a> {
    /// Whole lines.
    pub text: &'a [u8],
    pub first_line: u64,
    /// How its lines end.
    pub lines: Dialect,
    pub flags: &'a Flags,
    pub schema: Schema,
    pub request: &'a Request<'a>,
}

/// What a format makes of a sample.
pub struct Finding<S> {
    pub syntax: S,
    /// The bytes before the first record.
    pub skip: usize,
    pub manner: Manner,
}

impl<S> Finding<S> {
    pub fn map<T>(self, wrap: impl FnOnce(S) -> T) -> Finding<T> {
        Finding { syntax: wrap(self.syntax), skip: self.skip, manner: self.manner }
    }
}

/// A row that is not blank.
pub struct Row<'a> {
    pub line: u64,
    pub text: &'a [u8],
    pub fields: Vec<Cow<'a, [u8]>>,
    /// Where the next row starts.
    pub end: usize,
}

impl Row<'_> {
    pub fn field(&self, index: usize) -> &[u8] {
        self.fields.get(index).map_or(&[], |field| field)
    }

    /// The number of fields up to the last that is not blank.
    pub fn filled(&self) -> usize {
        self.fields.iter().rposition(|field| !is_blank(field)).map_or(0, |last| last + 1)
    }

    pub fn has(&self, name: &str) -> bool {
        !columns::matches(&self.fields, name).is_empty()
    }
}

impl<'a> Sample<'a> {
    pub fn rows(&self, dialect: Dialect) -> Vec<Row<'a>> {
        self.split(dialect).0
    }

    /// Whether the file that is asked has many of these whole lines as keys. That settles how to read them.
    pub fn are_known_keys(&self, lines: &[Row<'_>]) -> bool {
        let is_known = |row: &&Row<'_>| {
            self.request
                .checked
                .is_some_and(|file| file.number(row.text).is_ok_and(|found| found.is_some()))
        };
        self.schema.has_text_keys()
            && 3 * lines.iter().filter(is_known).count() >= lines.len().max(1)
    }

    /// The first rows, and whether no misplaced quote cut them short.
    pub fn split(&self, dialect: Dialect) -> (Vec<Row<'a>>, bool) {
        let (mut splitter, mut rows) =
            (Splitter::new(self.text, dialect, self.first_line), Vec::new());
        while !splitter.is_done() && rows.len() < SAMPLE_ROWS {
            let (line, mut fields) = (splitter.line, Vec::new());
            // One field beyond the limit shows that a row has too many.
            let Ok(text) = splitter
                .row(|index, field| fields.extend((index <= MOST_COLUMNS).then_some(field)))
            else {
                return (rows, false);
            };
            if !fields.iter().all(|field| is_blank(field))
                || (self.request.is_dump() && text.contains(&b'\t'))
            {
                rows.push(Row { line, text, fields, end: splitter.at });
            }
        }
        (rows, true)
    }
}
