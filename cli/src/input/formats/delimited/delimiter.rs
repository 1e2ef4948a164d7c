//! Finding the delimiter of a file, and whether its fields are quoted.

use retrieval::KeyType;
use retrieval::raw::quote;

use super::header::TITLE_ROWS;
use crate::input::cutting::sample::{Row, Sample};
use crate::input::cutting::split::Dialect;
use crate::input::fields::key::parse_key;
use crate::input::fields::text::trim;
use crate::input::fields::value::looks_numeric;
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
    /// It is a tab, and splits most rows.
    Tabs,
    /// It gives a row with the columns that the flags name.
    Names,
}

impl Sample<'_> {
    pub fn dialect(&self, hint: Hint, delimiter: u8) -> Dialect {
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
        Dialect { quoted, ..plain }
    }

    /// The dialect of the candidate delimiter that fits best. Of equals, the earlier one wins.
    pub fn best_dialect(&self, hint: Hint, notes: &mut Vec<String>) -> Dialect {
        let usual = if hint.named == Some(Named::Csv) { b',' } else { b'\t' };
        let hex = self.schema.key_type == KeyType::Hex;
        let candidates: &[u8] = match self.schema.values {
            _ if hint == FORCED_TSV => b"\t",
            // With no value to tell by, a comma in the keys of one column would pass for a delimiter.
            Values::None if hint.named == Some(Named::Tsv) && !self.flags.picks_columns() => b"\t",
            Values::None if hint.named == Some(Named::Csv) && !self.flags.picks_columns() => {
                b"\t,;"
            }
            // A comma comes after the semicolon, since files with semicolons have decimal commas.
            Values::Numbers(_) => b"\t;,|:",
            _ if hex => b"\t;,|:",
            _ => b"\t,;|",
        };
        let fits = Vec::from_iter(
            candidates.iter().map(|&delimiter| (self.score(hint, delimiter), delimiter)),
        );
        let best = fits.iter().map(|&(fit, _)| fit).max().filter(|&(_, fit)| fit > Fit::None);
        let delimiter = fits
            .iter()
            .find(|&&(fit, _)| Some(fit) == best)
            .map_or(usual, |&(_, delimiter)| delimiter);
        let rivals =
            fits.iter().filter(|&&(fit, _)| Some(fit) == best).count() > 1 && delimiter != b'\t';
        if delimiter != usual || rivals {
            notes.push(format!(
                "the columns are split at {} (--delimiter chooses)",
                quote([delimiter])
            ));
        }
        self.dialect(hint, delimiter)
    }

    /// Whether a delimiter splits every row cleanly, which counts most, and then how well it fits.
    fn score(&self, hint: Hint, delimiter: u8) -> (bool, Fit) {
        let (rows, well_quoted) = self.split(self.dialect(hint, delimiter));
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
        let is_hex = |row: &Row<'_>| parse_key(row.field(0), KeyType::Hex, &mut Vec::new()).is_ok();
        let has_names =
            |row: &Row<'_>| row.fields.len() > 1 && self.flags.names().all(|name| row.has(name));
        let numbers = matches!(self.schema.values, Values::Numbers(_));
        if self.flags.names().next().is_some() && rows.iter().take(TITLE_ROWS).any(has_names) {
            Fit::Names
        } else if !most(&|row| row.fields.len() > 1) || (delimiter == b':' && !most(&is_hex)) {
            Fit::None
        } else if delimiter == b'\t' && most(&|row| trim(row.text).contains(&b'\t') || numbers) {
            // A tab is hardly ever part of a key.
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
