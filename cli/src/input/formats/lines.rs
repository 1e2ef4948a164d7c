//! A list of keys: each whole line is one.

use retrieval::raw::quote;

use crate::input::cutting::dialect::{BOM, Dialect};
use crate::input::cutting::sample::{Finding, Sample};
use crate::input::cutting::split::Splitter;
use crate::input::doubts::keys::{HEADER_AGAIN, MAY_BE_HEADER, ONLY_SPACES, STRAY_CR};
use crate::input::doubts::start::{self, Stage};
use crate::input::fields::columns::{self, Named};
use crate::input::fields::records::Records;
use crate::input::fields::text::{is_blank, trim};
use crate::input::record::Record;

pub struct Lines {
    pub dialect: Dialect,
    header: Option<Vec<u8>>,
}

/// `is_forced` says that the user asked for whole lines, and need not be told of them.
pub fn sniff(sample: &Sample<'_>, is_forced: bool) -> Result<Finding<Lines>, String> {
    let (request, rows) = (sample.request, sample.rows(sample.lines));
    request.describe("format", "a list, where each whole line is a key");
    if !is_forced {
        start::check(Stage::WholeLines, sample, &rows);
    }
    let header = rows.first().filter(|_| sample.flags.header);
    request.describe(
        "header",
        header.map_or("none".into(), |header| {
            format!("line {}, {}", header.line, quote(header.text))
        }),
    );
    if let Some(header) = header {
        columns::choose_alike(
            request,
            Named { names: &[header.text], line: header.line, is_ordered: true },
        )?;
    }
    Ok(Finding {
        syntax: Lines { dialect: sample.lines, header: header.map(|header| header.text.into()) },
        skip: header.map_or(0, |header| header.end),
        keys: rows[usize::from(header.is_some())..].iter().map(|row| row.text.into()).collect(),
    })
}

impl Lines {
    #[inline(always)]
    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (rules, is_verbatim) = (records.rules, records.schema.is_verbatim());
        each_line(
            text,
            self.dialect,
            records,
            #[inline(always)]
            |records, line, is_marked| {
                if is_blank(line) || ((rules.trim || !is_verbatim) && trim(line).is_empty()) {
                    let has_spaces = is_verbatim && !rules.trim && !matches!(line, [] | [0x1A]);
                    if has_spaces && rules.keep_blank {
                        return records.text(line, b"");
                    } else if has_spaces {
                        records.doubt(ONLY_SPACES, "the line", line);
                    }
                    records.blank();
                    return Ok(());
                }
                if self.header.as_deref() == Some(line) {
                    // The header "word" may also be one of the words.
                    if is_marked || !is_verbatim {
                        records.doubt(HEADER_AGAIN, "the line", line);
                        return Ok(());
                    }
                    records.doubt(MAY_BE_HEADER, "the line", line);
                }
                records.text(line, b"")
            },
        )
    }
}

/// Gives `take` each line of a block, and whether a byte-order mark stood before it. Keeps `records` at that line.
#[inline(always)]
pub fn each_line<'r, V: FnMut(Record<'_>)>(
    text: &[u8],
    dialect: Dialect,
    records: &mut Records<'r, V>,
    mut take: impl FnMut(&mut Records<'r, V>, &[u8], bool) -> Result<(), String>,
) -> Result<(), String> {
    records.survey(text);
    let mut splitter = Splitter::new(text, dialect, records.line);
    while !splitter.is_done() {
        records.line = splitter.line;
        let is_marked = text[splitter.at..].starts_with(BOM);
        let line = splitter.row(|_, _| {})?;
        if std::mem::take(&mut splitter.stray_cr) && !is_blank(line) {
            records.doubt(STRAY_CR, "the line", line);
        }
        take(records, line, is_marked)?;
    }
    Ok(())
}
