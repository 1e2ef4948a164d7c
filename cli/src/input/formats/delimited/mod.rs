//! Text with a delimiter between its columns, such as TSV and CSV.

pub mod delimiter;
mod rows;

use self::delimiter::Named;
pub use self::rows::Delimited;
use self::rows::Header;
use super::lines::describe_header;
use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Finding, Row, Sample};
use crate::input::doubts::shape::{all_differ, is_address, is_measure, most};
use crate::input::doubts::{header, structure};
use crate::input::fields::columns::{self, Chosen};
use crate::input::fields::manner::Manner;
use crate::input::fields::numbers::{Mark, decimal, looks_numeric};
use crate::input::fields::text::is_blank;
use crate::input::flags::{Column, Delimiter};
use crate::input::record::MOST_COLUMNS;

pub fn sniff(sample: &Sample<'_>, named: Option<Named>) -> Result<Finding<Delimited>, String> {
    let (request, flags, first) = (sample.request, sample.flags, &sample.rows(sample.lines)[0]);
    // Excel's way of naming the delimiter.
    let declared = if let &[b's', b'e', b'p', b'=', delimiter] = first.text {
        Some(Delimiter::Byte(delimiter))
    } else {
        None
    };
    let dialect = match flags.delimiter.or(declared) {
        Some(delimiter) => delimiter::with(sample, named, delimiter),
        None => delimiter::find(sample, named)?,
    };
    request.describe(
        "format",
        if dialect.quoted { "columns, which may be in quotes" } else { "columns, without quoting" },
    );
    request.describe("delimiter", dialect.delimiter_name());

    let rows = sample.rows(dialect);
    let rows = &rows[usize::from(declared.is_some()).min(rows.len())..];
    if let Some(row) = rows.iter().find(|row| row.fields.len() > MOST_COLUMNS) {
        return Err(format!(
            "line {}: it has more columns than the limit of {MOST_COLUMNS}",
            row.line
        ));
    }
    structure::check_cells(sample, rows)?;
    let at = header::find(sample, rows, false)?;
    let (header, data) = (at.map(|at| &rows[at]), &rows[at.map_or(0, |at| at + 1)..]);
    request.describe("header", describe_header(header));
    let (names, top) = (header.map_or(&[][..], |header| &header.fields), header.or(rows.first()));
    let order = top.map_or(Ok(Vec::new()), |top| order(sample, top, header.is_some(), data))?;
    let chosen = columns::choose(request, names, &order)
        .map_err(|problem| format!("line {}: {problem}", header.unwrap_or(first).line))?;

    let column = |at: usize| Vec::from_iter(data.iter().map(|row| row.field(at)));
    let keep = request.keep(chosen.keys[0]);
    check_fields(sample, data, &chosen, header.is_some(), &keep)?;
    let mark =
        match (dialect.delimiter, chosen.value.map(|value| Mark::of(column(value).into_iter()))) {
            (_, Some(Mark::Comma)) => Mark::Comma,
            (Some(b','), _) | (_, Some(Mark::Point) | None) => Mark::Point,
            _ if flags.verbatim
                || (sample.schema.values.are_floats()
                    && dialect.delimiter != Some(b';')
                    && !sample.text.contains(&b',')) =>
            {
                Mark::Point
            }
            _ => Mark::Unknown,
        };
    let columns = top.map_or(usize::MAX, |row| row.fields.len());
    Ok(Finding {
        skip: header.map_or(declared.map_or(0, |_| first.end), |header| header.end),
        syntax: Delimited {
            dialect,
            key: chosen.keys[0],
            further: chosen.keys[1..].into(),
            value: chosen.value,
            columns,
            has_range: flags.takes_each_key() || flags.takes_rest(),
            widest: widest(sample, dialect, data, &chosen, columns),
            keeps_blank_fields: request.is_dump() || (flags.verbatim && !dialect.quoted),
            header: Header::new(names),
        },
        manner: Manner {
            mark,
            is_bare: true,
            is_quoted: dialect.quoted,
            keep,
            fixed: chosen.fixed,
            ..Manner::of_keys(&column(chosen.keys[0]))
        },
    })
}

/// The columns that the key and the value are taken from, unless flags or names say. `top` is the first row.
fn order(
    sample: &Sample<'_>,
    top: &Row<'_>,
    has_header: bool,
    data: &[Row<'_>],
) -> Result<Vec<usize>, String> {
    let is_empty = |at: usize| {
        is_blank(top.field(at)) && data.len() > 1 && data.iter().all(|row| is_blank(row.field(at)))
    };
    // A sheet may have empty columns around its table. One within it could be nulls, unless a header has no name for it.
    let columns = (0..top.filled().max(2).min(top.fields.len())).skip_while(|&at| is_empty(at));
    let mut order = Vec::from_iter(columns.filter(|&at| !(has_header && is_empty(at))));
    let is_open = has_header && sample.flags.key().is_none() && !data.is_empty();
    let numbers = Option::<Vec<_>>::from_iter(data.iter().map(|row| decimal(row.field(0))));
    let has_spare = order.len() > 1 + usize::from(sample.schema.has_values());
    match (&order[..], numbers) {
        // pandas and R write their row numbers as a first column without a name.
        ([0, ..], Some(numbers)) if is_open && has_spare && matches!(top.field(0), b"" | b"Unnamed: 0") => {
            match numbers[0] <= 1 && numbers.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(1)) {
                true => _ = order.remove(0),
                false => sample.request.doubt(top.line, top.text, "has no name for its first column, which may be row numbers; --key 1 takes it, and --key 2 the next")?,
            }
        }
        (&[number, text], _) if is_open && !sample.schema.values.are_text() && is_measure(top.field(number)) => {
            let is_swapped = most(data, |row| looks_numeric(row.field(number)) && !looks_numeric(row.field(text)));
            if is_swapped && all_differ(data.iter().map(|row| row.field(text))) {
                order.reverse();
            }
        }
        _ => {}
    }
    Ok(order)
}

/// Stops if the chosen fields have marks around them, or are only a part of what was meant.
fn check_fields(
    sample: &Sample<'_>,
    data: &[Row<'_>],
    chosen: &Chosen,
    has_header: bool,
    keep: &str,
) -> Result<(), String> {
    let (request, flags, schema) = (sample.request, sample.flags, sample.schema);
    if request.is_dump() || chosen.fixed.iter().any(Option::is_some) {
        return Ok(());
    }
    if schema.has_text_keys() {
        chosen.keys.iter().try_for_each(|&key| structure::check_column(sample, data, key, keep))?;
        structure::warn_of_surprises(sample, data, chosen.keys[0], false);
    }
    let Some(value) = chosen.value.filter(|_| schema.values.are_text()) else { return Ok(()) };
    let last = chosen.keys.iter().fold(value, |last, &key| last.max(key)) + 1;
    match data
        .iter()
        .find(|row| row.filled() > last)
        .filter(|_| flags.value().is_none() && !has_header)
    {
        Some(row) => Err(format!(
            "line {}: {} goes on after its value; --value {number}- takes the rest of the line, and --value {number} just that column",
            row.line,
            retrieval::raw::quote(row.text),
            number = value + 1
        )),
        None => structure::check_column(sample, data, value, keep),
    }
}

/// The most columns that a row may fill. More show that a delimiter has slipped into a field, or that keys are dropped.
fn widest(
    sample: &Sample<'_>,
    dialect: Dialect,
    data: &[Row<'_>],
    chosen: &Chosen,
    columns: usize,
) -> usize {
    let flags = sample.flags;
    let (key, has_value) =
        (chosen.keys.iter().max().map_or(0, |last| last + 1), chosen.value.is_some());
    let is_by_number = matches!(
        if has_value { flags.value() } else { flags.key_columns.last() },
        Some(Column::Index(_))
    );
    // After an address in a hosts file, every word is a name.
    let is_last = columns == key
        || (dialect.runs
            && key > 1
            && data.iter().any(|row| row.fields.len() == key || is_address(row.field(0))));
    match () {
        () if flags.takes_each_key() || flags.takes_rest() => MOST_COLUMNS,
        // After a digest comes the name of a file, which may have spaces of its own.
        () if dialect.runs && !has_value && !sample.schema.has_text_keys() && key == 1 => {
            MOST_COLUMNS
        }
        () if is_by_number && !has_value && is_last && !flags.verbatim => key,
        // A user who picks the last wanted column by its number does not care what stands to its right.
        () if is_by_number && !dialect.quoted => MOST_COLUMNS,
        () => columns,
    }
}
