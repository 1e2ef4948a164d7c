//! Parsing the rows of delimited text.

use std::borrow::Cow;

use retrieval::KeyType;
use retrieval::raw::quote;

use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::split::Splitter;
use crate::input::fields::columns::have_same_names;
use crate::input::fields::records::Records;
use crate::input::fields::text::{BOM, is_blank};
use crate::input::fields::typed::Field;
use crate::input::formats::lines::{STRAY_CR, skips_header_again};
use crate::input::record::{MOST_COLUMNS, Record};

pub struct Delimited {
    pub dialect: Dialect,
    pub(super) key: usize,
    /// The other columns of the key, and the earlier ones of the value.
    pub(super) further: Vec<usize>,
    /// Whether a row of several blank fields is a record.
    pub(super) keeps_blank_fields: bool,
    pub(super) value: Option<usize>,
    /// The number of fields in the first row.
    pub columns: usize,
    /// Whether the key or the value is a range of columns.
    pub(super) has_range: bool,
    /// Text beyond this many fields is an error.
    pub(super) widest: usize,
    pub(super) header: Header,
}

/// The names of the columns, if there are any. Files that were joined with `cat` have them more than once.
pub(super) struct Header {
    names: Vec<Vec<u8>>,
    /// For each first byte, a bit for the length of each name that starts with it, modulo 64.
    lengths: Box<[u64; 256]>,
}

impl Header {
    pub(super) fn new(names: &[Cow<'_, [u8]>]) -> Self {
        let mut lengths = Box::new([0; 256]);
        for name in names.iter().filter(|name| !name.is_empty()) {
            lengths[usize::from(name[0])] |= 1 << (name.len() % 64);
        }
        Self { names: names.iter().map(|name| name.to_vec()).collect(), lengths }
    }

    /// False for nearly every key that is none of the names.
    #[inline(always)]
    fn may_have(&self, key: &[u8]) -> bool {
        key.first()
            .is_none_or(|&first| self.lengths[usize::from(first)] >> (key.len() % 64) & 1 == 1)
    }
}

impl Delimited {
    /// The names in the header, if there is one.
    pub fn names(&self) -> &[Vec<u8>] {
        &self.header.names
    }

    #[inline(never)]
    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        records.survey(text);
        let mut splitter = Splitter::new(text, self.dialect, records.line);
        let wanted = [self.key, self.value.unwrap_or(self.key)];
        let is_simple = self.further.is_empty() && !self.has_range && self.columns <= self.widest;
        // Asking the shortcut for rows without fields turns it off.
        let columns = if splitter.has_plain_rows() && is_simple { self.columns } else { 0 };
        let (pairs, is_two) = (records.plain_pairs(), (columns, wanted) == (2, [0, 1]));
        while !splitter.is_done() {
            let at = &mut splitter;
            match pairs.filter(|_| columns > 0) {
                Some((KeyType::Bytes, bits)) if is_two => {
                    self.pairs::<false, true>(bits, at, records)?
                }
                Some((KeyType::Bytes, bits)) => self.pairs::<false, false>(bits, at, records)?,
                Some((KeyType::U64 | KeyType::Hashed, bits)) if is_two => {
                    self.pairs::<true, true>(bits, at, records)?
                }
                Some((KeyType::U64 | KeyType::Hashed, bits)) => {
                    self.pairs::<true, false>(bits, at, records)?
                }
                _ => {}
            }
            if splitter.is_done() {
                break;
            }
            let start = splitter.at;
            records.line = splitter.line;
            match splitter.plain_row(columns, wanted, |[key, _]| self.is_usual(key)) {
                Some([key, value]) => {
                    records.locate(start..splitter.at, columns);
                    records.text(key, value)?
                }
                None if is_simple => self.any_row::<true>(
                    text[splitter.at..].starts_with(BOM),
                    &mut splitter,
                    records,
                )?,
                None => self.any_row::<false>(
                    text[splitter.at..].starts_with(BOM),
                    &mut splitter,
                    records,
                )?,
            }
        }
        Ok(())
    }

    /// Takes rows for as long as they plainly give a key and a number. Most do, and a loop of their own
    /// makes a whole build a tenth quicker.
    #[inline(never)]
    fn pairs<const INTEGERS: bool, const TWO_COLUMNS: bool>(
        &self,
        bits: u32,
        splitter: &mut Splitter<'_>,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (columns, wanted) = if TWO_COLUMNS {
            (2, [0, 1])
        } else {
            (self.columns, [self.key, self.value.unwrap_or(self.key)])
        };
        while let Some(fields) = splitter.plain_row(columns, wanted, |[key, _]| self.is_usual(key))
        {
            records.line = splitter.line - 1;
            records.pair(INTEGERS, bits, fields)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn is_usual(&self, key: &[u8]) -> bool {
        !self.header.may_have(key) && !is_blank(key)
    }

    /// `is_marked` says that a byte-order mark stands before the row. If it `IS_SIMPLE`, the key and the value are
    /// one column each.
    #[inline(never)]
    fn any_row<const IS_SIMPLE: bool>(
        &self,
        is_marked: bool,
        splitter: &mut Splitter<'_>,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let flags = &records.rules.flags;
        let further_columns = if IS_SIMPLE { &[][..] } else { &self.further };
        let (mut key, mut value) = (Cow::default(), Cow::default());
        let mut further = Vec::from_iter(further_columns.iter().map(|_| Cow::<[u8]>::default()));
        // With a range of columns, these are the fields after its first.
        let range = if IS_SIMPLE {
            None
        } else if flags.takes_each_key() {
            Some(self.key)
        } else {
            self.value.filter(|_| flags.takes_rest())
        };
        let (range, mut later) = (range.map_or(0..0, |first| first + 1..MOST_COLUMNS), Vec::new());
        // The number of fields, and of those up to the last that is not blank.
        let (mut count, mut filled, start) = (0, 0, splitter.at);
        let row = splitter.row(
            #[inline(always)]
            |index, field| {
                count = index + 1;
                if !is_blank(&field) {
                    filled = count;
                }
                for (part, _) in
                    further.iter_mut().zip(further_columns).filter(|part| *part.1 == index)
                {
                    part.clone_from(&field);
                }
                if range.contains(&index) {
                    later.push(field.clone());
                }
                if index == self.key && Some(index) == self.value {
                    (key, value) = (field.clone(), field);
                } else if index == self.key {
                    key = field;
                } else if Some(index) == self.value {
                    value = field;
                }
            },
        )?;
        records.locate(start..splitter.at, count);
        // A row of empty fields is a row without a key. So is a blank line in a table of one column.
        let is_row =
            count > 1 || (self.columns == 1 && flags.comment.is_none() && !flags.keep_blank);
        if filled == 0 && is_row && records.schema.copies_rows && !flags.verbatim {
            return records.missing("key", b"");
        }
        // In a file of one column, quotes are the only way to write a key that is empty.
        let is_quoted_key = self.columns == 1 && count == 1 && !is_blank(row);
        if filled == 0 && !is_quoted_key && !(self.keeps_blank_fields && count > 1) {
            records.blank();
            return Ok(());
        }
        // PostgreSQL ends its data with this.
        if self.dialect.escapes && row == b"\\." {
            return Ok(());
        }
        if self.header.may_have(&key)
            && self.header.names.iter().any(|name| *name == *key)
            && self.skips_as_header(row, is_marked, records)?
        {
            return Ok(());
        }
        if count < self.columns && self.is_part_of_cell(row) {
            let cause = "is short and has an odd quote, so it may be part of a cell of several lines: \
                --format csv reads such cells";
            records.doubt("the line", row, cause)?;
        }
        let needed =
            further_columns.iter().chain(&self.value).fold(self.key, |last, &at| last.max(at)) + 1;
        if count < needed {
            return records.missing("key", b"").map_err(|_| self.too_few_columns(row, needed));
        } else if filled > self.widest {
            return Err(self.too_many_columns(row, filled, records.schema.values.are_text()));
        }
        if std::mem::take(&mut splitter.stray_cr) {
            records.doubt("the line", row, STRAY_CR)?;
        }
        if splitter.line > records.line + 1 && self.dialect.quoted && self.has_swallowed_rows(row) {
            let cause = "spans lines that could each be a row, so a stray quote may have swallowed them: \
                --format tsv with --delimiter reads quotes as text";
            records.doubt("the row", row, cause)?;
        }
        if !IS_SIMPLE && flags.takes_each_key() {
            records.text(&key, &value)?;
            return later
                .iter()
                .filter(|key| !is_blank(key))
                .try_for_each(|key| records.text(key, &value));
        } else if !later.is_empty() {
            value = self.rest_of_line(row, value, &later);
        }
        if further.is_empty() {
            return records.text(&key, &value);
        }
        let parts =
            Vec::from_iter([&key].into_iter().chain(&further).map(|part| Field::Text(part)));
        records.fields(&parts, Field::Text(&value))
    }

    /// The `first` field of a range and the `later` ones, with what stood between them in the `row`.
    fn rest_of_line<'a>(
        &self,
        row: &'a [u8],
        first: Cow<'a, [u8]>,
        later: &[Cow<'a, [u8]>],
    ) -> Cow<'a, [u8]> {
        match self.dialect.delimiter.filter(|_| !self.dialect.runs) {
            Some(delimiter) => [first.into_owned(), later.join(&delimiter)].join(&delimiter).into(),
            // Words are never quoted, so each is a part of the row.
            None => row[first.as_ptr().addr() - row.as_ptr().addr()..].trim_ascii_end().into(),
        }
    }

    /// Whether a row, whose key is the name of a column, is the header again.
    #[cold]
    fn skips_as_header(
        &self,
        row: &[u8],
        is_marked: bool,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<bool, String> {
        let (names, mut fields) = (&self.header.names, Vec::new());
        Splitter::new(row, self.dialect, 1)
            .row(|index, field| fields.extend((index <= names.len()).then_some(field)))?;
        if !have_same_names(&fields, names) {
            return Ok(false);
        } else if fields != *names {
            return Err(format!(
                "{} is the header again, in another order; if files were joined, name them one by one",
                quote(row)
            ));
        }
        skips_header_again(row, names.len() > 1 || is_marked, records)
    }

    /// A spreadsheet quotes a cell with a line end, even between tabs. Read without quoting, it leaves a short row.
    #[cold]
    fn is_part_of_cell(&self, short_row: &[u8]) -> bool {
        let quotes = short_row.iter().filter(|&&byte| byte == b'"').count();
        !self.dialect.quoted && !self.dialect.runs && quotes % 2 == 1
    }

    /// A row that spans lines is ordinary for an address or a text, but not if each line would be a whole row.
    /// A delimiter with a space after it is taken for punctuation.
    #[cold]
    fn has_swallowed_rows(&self, row: &[u8]) -> bool {
        let columns = |line: &[u8]| {
            let fields = line.split(|&byte| Some(byte) == self.dialect.delimiter);
            fields.skip(1).filter(|field| !field.starts_with(b" ")).count() + 1
        };
        row.contains(&b'\n')
            && row.split(|&byte| byte == b'\n').all(|line| columns(line) == self.columns)
    }

    #[cold]
    fn too_few_columns(&self, row: &[u8], needed: usize) -> String {
        let what = if self.value == Some(needed - 1) {
            "value".into()
        } else {
            format!("column {needed}")
        };
        format!(
            "{} has no {what} when split at {}; --delimiter sets another, such as whitespace, and --missing skip leaves out such rows",
            quote(row),
            self.dialect.delimiter_name()
        )
    }

    #[cold]
    fn too_many_columns(&self, row: &[u8], count: usize, has_text_values: bool) -> String {
        let (delimiter, widest) = (self.dialect.delimiter_name(), self.widest);
        let advice = match self.value {
            _ if widest == MOST_COLUMNS => "that is the limit".into(),
            _ if self.dialect.delimiter == Some(b' ') && !self.dialect.runs => {
                "-d whitespace takes a run of spaces as one".into()
            }
            Some(value) if has_text_values => {
                format!("--value {}- takes the rest of the line", value + 1)
            }
            None if self.dialect.runs => format!(
                "--key {}- takes each as a key, and --verbatim drops the rest",
                self.key + 1
            ),
            None if widest == 1 => {
                format!("if {delimiter} is a part of the key, give --format text")
            }
            _ => format!("is there {delimiter} within a field?"),
        };
        format!("{} has {count} columns, and not {widest}: {advice}", quote(row))
    }
}
