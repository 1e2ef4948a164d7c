//! Adding answers to one row, in the form that the row has.

use std::collections::HashMap;

use memchr::memmem::Finder;
use retrieval::raw::quote;
use retrieval::{Answer, Columns, Image, Kind};
use serde::de::IgnoredAny;

use crate::commands::escaping::escape_if;
use crate::commands::render::{Renderer, json_names};
use crate::input::{Dialect, Table};
use crate::messages::is_control;

pub(super) struct Cells {
    /// The name of each new column: as it is, and as a JSON string to search a record for.
    names: Vec<(String, Finder<'static>)>,
    /// The number of named columns in the map's values, or zero.
    columns: usize,
    /// Whether "absent" is an answer of its own.
    is_filter: bool,
    text: Renderer,
    json: Renderer,
}

impl Cells {
    pub(super) fn new(image: &Image, names: Vec<String>) -> Self {
        let quoted = json_names(names.iter().map(String::as_str));
        let finders = quoted.iter().map(|name| Finder::new(name).into_owned());
        Self {
            names: names.into_iter().zip(finders).collect(),
            columns: image.view().trailer().column_names().count(),
            is_filter: image.info().kind == Kind::Filter,
            text: Renderer::new(image, false, false),
            json: Renderer::new(image, false, true),
        }
    }

    /// Gives `add` the answer for each new column in turn. It is `None` where the row has no key.
    #[inline(always)]
    fn each<'a>(&self, answer: Option<Answer<'a>>, mut add: impl FnMut(usize, Option<Answer<'a>>)) {
        match answer {
            Some(Answer::Bytes(value)) if self.columns > 0 => {
                let columns = Columns::new(value, self.columns).enumerate();
                columns.for_each(|(at, column)| add(at, column.map(Answer::Bytes)))
            }
            _ => (0..self.names.len()).for_each(|at| add(at, answer)),
        }
    }

    /// Appends a header, which has no line end, and the new names.
    pub(super) fn header(
        &self,
        header: &[u8],
        table: Table<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        out.extend_from_slice(header);
        for (name, _) in &self.names {
            if table.names.iter().any(|old| old.trim_ascii() == name.as_bytes()) {
                return Err(taken(name));
            }
            out.push(delimiter(table.dialect));
            cell(name.as_bytes(), table.dialect, out);
        }
        Ok(())
    }

    /// Appends a table's `row` and its answer. The row comes without its line end, and has `columns` fields.
    #[inline(always)]
    pub(super) fn row(
        &self,
        (row, columns): (&[u8], usize),
        table: Table<'_>,
        answer: Option<Answer<'_>>,
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        let (dialect, delimiter) = (table.dialect, delimiter(table.dialect));
        // The answer belongs under its name, even if the row has fewer fields than the header, or empty ones more.
        let wanted = if table.names.is_empty() || dialect.runs { columns } else { table.columns };
        let (row, excess) = row.split_at(row.len().saturating_sub(columns.saturating_sub(wanted)));
        if excess.iter().any(|&byte| byte != delimiter) {
            let row = quote([row, excess].concat());
            return Err(format!("{row} has {columns} columns, but the header has {wanted}"));
        }
        out.extend_from_slice(row);
        (columns..wanted).for_each(|_| out.push(delimiter));
        self.each(answer, |_, answer| {
            out.push(delimiter);
            match answer {
                Some(Answer::Label(label)) => cell(label.as_bytes(), dialect, out),
                Some(Answer::Bytes(bytes)) => cell(bytes, dialect, out),
                Some(answer) if self.is_filter || answer != Answer::Absent => {
                    self.text.answer(None, answer, out)
                }
                _ => {}
            }
        });
        out.extend_from_slice(excess);
        Ok(())
    }

    /// Appends a JSON record and its answer. An array gets more elements, and a bare key becomes an object.
    pub(super) fn record(
        &self,
        record: &[u8],
        answer: Option<Answer<'_>>,
        out: &mut Vec<u8>,
    ) -> Result<(), String> {
        let (mut is_first, mut end) = (false, &b"}"[..]);
        if let [inner @ .., b'}' | b']'] = record.trim_ascii_end() {
            self.check_names(record)?;
            let inner = inner.trim_ascii_end();
            (is_first, end) = (matches!(inner, [.., b'{' | b'[']), &record[inner.len()..]);
            out.extend_from_slice(inner);
        } else {
            out.extend(b"{\"key\":");
            out.extend_from_slice(record);
        }
        let has_names = end.trim_ascii() == b"}";
        self.each(answer, |at, answer| {
            out.extend((at > 0 || !is_first).then_some(b','));
            let name = has_names.then(|| self.names[at].1.needle());
            match answer {
                Some(answer) => self.json.answer(name, answer, out),
                None => {
                    name.into_iter().for_each(|name| out.extend(name.iter().chain(b":")));
                    out.extend(b"null");
                }
            }
        });
        out.extend_from_slice(end);
        Ok(())
    }

    /// Fails if an object has a field with a new name. Most readers of JSON would silently drop one of the two.
    fn check_names(&self, record: &[u8]) -> Result<(), String> {
        for (name, _) in self.names.iter().filter(|(_, finder)| finder.find(record).is_some()) {
            let fields = serde_json::from_slice::<HashMap<String, IgnoredAny>>(record);
            if fields.is_ok_and(|fields| fields.contains_key(name)) {
                return Err(taken(name));
            }
        }
        Ok(())
    }
}

fn taken(name: &str) -> String {
    format!("there is already a column {}: give the new one another name with --as", quote(name))
}

/// A list, and columns between spaces, get their answers after a tab.
#[inline(always)]
fn delimiter(dialect: Dialect) -> u8 {
    dialect.delimiter.filter(|_| !dialect.runs).unwrap_or(b'\t')
}

/// Appends text as one field. It is in quotes if need be or, where the table has no quoting, escaped.
#[inline]
fn cell(text: &[u8], dialect: Dialect, out: &mut Vec<u8>) {
    let delimiter = delimiter(dialect);
    let ends_field = |byte: u8| byte == delimiter || byte == b'\n' || byte == b'\r';
    if !text.is_empty()
        && !text.iter().any(|&byte| ends_field(byte) || byte == b'"' || byte == b'\\')
    {
        out.extend_from_slice(text);
    } else if dialect.quoted {
        out.push(b'"');
        for &byte in text {
            out.extend((byte == b'"' || (byte == b'\\' && dialect.escapes)).then_some(byte));
            out.push(byte);
        }
        out.push(b'"');
    } else if dialect.escapes || text.iter().copied().any(ends_field) {
        escape_if(
            text,
            |letter| is_control(letter) || letter == '\\' || letter == char::from(delimiter),
            out,
        );
    } else {
        out.extend_from_slice(text);
    }
}
