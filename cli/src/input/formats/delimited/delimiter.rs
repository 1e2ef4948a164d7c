//! Finding the delimiter of a file, and whether its fields are quoted. Every kind finds the same.

use retrieval::{KeyType, parse_hex_key};

use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Row, Sample};
use crate::input::doubts::header::TITLE_ROWS;
use crate::input::doubts::shape::{is_digest, most};
use crate::input::doubts::structure::columns_at_spaces;
use crate::input::fields::numbers::looks_numeric;
use crate::input::fields::text::trim;
use crate::input::flags::{Column, Delimiter};

/// What `--format`, or else the name of the file, says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Named {
    Tsv,
    Csv,
}

/// Hive's delimiter.
const CTRL_A: u8 = 1;

/// How well a delimiter suits a sample. The first field counts most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    has_names: bool,
    /// Tabs and Ctrl-A are hardly ever part of a key.
    is_tab: bool,
    splits_every_row: bool,
    is_even: bool,
    has_numbers: bool,
    /// In a name or a sentence, a space follows each comma.
    is_no_prose: bool,
}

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

pub fn with(sample: &Sample<'_>, named: Option<Named>, delimiter: Delimiter) -> Dialect {
    let Delimiter::Byte(delimiter) = delimiter else {
        return Dialect { delimiter: Some(b' '), runs: true, ..sample.lines };
    };
    let plain = Dialect { delimiter: Some(delimiter), ..sample.lines };
    // Outside CSV, quotes may be a part of the key. But if every field of the first row has them,
    // the program that wrote the file has added them.
    let all_quoted = |row: &Row<'_>| {
        row.fields.len() > 1 && row.fields.iter().all(|field| matches!(field[..], [b'"', .., b'"']))
    };
    let quoted = match named {
        Some(Named::Tsv) if sample.request.is_forced => false,
        Some(Named::Csv) => true,
        _ => {
            b",;".contains(&delimiter)
                || (!sample.flags.verbatim && sample.rows(plain).first().is_some_and(all_quoted))
        }
    };
    Dialect { quoted, padded: quoted && sample.flags.trim, exact: plain.exact && !quoted, ..plain }
}

/// The dialect of the delimiter that fits best. Fails if two fit equally.
pub fn find(sample: &Sample<'_>, named: Option<Named>) -> Result<Dialect, String> {
    let dialect = |byte| with(sample, named, Delimiter::Byte(byte));
    let usual = if named == Some(Named::Csv) { b',' } else { b'\t' };
    if named == Some(Named::Tsv) && sample.request.is_forced {
        return Ok(dialect(usual));
    }
    let candidates = b"\t\x01;,|:".iter().copied().filter(|byte| sample.text.contains(byte));
    let fits = Vec::from_iter(
        candidates.filter_map(|byte| Some((fit(sample, named, dialect(byte))?, byte))),
    );
    let best = fits.iter().map(|&(fit, _)| fit).max();
    let winners =
        Vec::from_iter(fits.iter().filter(|&&(fit, _)| Some(fit) == best).map(|&(_, byte)| byte));
    let (spaces, lines) = (with(sample, named, Delimiter::Whitespace), sample.rows(sample.lines));
    let has_columns_at_spaces =
        columns_at_spaces(&Vec::from_iter(lines.iter().map(|row| row.text))).is_some();
    let (found, rival) = match winners[..] {
        [] if has_columns_at_spaces && sample.schema.key_type == KeyType::Hex => (spaces, None),
        [] if needs_second_column(
            sample,
            &sample.rows(spaces),
            has_columns_at_spaces && named.is_none(),
        ) =>
        {
            (spaces, None)
        }
        [] => return Ok(dialect(usual)),
        [byte @ (b'\t' | CTRL_A), ..] => return Ok(dialect(byte)),
        // Files with semicolons have decimal commas.
        [b';', b','] if best.is_some_and(|fit| fit.has_numbers) => (dialect(b';'), None),
        [b',', ..] if named == Some(Named::Csv) => return Ok(dialect(b',')),
        [b',']
            if has_columns_at_spaces
                && best.is_some_and(|fit| fit.is_no_prose && !fit.has_names) =>
        {
            (dialect(b','), Some(spaces))
        }
        [byte] => (dialect(byte), None),
        [one, other, ..] => (dialect(one), Some(dialect(other))),
    };
    if let Some(rival) = rival {
        let [one, other] = [found, rival]
            .map(|each| format!("at {} ({})", each.delimiter_name(), each.delimiter_flag()));
        return Err(format!(
            "line {}: {} could be split {one} or {other}",
            lines[0].line,
            retrieval::raw::quote(lines[0].text)
        ));
    }
    sample.request.note(&format!(
        "the columns are split at {} (--delimiter chooses)",
        found.delimiter_name()
    ));
    Ok(found)
}

/// Spaces are in many keys, so they are the last resort, and only where there have to be columns.
fn needs_second_column(sample: &Sample<'_>, rows: &[Row<'_>], is_evident: bool) -> bool {
    let (request, flags) = (sample.request, sample.flags);
    let has_own_value = sample.schema.has_values() && request.partitions.is_empty();
    let has_names = flags.names().next().is_some() && flags.names().all(|name| rows[0].has(name));
    most(rows, |row| row.fields.len() > 1)
        && (has_own_value
            || has_names
            || is_evident
            || matches!(flags.key_columns.last(), Some(Column::Index(1..) | Column::From(_))))
}

/// `None` if the delimiter does not split the sample.
fn fit(sample: &Sample<'_>, named: Option<Named>, dialect: Dialect) -> Option<Fit> {
    let (delimiter, (rows, is_well_quoted)) = (dialect.delimiter?, sample.split(dialect));
    let (names, width) = (sample.request.own_names(), rows.last()?.fields.len());
    let has_names = !names.is_empty()
        && rows
            .iter()
            .take(TITLE_ROWS)
            .any(|row| row.fields.len() > 1 && names.iter().all(|name| row.has(name)));
    let splits_half = 2 * rows.iter().filter(|row| row.fields.len() > 1).count() >= rows.len();
    let splits_every_row = is_well_quoted && rows.iter().all(|row| row.fields.len() > 1);
    // A colon is in URLs and times, so it counts only after a hash.
    let follows_hash = |row: &Row<'_>| {
        ends_hex_key(row.text) == Some(Delimiter::Byte(b':'))
            && trim(row.field(0))
                .iter()
                .all(|byte| byte.is_ascii_hexdigit() || b"xX".contains(byte))
            && (sample.schema.key_type == KeyType::Hex
                || sample.schema.values.are_numbers()
                || is_digest(row.field(0)))
    };
    let is_wanted = sample.schema.has_values()
        || sample.flags.picks_columns()
        || (width > 1 && most(&rows, |row| row.fields.len() == width));
    let is_tab =
        [b'\t', CTRL_A].contains(&delimiter) && (named != Some(Named::Csv) || splits_every_row);
    let fit = Fit {
        has_names,
        is_tab: is_tab
            && most(&rows, |row| {
                trim(row.text).contains(&delimiter)
                    || row.fields.len() > 1 && named == Some(Named::Tsv)
            }),
        splits_every_row,
        is_even: rows.iter().all(|row| row.fields.len() == width),
        has_numbers: most(&rows, |row| {
            row.fields.len() > 1 && row.fields.iter().take(64).any(|field| looks_numeric(field))
        }),
        is_no_prose: !most(&rows, |row| row.field(1).starts_with(b" ")),
    };
    (has_names
        || (splits_half
            && (is_wanted || fit.is_tab)
            && (delimiter != b':' || most(&rows, follows_hash))))
    .then_some(fit)
}
