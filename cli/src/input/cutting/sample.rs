//! The first lines of a text file, from which its syntax is worked out.

use std::borrow::Cow;

use super::dialect::Dialect;
use super::split::Splitter;
use crate::input::fields::columns;
use crate::input::fields::text::is_blank;
use crate::input::flags::Flags;
use crate::input::record::Schema;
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
    /// The text of the first keys.
    pub keys: Vec<Vec<u8>>,
}

impl<S> Finding<S> {
    pub fn map<T>(self, wrap: impl FnOnce(S) -> T) -> Finding<T> {
        Finding { syntax: wrap(self.syntax), skip: self.skip, keys: self.keys }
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

    pub fn has(&self, name: &str) -> bool {
        !columns::matches(&self.fields, name).is_empty()
    }
}

impl<'a> Sample<'a> {
    pub fn rows(&self, dialect: Dialect) -> Vec<Row<'a>> {
        self.split(dialect).0
    }

    /// The first rows, and whether no misplaced quote cut them short.
    pub fn split(&self, dialect: Dialect) -> (Vec<Row<'a>>, bool) {
        let (mut splitter, mut rows) =
            (Splitter::new(self.text, dialect, self.first_line), Vec::new());
        while !splitter.is_done() && rows.len() < SAMPLE_ROWS {
            let (line, mut fields) = (splitter.line, Vec::new());
            // A row of a million columns is not worth holding to find out that it is wrong.
            let Ok(text) =
                splitter.row(|index, field| fields.extend((index < 1 << 16).then_some(field)))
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
