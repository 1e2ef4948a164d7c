//! Finding the delimiter of a file, and whether its fields are quoted.

use retrieval::{KeyType, parse_hex_key};

use super::header::TITLE_ROWS;
use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::text::trim;
use crate::input::fields::value::looks_numeric;
use crate::input::flags::{Column, Delimiter};
use crate::input::record::Values;

/// What `--format`, or else the name of the file, says about the delimiter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hint {
    pub named: Option<Named>,
    /// Whether it comes from `--format`.
    pub is_forced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Named {
    Tsv,
    Csv,
}

const FORCED_TSV: Hint = Hint { named: Some(Named::Tsv), is_forced: true };

/// How well a delimiter suits a sample, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// It does not split most rows.
    None,
    /// It splits most rows, into differing numbers of fields.
    Ragged,
    /// It splits all rows into the same number of fields.
    Even,
    /// Values are wanted, and it gives most rows a number.
    Numbers,
    /// It is a tab or Ctrl-A, and splits most rows.
    Tabs,
    /// It gives a row with the columns that the flags name.
    Names,
}

/// Hive's delimiter.
const CTRL_A: u8 = 1;

/// The delimiter that follows the hexadecimal key at the start of a line, if one does.
pub fn ends_hex_key(line: &[u8]) -> Option<Delimiter> {
    let line = trim(line);
    let is_key = |text: &[u8]| parse_hex_key(text).is_some();
    let parts = |delimiter: u8| {
        Vec::from_iter(line.split(|&byte| byte == delimiter).filter(|part| !part.is_empty()))
    };
    if let Some(&delimiter) = [b'\t', CTRL_A].iter().find(|delimiter| line.contains(delimiter)) {
        return Some(Delimiter::Byte(delimiter));
    }
    match (&parts(b' ')[..], &parts(b':')[..]) {
        // This is a digest and the name of a file, and not a dump in groups of equal length.
        ([digest, next, ..], _)
            if digest.len() >= 8
                && is_key(digest)
                && !(is_key(next) && next.len() == digest.len()) =>
        {
            Some(Delimiter::Whitespace)
        }
        // Several short groups are an address, whose colons are within the key.
        (_, [first, second, _, ..]) if first.len() <= 4 && second.len() <= 4 => None,
        _ if line.windows(2).any(|pair| pair == b"::") => None,
        _ => line.contains(&b':').then_some(Delimiter::Byte(b':')),
    }
}

impl Sample<'_> {
    pub fn dialect(&self, hint: Hint, delimiter: Delimiter) -> Dialect {
        let Delimiter::Byte(delimiter) = delimiter else {
            return Dialect { delimiter: Some(b' '), runs: true, ..self.lines };
        };
        let plain = Dialect { delimiter: Some(delimiter), ..self.lines };
        // Outside CSV, quotes may be a part of the key. But if every field of the first row has them,
        // the program that wrote the file has added them.
        let all_quoted = |row: &Row<'_>| {
            row.fields.len() > 1
                && row.fields.iter().all(|field| matches!(field[..], [b'"', .., b'"']))
        };
        let quoted = match hint {
            FORCED_TSV => false,
            Hint { named: Some(Named::Csv), .. } => true,
            _ => b",;".contains(&delimiter) || self.rows(plain).first().is_some_and(all_quoted),
        };
        Dialect { quoted, padded: quoted && self.flags.trim, ..plain }
    }

    /// The dialect of the candidate delimiter that fits best. Of equals, the earlier one wins.
    pub fn best_dialect(&self, hint: Hint) -> Dialect {
        let usual = Delimiter::Byte(if hint.named == Some(Named::Csv) { b',' } else { b'\t' });
        // Every kind has the same candidates. A comma comes after the semicolon where there are numbers,
        // since files with semicolons have decimal commas.
        let has_numbers = self.schema.values.are_numbers() || self.schema.key_type == KeyType::Hex;
        let candidates: &[u8] = match hint {
            FORCED_TSV => b"\t",
            _ if has_numbers => b"\t\x01;,|:",
            _ => b"\t\x01,;|:",
        };
        let fits = Vec::from_iter(
            candidates.iter().map(|&delimiter| (self.score(hint, delimiter), delimiter)),
        );
        let best = fits.iter().map(|&(fit, _)| fit).max().filter(|&(_, fit)| fit > Fit::None);
        let winners = Vec::from_iter(
            fits.iter().filter(|&&(fit, _)| Some(fit) == best).map(|&(_, delimiter)| delimiter),
        );
        let delimiter = match winners.first() {
            Some(&delimiter) => Delimiter::Byte(delimiter),
            None if hint != FORCED_TSV && self.has_columns_at_spaces(hint) => Delimiter::Whitespace,
            None => usual,
        };
        let dialect = self.dialect(hint, delimiter);
        let is_plain = [b'\t', CTRL_A].map(Delimiter::Byte).contains(&delimiter);
        if (delimiter != usual && delimiter != Delimiter::Byte(CTRL_A))
            || (winners.len() > 1 && !is_plain)
        {
            let whole = if self.schema.values == Values::None {
                ", and --format text takes whole lines"
            } else {
                ""
            };
            self.request.note(&format!(
                "the columns are split at {} (--delimiter chooses{whole})",
                dialect.delimiter_name()
            ));
        }
        dialect
    }

    /// Spaces are in many keys, so they are the last resort, and only where there have to be columns.
    fn has_columns_at_spaces(&self, hint: Hint) -> bool {
        let rows = self.rows(self.dialect(hint, Delimiter::Whitespace));
        let is_even =
            rows.iter().all(|row| row.fields.len() > 1 && row.fields.len() == rows[0].fields.len());
        let is_digests = self.schema.key_type == KeyType::Hex
            && rows.iter().all(|row| ends_hex_key(row.text) == Some(Delimiter::Whitespace));
        let has_names =
            self.flags.names().next().is_some() && self.flags.names().all(|name| rows[0].has(name));
        let has_numbers =
            rows.last().is_some_and(|row| row.fields.iter().any(|field| looks_numeric(field)));
        is_digests
            || (is_even
                && match (self.schema.values, self.flags.key_columns.last()) {
                    (
                        Values::Numbers(_) | Values::Signed | Values::Float32 | Values::Float64,
                        _,
                    ) => has_numbers,
                    (Values::Labels | Values::Bytes, _)
                    | (Values::None, Some(Column::Index(1..))) => true,
                    (Values::None, Some(Column::Index(0))) => has_numbers && hint.named.is_none(),
                    (Values::None, Some(Column::Name(_)) | None) => has_names,
                })
    }

    /// Whether a delimiter splits every row cleanly, which counts most, and then how well it fits.
    fn score(&self, hint: Hint, delimiter: u8) -> (bool, Fit) {
        let (rows, well_quoted) = self.split(self.dialect(hint, Delimiter::Byte(delimiter)));
        let fit = self.fit(delimiter, &rows);
        let splits_all =
            hint.named != Some(Named::Csv) || rows.iter().all(|row| row.fields.len() > 1);
        (fit == Fit::Names || (fit >= Fit::Even && well_quoted && splits_all), fit)
    }

    fn fit(&self, delimiter: u8, rows: &[Row<'_>]) -> Fit {
        let most = |test: &dyn Fn(&Row<'_>) -> bool| {
            rows.iter().any(test) && 2 * rows.iter().filter(|row| test(row)).count() >= rows.len()
        };
        let count = rows.last().map_or(0, |row| row.fields.len());
        // A colon is in URLs and times, so it counts only after a hash. Where there is no value to tell by,
        // the hash has to be a long one.
        let is_evident = self.schema.values.are_numbers() || self.schema.key_type == KeyType::Hex;
        let is_hash = |row: &Row<'_>| {
            let is_hex = !row.field(0).is_empty()
                && trim(row.field(0))
                    .iter()
                    .all(|byte| byte.is_ascii_hexdigit() || b"xX".contains(byte));
            is_hex
                && (is_evident || row.field(0).len() >= 16)
                && ends_hex_key(row.text) == Some(Delimiter::Byte(b':'))
        };
        let has_names =
            |row: &Row<'_>| row.fields.len() > 1 && self.flags.names().all(|name| row.has(name));
        let numbers = self.schema.values.are_numbers();
        if self.flags.names().next().is_some() && rows.iter().take(TITLE_ROWS).any(has_names) {
            Fit::Names
        } else if !most(&|row| row.fields.len() > 1) || (delimiter == b':' && !most(&is_hash)) {
            Fit::None
        } else if [b'\t', CTRL_A].contains(&delimiter)
            && most(&|row| trim(row.text).contains(&delimiter) || numbers)
        {
            // These are hardly ever part of a key.
            Fit::Tabs
        } else if numbers
            && most(&|row| {
                row.fields.len() > 1 && row.fields.iter().any(|field| looks_numeric(field))
            })
        {
            Fit::Numbers
        } else if rows.iter().all(|row| row.fields.len() == count) {
            Fit::Even
        } else if self.schema.values != Values::None || self.flags.picks_columns() {
            Fit::Ragged
        } else {
            Fit::None
        }
    }
}
