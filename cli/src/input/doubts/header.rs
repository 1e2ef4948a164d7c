//! The first rows have another shape than the rest: a header, a title or a count. A list is a table of one column.

use retrieval::raw::quote;

use super::shape::{Likeness, is_name, is_usual_name, likeness, most};
use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::columns::have_same_names;
use crate::input::fields::key::parse_key;
use crate::input::fields::numbers::{decimal, looks_numeric};
use crate::input::fields::text::{is_blank, trim, words};
use crate::input::request::Precedent;

/// How many rows may stand above a header.
pub const TITLE_ROWS: usize = 20;

#[derive(PartialEq)]
enum First {
    Header,
    Data,
    Either,
}

/// The place of the header among the rows, if there is one. A table is more likely to have one than a list.
pub fn find(sample: &Sample<'_>, rows: &[Row<'_>], is_list: bool) -> Result<Option<usize>, String> {
    let (flags, request, Some(first)) = (sample.flags, sample.request, rows.first()) else {
        return Ok(None);
    };
    let names = request.own_names();
    if let Some(name) = names.first() {
        if flags.no_header {
            return Err(format!("with --no-header, no column is called {}", quote(name)));
        }
        let at = rows
            .iter()
            .take(TITLE_ROWS)
            .position(|row| names.iter().all(|name| row.has(name)))
            .unwrap_or(0);
        if at > 0 {
            request.note(&format!(
                "the header is on line {}, and what is above it is skipped",
                rows[at].line
            ));
        }
        return Ok(Some(at));
    } else if flags.no_header {
        return Ok(None);
    }
    if let Some(below) = title_rows(sample, rows).map(|count| &rows[count]) {
        let (line, skip) = (below.line, below.line - 1);
        let cause = format!(
            "looks like a title or a count, unlike the rows from line {line} on; --skip {skip} leaves it out, and --no-header reads every row"
        );
        request.doubt(first.line, first.text, &cause)?;
    }
    if flags.header {
        // `split` leaves the header in the first piece alone.
        let is_unrelated = |earlier: &&Precedent| {
            !earlier.names.iter().any(|name| first.has(&String::from_utf8_lossy(name)))
        };
        if let Some(earlier) = request
            .precedent
            .get()
            .filter(is_unrelated)
            .filter(|_| judge(sample, rows) == First::Data)
        {
            let cause = format!(
                "has none of the names in {}; if only that has a header, join the files with `cat`; --verbatim skips it",
                earlier.file
            );
            request.doubt(first.line, first.text, &cause)?;
        }
        return Ok(Some(0));
    }
    let is_named_column = !is_list && first.fields.len() == 1 && is_usual_name(first.field(0));
    match if is_named_column { First::Header } else { judge(sample, rows) } {
        First::Header => {
            request.note(&format!(
                "line {} is a header, and is skipped: {} (--no-header keeps it)",
                first.line,
                quote(first.text)
            ));
            return Ok(Some(0));
        }
        First::Either if !sample.schema.is_lenient() => request.doubt(
            first.line,
            first.text,
            "may be a header; --header skips it, and --no-header reads it as data",
        )?,
        First::Data
            if first.fields.len() > 1 && first.fields.iter().all(|field| is_name(field)) =>
        {
            let names = first.fields.iter().map(|field| field.to_vec()).collect();
            request.precedent.get_or_init(|| Precedent {
                file: request.name.into(),
                names,
                chosen: [None; 2],
                value_names: Vec::new(),
            });
        }
        First::Data | First::Either => {}
    }
    Ok(None)
}

/// The number of rows on top that are neither a header nor data.
fn title_rows(sample: &Sample<'_>, rows: &[Row<'_>]) -> Option<usize> {
    let is_table = rows.last()?.fields.len() > 1;
    (1..rows.len().min(TITLE_ROWS)).find(|&count| {
        let (above, below @ [next, ..]) = rows.split_at(count) else { return false };
        let is_even = below.iter().all(|row| row.fields.len() == next.fields.len());
        // A first row with a value may be data that has lost a column.
        let is_other_width = is_even
            && below.len() > count.max(1)
            && above.iter().all(|row| row.fields.len() != next.fields.len())
            && !sample.flags.takes_each_key()
            && !sample.flags.takes_rest()
            && (above[0].fields.len() < next.fields.len()
                || above[0].fields.iter().all(|field| !looks_numeric(field)));
        let is_prose = |row: &Row<'_>| {
            (is_table && row.filled() <= 1) || !row.fields.iter().any(|field| looks_numeric(field))
        };
        let is_above_header = below.len() > 1
            && above.iter().all(is_prose)
            && judge(sample, below) == First::Header
            && (above.iter().all(|row| row.filled() < next.filled())
                || words(above[0].text).count() > next.filled());
        is_other_width || is_above_header
    })
}

fn judge(sample: &Sample<'_>, rows: &[Row<'_>]) -> First {
    let ([first, below @ ..], schema) = (rows, sample.schema) else { return First::Data };
    let cells = Vec::from_iter(first.fields.iter().enumerate().filter(|(_, cell)| !is_blank(cell)));
    let column = |at: usize| Vec::from_iter(below.iter().map(|row| row.field(at)));
    // A wide table shows enough in its first columns.
    let compared =
        Vec::from_iter(cells.iter().take(64).map(|&(at, cell)| likeness(cell, &column(at))));
    let usual = cells.iter().take(64).filter(|(_, cell)| is_usual_name(cell)).count();
    let are_names = cells.iter().all(|(_, cell)| is_name(cell) || cell.starts_with(b"Unnamed: "));
    let is_in_years = |(at, cell): &(usize, &std::borrow::Cow<'_, [u8]>)| {
        *at == 0 || decimal(trim(cell)).is_some_and(|year| (1900..2100).contains(&year))
    };
    let is_counting =
        |(at, cell): &(usize, &std::borrow::Cow<'_, [u8]>)| decimal(cell) == Some(*at as u64);
    let is_key = |row: &Row<'_>| parse_key(row.field(0), schema, &mut Vec::new()).is_ok();
    let is_no_key = cells.len() == 1 && !is_key(first) && (most(below, is_key) || usual > 0);
    let is_table = first.fields.len() > 1;

    let earlier = sample
        .request
        .precedent
        .get()
        .filter(|earlier| have_same_names(&earlier.names, &first.fields));
    let likeness = compared.iter().copied().max().unwrap_or(Likeness::Unknown);
    let is_label =
        |row: &Row<'_>| below.iter().filter(|other| other.field(1) == row.field(1)).count() > 1;
    match likeness {
        _ if earlier.is_some_and(|earlier| earlier.chosen != [None; 2]) => First::Header,
        _ if earlier.is_some_and(|earlier| first.fields != earlier.names) => First::Either,
        _ if (usual > 1 && usual == compared.len())
            || (are_names && is_no_key)
            || (are_names && usual > 1 && (first.has("key") || likeness != Likeness::Alike)) =>
        {
            First::Header
        }
        // pandas and R give their row numbers no name.
        _ if are_names
            && is_blank(first.field(0))
            && most(below, |row| looks_numeric(row.field(0))) =>
        {
            First::Header
        }
        // Columns may be named by years, or by their numbers as in pandas.
        Likeness::Alike if is_table && usual > 0 && cells.iter().all(is_in_years) => First::Either,
        Likeness::Alike
            if is_table
                && cells.iter().all(is_counting)
                && !below.iter().any(|row| looks_numeric(row.field(0))) =>
        {
            First::Either
        }
        Likeness::Alike
            if are_names
                && usual > 0
                && compared.contains(&Likeness::AboveNumbers)
                && compared[0] != Likeness::Alike =>
        {
            First::Header
        }
        Likeness::Alike
            if are_names
                && compared.contains(&Likeness::AboveNumbers)
                && compared[0] != Likeness::Alike =>
        {
            First::Either
        }
        Likeness::Alike => First::Data,
        Likeness::AboveNumbers
            if are_names && usual == 0 && words(first.text).any(looks_numeric) =>
        {
            First::Either
        }
        Likeness::AboveNumbers if are_names && is_table && cells.len() > 1 => First::Header,
        Likeness::AboveNumbers if are_names && is_table && cells[0].0 > 0 => First::Header,
        Likeness::AboveNumbers | Likeness::Unlike if are_names && usual > 0 => First::Header,
        Likeness::AboveNumbers if is_table => First::Data,
        Likeness::AboveNumbers | Likeness::Unlike
            if are_names
                || looks_numeric(first.text)
                || words(first.text).count() > cells.len() =>
        {
            First::Either
        }
        _ if !are_names
            || below.is_empty()
            || (is_table && below.iter().any(|row| row.field(1) == first.field(1))) =>
        {
            First::Data
        }
        _ if is_usual_name(first.field(0)) => First::Either,
        // Labels come again and again, but the name of their column does not.
        _ if is_table && below.len() >= 20 && below.iter().all(is_label) => First::Either,
        _ => First::Data,
    }
}
