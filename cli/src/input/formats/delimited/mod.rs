//! Text with a delimiter between its columns, such as TSV and CSV.

pub mod delimiter;
mod header;
mod rows;

use retrieval::raw::quote;

use self::delimiter::Hint;
pub use self::rows::Delimited;
use self::rows::Header;
use crate::input::cutting::sample::{Finding, Sample};
use crate::input::doubts::start::{self, Stage};
use crate::input::fields::columns::{self, Named};
use crate::input::flags::{Column, Delimiter};

pub fn sniff(sample: &Sample<'_>, hint: Hint) -> Result<Finding<Delimited>, String> {
    let (request, flags, first) = (sample.request, sample.flags, &sample.rows(sample.lines)[0]);
    // Excel's way of naming the delimiter.
    let declared = if let &[b's', b'e', b'p', b'=', delimiter] = first.text {
        Some(Delimiter::Byte(delimiter))
    } else {
        None
    };
    let dialect = match flags.delimiter.or(declared) {
        Some(delimiter) => sample.dialect(hint, delimiter),
        None => sample.best_dialect(hint),
    };
    request.describe(
        "format",
        if dialect.quoted { "columns, which may be in quotes" } else { "columns, without quoting" },
    );
    request.describe("delimiter", dialect.delimiter_name());

    let rows = sample.rows(dialect);
    let rows = &rows[usize::from(declared.is_some()).min(rows.len())..];
    let header = sample.header(rows)?;
    request.describe(
        "header",
        header.map_or("none".into(), |header| {
            format!("line {}, {}", header.line, quote(header.text))
        }),
    );
    let (names, line) =
        (header.map_or(&[][..], |header| &header.fields), header.unwrap_or(first).line);
    let chosen = columns::choose_alike(request, Named { names, line, is_ordered: true })
        .map_err(|problem| format!("line {line}: {problem}"))?;
    chosen.describe(request, names);
    let count = header.or(rows.first()).map_or(usize::MAX, |row| row.fields.len());
    chosen
        .note(flags, if rows.is_empty() { 0 } else { count }, names)
        .inspect(|note| request.note(note));
    if flags.key().is_none() && chosen.key == 0 {
        start::check(Stage::FirstColumn, sample, rows);
    }

    // A user who picks the last wanted column by its number does not care what stands to its right.
    let last = if chosen.value.is_some() { flags.value.as_ref() } else { flags.key_columns.last() };
    let is_guessed_at_spaces = dialect.runs && flags.delimiter.is_none();
    // After a digest comes the name of a file, which may have spaces of its own.
    let is_digests = is_guessed_at_spaces && chosen.value.is_none() && !sample.schema.is_verbatim();
    let strict = !is_digests
        && (dialect.quoted || is_guessed_at_spaces || !matches!(last, Some(Column::Index(_))));
    let below = rows.iter().filter(|row| header.is_none_or(|header| row.line > header.line));
    Ok(Finding {
        syntax: Delimited {
            dialect,
            key: chosen.key,
            further_keys: columns::further_keys(flags, names)?,
            keeps_blank_fields: request.is_dump(),
            value: chosen.value,
            columns: count,
            strict,
            header: Header::new(names),
        },
        skip: header.map_or(declared.map_or(0, |_| first.end), |header| header.end),
        keys: below.map(|row| row.field(chosen.key).into()).collect(),
    })
}
