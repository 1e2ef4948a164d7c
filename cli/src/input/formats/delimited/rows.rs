//! Parsing the rows of delimited text.

use std::borrow::Cow;

use retrieval::KeyType;
use retrieval::raw::quote;

use crate::input::cutting::dialect::{BOM, Dialect};
use crate::input::cutting::split::Splitter;
use crate::input::doubts::keys::{
    HEADER_AGAIN, MAY_BE_HEADER, MORE_COLUMNS, SPANS_LINES, STRAY_CR, TOTALS, row_of_totals,
};
use crate::input::fields::columns::have_same_names;
use crate::input::fields::records::Records;
use crate::input::fields::text::is_blank;
use crate::input::fields::typed::Field;
use crate::input::record::Record;

pub struct Delimited {
    pub dialect: Dialect,
    pub(super) key: usize,
    /// The columns that are joined to the key.
    pub(super) further_keys: Vec<usize>,
    /// Whether a row of several blank fields is a record.
    pub(super) keeps_blank_fields: bool,
    pub(super) value: Option<usize>,
    /// The number of fields in the first row.
    pub(super) columns: usize,
    /// Whether text beyond those is an error: it shows that a delimiter has slipped into a field.
    pub(super) strict: bool,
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
    #[inline(never)]
    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        records.survey(text);
        // Where commas do not part the fields, they may be the decimal mark.
        records.point_is_decimal = self.dialect.delimiter == Some(b',');
        records.comma_is_likely = self.dialect.delimiter == Some(b';');
        let mut splitter = Splitter::new(text, self.dialect, records.line);
        let wanted = [self.key, self.value.unwrap_or(self.key)];
        // Asking the shortcut for rows without fields turns it off.
        let columns = if splitter.has_plain_rows() && self.further_keys.is_empty() {
            self.columns
        } else {
            0
        };
        let (pairs, is_two) = (records.plain_pairs(), (columns, wanted) == (2, [0, 1]));
        while !splitter.is_done() {
            let at = &mut splitter;
            match pairs.filter(|_| columns > 0) {
                Some((KeyType::Bytes, bits)) if is_two => {
                    self.pairs::<false, true>(bits, at, records)?
                }
                Some((KeyType::Bytes, bits)) => self.pairs::<false, false>(bits, at, records)?,
                Some((KeyType::U64, bits)) if is_two => {
                    self.pairs::<true, true>(bits, at, records)?
                }
                Some((KeyType::U64, bits)) => self.pairs::<true, false>(bits, at, records)?,
                _ => {}
            }
            if splitter.is_done() {
                break;
            }
            records.line = splitter.line;
            match splitter.plain_row(columns, wanted, |[key, _]| self.is_usual(key)) {
                Some([key, value]) => records.text(key, value)?,
                None => {
                    self.any_row(text[splitter.at..].starts_with(BOM), &mut splitter, records)?
                }
            }
        }
        if let Some(start) = row_of_totals(text).filter(|_| self.key == 0 && self.value.is_some()) {
            records.doubt(TOTALS, "the row", text[start..].trim_ascii_end());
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
        let key_type = if INTEGERS { KeyType::U64 } else { KeyType::Bytes };
        let (columns, wanted) = if TWO_COLUMNS {
            (2, [0, 1])
        } else {
            (self.columns, [self.key, self.value.unwrap_or(self.key)])
        };
        while let Some(fields) = splitter.plain_row(columns, wanted, |[key, _]| self.is_usual(key))
        {
            records.line = splitter.line - 1;
            records.pair(key_type, bits, fields)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn is_usual(&self, key: &[u8]) -> bool {
        !self.header.may_have(key) && !is_blank(key)
    }

    /// `is_marked` says that a byte-order mark stands before the row.
    #[inline(never)]
    fn any_row(
        &self,
        is_marked: bool,
        splitter: &mut Splitter<'_>,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (mut key, mut value) = (Cow::default(), Cow::default());
        let mut further = vec![Cow::<[u8]>::default(); self.further_keys.len()];
        // The number of fields, and of those up to the last that is not blank.
        let (mut count, mut filled) = (0, 0);
        let row = splitter.row(
            #[inline(always)]
            |index, field| {
                count = index + 1;
                if !is_blank(&field) {
                    filled = count;
                }
                for (part, _) in
                    further.iter_mut().zip(&self.further_keys).filter(|part| *part.1 == index)
                {
                    part.clone_from(&field);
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
        // In a file of one column, quotes are the only way to write a key that is empty.
        let is_quoted_key =
            self.columns == 1 && count == 1 && !is_blank(row) && records.schema.is_verbatim();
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
        let needed =
            self.further_keys.iter().chain(&self.value).fold(self.key, |last, &at| last.max(at))
                + 1;
        if count < needed || (self.strict && filled > self.columns) {
            return Err(self.wrong_columns(row, count, needed));
        }
        if filled > self.columns && self.key + 1 == self.columns {
            records.doubt(MORE_COLUMNS, "the line", row);
        }
        if std::mem::take(&mut splitter.stray_cr) {
            records.doubt(STRAY_CR, "the line", row);
        }
        if splitter.line > records.line + 1 && self.dialect.quoted {
            self.doubt_the_quotes(row, &key, records);
        }
        if further.is_empty() {
            return records.text(&key, &value);
        }
        let parts = [&key].into_iter().chain(&further).map(|part| Field::Text(part));
        records.joined(parts, Field::Text(&value))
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
        Splitter::new(row, self.dialect, 1).row(|_, field| fields.push(field))?;
        if !have_same_names(&fields, names) {
            return Ok(false);
        } else if fields != *names {
            return Err(format!(
                "{} is the header again, in another order; if files were joined, name them one by one",
                quote(row)
            ));
        }
        // The header "word" may also be one of the words.
        let is_certain = names.len() > 1 || is_marked || !records.schema.is_verbatim();
        records.doubt(if is_certain { HEADER_AGAIN } else { MAY_BE_HEADER }, "the line", row);
        Ok(is_certain)
    }

    /// A row spans lines. That is ordinary for an address or a text, but not for a key, nor where each of
    /// the lines would be a whole row by itself.
    #[cold]
    fn doubt_the_quotes(
        &self,
        row: &[u8],
        key: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) {
        let is_whole_row = |line: &[u8]| {
            line.iter().filter(|&&byte| Some(byte) == self.dialect.delimiter).count() + 1
                >= self.columns
        };
        if key.contains(&b'\n') || key.contains(&b'\r') {
            records.doubt(SPANS_LINES, "the key", key);
        } else if row.split(|&byte| byte == b'\n').all(is_whole_row) {
            records.doubt(SPANS_LINES, "the row", row);
        }
    }

    #[cold]
    fn wrong_columns(&self, row: &[u8], count: usize, needed: usize) -> String {
        let (delimiter, has_space, row) =
            (self.dialect.delimiter_name(), row.trim_ascii().contains(&b' '), quote(row));
        let other = if has_space && !self.dialect.runs {
            "--delimiter sets another, such as whitespace"
        } else {
            "--delimiter sets another"
        };
        match count {
            1 if needed == 2 && self.value == Some(1) => {
                format!("{row} has no value: {delimiter} and a value must follow the key ({other})")
            }
            _ if count < needed => {
                format!("{row} has no column {needed} when split at {delimiter} ({other})")
            }
            _ if self.columns == 1 => format!(
                "{row} has {count} columns, but the first row has 1: if that is a comment or a title, use --comment or --skip; \
                 if {delimiter} is a part of the key, --format text"
            ),
            _ if self.dialect.delimiter == Some(b' ') && !self.dialect.runs => format!(
                "{row} has {count} columns, but the first row has {}: each space starts a column (-d whitespace takes a run of them as one)",
                self.columns
            ),
            _ => format!(
                "{row} has {count} columns, but the first row has {}: is there {delimiter} within a field?",
                self.columns
            ),
        }
    }
}
