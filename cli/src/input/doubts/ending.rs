//! The doubts that need a whole file, in order: a last row that is no data, and a blank line in an index.

use std::sync::Arc;

use retrieval::raw::quote;

use crate::input::fields::numbers::{EXACT, decimal};
use crate::input::fields::records::{Parsed, Rules};
use crate::input::fields::text::words;
use crate::input::flags::Missing;

/// What the blocks of one file have come to so far.
pub struct Ending {
    pub rules: Arc<Rules>,
    total: Parsed,
    /// The number and the start of the last line.
    last: (u64, Vec<u8>),
}

impl Ending {
    pub fn new(rules: Arc<Rules>) -> Self {
        Self { rules, total: Parsed::default(), last: (0, Vec::new()) }
    }

    /// Takes the next block. Fails if a blank line stands before a key of an index.
    pub fn add(&mut self, parsed: &Parsed, last: Option<(u64, &[u8])>) -> Result<(), String> {
        let (Rules { schema, flags, .. }, total) = (&*self.rules, &mut self.total);
        total.first_blank = total
            .first_blank
            .or(parsed.first_blank.map(|(line, before)| (line, total.records + before)));
        (total.records, total.sum) = (total.records + parsed.records, total.sum + parsed.sum);
        if let Some((line, text)) = last.filter(|_| parsed.records > 0) {
            (self.last, total.last_number) =
                ((line, text[..text.len().min(200)].into()), parsed.last_number);
        }
        // A comment leaves a blank line behind, which the user means to be skipped.
        let is_open =
            schema.numbers_rows && flags.comment.is_none() && flags.missing == Missing::Error;
        match total.first_blank {
            Some((line, before)) if is_open && total.records > before => {
                Err(format!("{}: {BLANK_IN_AN_INDEX}", self.rules.place(line)))
            }
            _ => Ok(()),
        }
    }

    /// Fails if the last row counts or sums the others.
    pub fn finish(&self) -> Result<(), String> {
        let (Parsed { records, sum, last_number, .. }, (line, text)) = (self.total, &self.last);
        let lower = String::from_utf8_lossy(text).to_lowercase();
        let is_count = match Vec::from_iter(words(lower.trim_start_matches('(').as_bytes()))[..] {
            [count, noun, ..] if decimal(count).is_some() => {
                (lower.starts_with('(') && lower.trim_end().ends_with(')'))
                    || noun.starts_with(b"rows")
                    || noun.starts_with(b"records")
            }
            _ => false,
        };
        let slack =
            if self.rules.schema.values.are_floats() { 1e-6 * last_number.abs() } else { 0.0 };
        let is_sum = records > 2
            && last_number != 0.0
            && last_number.abs() < EXACT
            && (sum - 2.0 * last_number).abs() <= slack;
        // 1, 2 and 3 are no table with a total. The row must say so, or be too large for chance.
        let is_called_sum = lower.split(|letter: char| !letter.is_alphabetic()).any(|word| {
            word.contains("total")
                || word.contains("gesamt")
                || "sum summe suma somme all overall totaal razem итого 合计 合計"
                    .split(' ')
                    .any(|known| known == word)
        });
        let what = match () {
            () if self.rules.manner.is_settled || !self.rules.manner.is_bare => return Ok(()),
            () if is_count && records > 1 => {
                "counts the rows, as a database's client does (`psql -At` prints none)"
            }
            () if is_sum && (is_called_sum || (records > 3 && last_number.abs() >= 100.0)) => {
                "has the sum of the rows above it"
            }
            () => return Ok(()),
        };
        let (place, text, keep) = (self.rules.place(*line), quote(text), &self.rules.manner.keep);
        Err(format!(
            "{place}: {text} {what}; to leave it out, pipe in `sed {line}d FILE`; {keep} keeps it"
        ))
    }
}

pub const BLANK_IN_AN_INDEX: &str = "a blank line may or may not count as a row of the index; --keep-blank counts it, and --missing skip does not";
