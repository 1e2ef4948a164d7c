//! A list of keys: each whole line is one.

use crate::input::cutting::sample::{Finding, Sample};
use crate::input::cutting::split::{Dialect, Splitter};
use crate::input::fields::records::{Oddity, Records};
use crate::input::fields::text::{is_blank, trim};
use crate::input::record::Record;

pub struct Lines {
    pub dialect: Dialect,
}

/// `is_forced` says that the user asked for whole lines, and need not be told of them.
pub fn sniff(sample: &Sample<'_>, is_forced: bool) -> Finding<Lines> {
    let (rows, mut notes) = (sample.rows(sample.lines), Vec::new());
    if !is_forced && rows.iter().all(|row| trim(row.text).contains(&b'\t')) {
        notes.push(
            "each whole line is a key, with its tabs (--key 1 takes the first column)".into(),
        );
    }
    let skip = rows.first().filter(|_| sample.flags.header).map_or(0, |header| header.end);
    Finding { syntax: Lines { dialect: sample.lines }, skip, notes }
}

impl Lines {
    #[inline(always)]
    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        each_line(
            text,
            self.dialect,
            records,
            #[inline(always)]
            |records, line| match line {
                Line::Filled(line) => records.text(line, b""),
                Line::Blank(line) => {
                    if !line.is_empty() && !records.trim {
                        records.odd(Oddity::OnlySpaces, "the line", line);
                    }
                    Ok(())
                }
            },
        )
    }
}

pub enum Line<'a> {
    Filled(&'a [u8]),
    Blank(&'a [u8]),
}

/// Gives `take` each line of a block, and keeps `records` at that line.
#[inline(always)]
pub fn each_line<'r, V: FnMut(Record<'_>)>(
    text: &[u8],
    dialect: Dialect,
    records: &mut Records<'r, V>,
    mut take: impl FnMut(&mut Records<'r, V>, Line<'_>) -> Result<(), String>,
) -> Result<(), String> {
    records.survey(text);
    let mut splitter = Splitter::new(text, dialect, records.line);
    while !splitter.is_done() {
        records.line = splitter.line;
        let line = splitter.row(|_, _| {})?;
        if is_blank(line) {
            records.blank();
            take(records, Line::Blank(line))?;
            continue;
        }
        if std::mem::take(&mut splitter.stray_cr) {
            records.odd(Oddity::StrayCr, "the line", line);
        }
        take(records, Line::Filled(line))?;
    }
    Ok(())
}
