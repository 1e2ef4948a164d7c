//! A list of keys: each whole line is one.

use retrieval::raw::quote;

use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Finding, Row, Sample};
use crate::input::cutting::split::Splitter;
use crate::input::doubts::{header, structure};
use crate::input::fields::columns;
use crate::input::fields::manner::{Manner, is_ordinary};
use crate::input::fields::records::Records;
use crate::input::fields::text::{BOM, is_blank, trim};
use crate::input::record::{Key, Record, Value};

pub const STRAY_CR: &str =
    "has a carriage return within it, so its line ends are mixed: pipe in `tr '\\r' '\\n' < FILE`";

pub struct Lines {
    pub dialect: Dialect,
    pub(super) header: Option<Vec<u8>>,
}

/// If it `is_plain`, the user has asked for whole lines.
pub fn sniff(sample: &Sample<'_>, is_plain: bool) -> Result<Finding<Lines>, String> {
    let (request, rows) = (sample.request, sample.rows(sample.lines));
    request.describe("format", "a list, where each whole line is a key");
    let is_settled = sample.flags.verbatim || sample.are_known_keys(&rows);
    let texts = |rows| Vec::from_iter(<[Row<'_>]>::iter(rows).map(|row| row.text));
    if !is_settled && sample.schema.has_text_keys() {
        let columns = structure::columns_within(&texts(&rows)).filter(|_| !is_plain);
        // `uniq -c` pads its counts, and trimming would not help.
        if columns.is_none() || !rows[0].text.starts_with(b" ") {
            structure::check_column(sample, &rows, 0, "--verbatim")?;
        }
        if let Some(cause) = columns {
            request.doubt(
                rows[0].line,
                rows[0].text,
                &format!("{cause}; --verbatim keeps each whole line"),
            )?;
        }
        structure::warn_of_surprises(sample, &rows, 0, !is_plain);
    }
    let is_open = !(sample.flags.verbatim || (is_settled && sample.are_known_keys(&rows[..1])));
    let at = if is_open || sample.flags.header { header::find(sample, &rows, true)? } else { None };
    let header = at.map(|at| &rows[at]);
    request.describe("header", describe_header(header));
    if let Some(header) = header {
        columns::choose(request, &[header.text], &[0])
            .map_err(|problem| format!("line {}: {problem}", header.line))?;
    }
    let keys = texts(&rows[at.map_or(0, |at| at + 1)..]);
    let may_have_tabs = is_plain && keys.iter().any(|key| key.contains(&b'\t'));
    Ok(Finding {
        syntax: Lines { dialect: sample.lines, header: header.map(|header| header.text.into()) },
        skip: header.map_or(0, |header| header.end),
        manner: Manner {
            is_bare: true,
            is_list: true,
            is_settled: is_settled || may_have_tabs,
            ..Manner::of_keys(&keys)
        },
    })
}

pub fn describe_header(header: Option<&Row<'_>>) -> String {
    header.map_or("none".into(), |header| format!("line {}, {}", header.line, quote(header.text)))
}

/// Whether a row that equals the header is skipped, as in files that were joined. Where it may be a key, it stops.
#[cold]
pub fn skips_header_again(
    row: &[u8],
    is_certain: bool,
    records: &Records<'_, impl FnMut(Record<'_>)>,
) -> Result<bool, String> {
    let rules = records.rules;
    let is_certain = is_certain || !rules.schema.has_text_keys() || rules.manner.has_integers;
    if is_certain {
        rules.notes.note(
            &rules.name,
            "the header comes again, as in files that were joined, and is skipped",
        );
    } else if !rules.schema.is_lenient() {
        let cause = "is the header again; if files were joined, name them one by one, and if it is a key, give --skip 1 --no-header";
        return if rules.flags.verbatim {
            Ok(false)
        } else {
            Err(format!("{} {cause}", quote(row)))
        };
    }
    Ok(is_certain)
}

impl Lines {
    #[inline(always)]
    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (flags, has_text) = (&records.rules.flags, records.schema.has_text_keys());
        let keeps_spaces = has_text && !flags.trim && flags.verbatim;
        records.survey(text);
        each_line(
            text,
            self.dialect,
            records,
            self.header.is_none() && has_text,
            #[inline(always)]
            |records, line, is_marked| {
                let is_blank = if keeps_spaces {
                    line.is_empty()
                } else {
                    is_blank(line) || ((flags.trim || !has_text) && trim(line).is_empty())
                };
                if is_blank && flags.keep_blank && has_text && !flags.trim && line.starts_with(b" ")
                {
                    records.ready(Key::Bytes(line), Value::None);
                } else if is_blank {
                    records.blank();
                } else if self.header.as_deref() != Some(line)
                    || !skips_header_again(line, is_marked, records)?
                {
                    records.text(line, b"")?;
                }
                Ok(())
            },
        )
    }
}

/// Gives `take` each line of a block, and whether a byte-order mark stood before it. Keeps `records` at that line.
/// If the lines `are_keys`, the ordinary ones go straight to `records`.
#[inline(always)]
pub fn each_line<'r, V: FnMut(Record<'_>)>(
    text: &[u8],
    dialect: Dialect,
    records: &mut Records<'r, V>,
    are_keys: bool,
    mut take: impl FnMut(&mut Records<'r, V>, &[u8], bool) -> Result<(), String>,
) -> Result<(), String> {
    let mut splitter = Splitter::new(text, dialect, records.line);
    let is_quick = are_keys && !records.is_careful && splitter.has_plain_rows();
    while !splitter.is_done() {
        let start = splitter.at;
        records.line = splitter.line;
        if is_quick
            && let Some([key, _]) = splitter.plain_row(1, [0, 0], |[key, _]| is_ordinary(key))
        {
            records.locate(start..splitter.at, 1);
            records.ready(Key::Bytes(key), Value::None);
            continue;
        }
        let is_marked = text[start..].starts_with(BOM);
        let line = splitter.row(|_, _| {})?;
        records.locate(start..splitter.at, 1);
        if std::mem::take(&mut splitter.stray_cr) && !is_blank(line) {
            records.doubt("the line", line, STRAY_CR)?;
        }
        take(records, line, is_marked)?;
    }
    Ok(())
}
