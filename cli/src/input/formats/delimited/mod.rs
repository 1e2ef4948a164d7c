//! Text with a delimiter between its columns, such as TSV and CSV.

pub mod delimiter;
mod header;

use std::borrow::Cow;

use retrieval::raw::quote;

use self::delimiter::Hint;
use crate::input::cutting::sample::{Finding, Sample};
use crate::input::cutting::split::{Dialect, Splitter};
use crate::input::fields::columns;
use crate::input::fields::records::{Oddity, Records};
use crate::input::fields::text::is_blank;
use crate::input::flags::Column;
use crate::input::record::Record;

pub struct Delimited {
    pub dialect: Dialect,
    key: usize,
    value: Option<usize>,
    /// The number of fields in the first row.
    columns: usize,
    /// Whether text beyond those is an error: it shows that a delimiter has slipped into a field.
    strict: bool,
}

pub fn sniff(sample: &Sample<'_>, hint: Hint) -> Result<Finding<Delimited>, String> {
    let (flags, first, mut notes) = (sample.flags, &sample.rows(sample.lines)[0], Vec::new());
    // Excel's way of naming the delimiter.
    let declared =
        if let &[b's', b'e', b'p', b'=', delimiter] = first.text { Some(delimiter) } else { None };
    let dialect = match flags.delimiter.or(declared) {
        Some(delimiter) => sample.dialect(hint, delimiter),
        None => sample.best_dialect(hint, &mut notes),
    };
    let rows = sample.rows(dialect);
    let rows = &rows[usize::from(declared.is_some()).min(rows.len())..];
    let header = sample.header(rows, &mut notes)?;
    let names = header.map_or(&[][..], |header| &header.fields);
    let chosen = columns::choose(flags, sample.schema, names)
        .map_err(|problem| format!("line {}: {problem}", header.unwrap_or(first).line))?;
    let count = header.or(rows.first()).map_or(usize::MAX, |row| row.fields.len());
    notes.extend(chosen.note(flags, if rows.is_empty() { 0 } else { count }, names));
    // A user who picks the last wanted column by its number does not care what stands to its right.
    let last = if chosen.value.is_some() { &flags.value } else { &flags.key };
    let strict = dialect.quoted || !matches!(last, Some(Column::Index(_)));
    let syntax =
        Delimited { dialect, key: chosen.key, value: chosen.value, columns: count, strict };
    let skip = header.map_or(declared.map_or(0, |_| first.end), |header| header.end);
    Ok(Finding { syntax, skip, notes })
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
        let mut splitter = Splitter::new(text, self.dialect, records.line);
        let (columns, wanted) = (self.columns, [self.key, self.value.unwrap_or(self.key)]);
        let is_usual = |[key, _]: [&[u8]; 2]| !is_blank(key) && key[0] != b'"';
        while !splitter.is_done() {
            records.line = splitter.line;
            match splitter.plain_row(columns, wanted, is_usual) {
                Some([key, value]) => records.text(key, value)?,
                None => self.any_row(&mut splitter, records)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn any_row(
        &self,
        splitter: &mut Splitter<'_>,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (mut key, mut value) = (Cow::default(), Cow::default());
        // The number of fields, and of those up to the last that is not blank.
        let (mut count, mut filled) = (0, 0);
        let row = splitter.row(
            #[inline(always)]
            |index, field| {
                count = index + 1;
                if !is_blank(&field) {
                    filled = count;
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
        if filled == 0 {
            records.blank();
            return Ok(());
        }
        let needed = self.key.max(self.value.unwrap_or(0)) + 1;
        if count < needed || (self.strict && filled > self.columns) {
            return Err(self.wrong_columns(row, count, needed));
        }
        if std::mem::take(&mut splitter.stray_cr) {
            records.odd(Oddity::StrayCr, "the line", row);
        }
        if !self.dialect.quoted && matches!(key[..], [b'"', .., b'"']) {
            records.odd(Oddity::Quotes, "the key", &key);
        }
        records.text(&key, &value)
    }

    #[cold]
    fn wrong_columns(&self, row: &[u8], count: usize, needed: usize) -> String {
        let delimiter = match self.dialect.delimiter {
            Some(b'\t') | None => "a tab".into(),
            Some(other) => quote([other]),
        };
        let row = quote(row);
        match count {
            1 if needed == 2 && self.value == Some(1) => format!(
                "{row} has no value: {delimiter} and a value must follow the key (--delimiter sets another)"
            ),
            _ if count < needed => format!(
                "{row} has no column {needed} when split at {delimiter} (--delimiter sets another)"
            ),
            _ => format!(
                "{row} has {count} columns, but the first row has {}: is there {delimiter} within a field?",
                self.columns
            ),
        }
    }
}
