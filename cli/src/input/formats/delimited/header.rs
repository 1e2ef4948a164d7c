//! Telling a header, or a title above it, from data.

use retrieval::KeyType;
use retrieval::raw::{NumberType, quote};

use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::columns::{self, Chosen};
use crate::input::fields::key::parse_key;
use crate::input::fields::value::{looks_like_a_name, looks_numeric, parse_float};
use crate::input::record::Values;
use crate::input::request::Precedent;

/// How many rows may stand above a header.
pub const TITLE_ROWS: usize = 20;

impl<'a> Sample<'a> {
    /// The header row, if there is one.
    pub fn header<'r>(&self, rows: &'r [Row<'a>]) -> Result<Option<&'r Row<'a>>, String> {
        let (flags, Some(first)) = (self.flags, rows.first()) else { return Ok(None) };
        if let Some(name) = flags.names().next() {
            if flags.no_header {
                return Err(format!("with --no-header, no column is called {}", quote(name)));
            }
            let named = |row: &&Row<'_>| flags.names().all(|name| row.has(name));
            let header = rows.iter().take(TITLE_ROWS).find(named).unwrap_or(first);
            if header.line > first.line {
                self.request.note(&format!(
                    "the header is on line {}, and what is above it is skipped",
                    header.line
                ));
            }
            return Ok(Some(header));
        }
        if flags.no_header {
            return Ok(None);
        }
        let chosen = columns::choose(flags, self.schema, &[""; 0])?;
        if let Some(at) = self.header_below_title(rows, chosen) {
            let (title, header, skip) = (first.line, rows[at].line, rows[at].line - 1);
            return Err(format!(
                "line {title}: {} looks like a title above a header on line {header}, {}; if so, use --skip {skip} \
                 (and to store text as values, --values label)",
                quote(first.text),
                quote(rows[at].text),
            ));
        }
        let earlier = self
            .request
            .precedent
            .get()
            .filter(|earlier| columns::have_same_names(&earlier.names, &first.fields));
        if let [only] = rows
            && !flags.header
            && earlier.is_none()
            && self.is_lone_header(only, chosen)
        {
            let text = quote(only.text);
            if self.request.is_alone {
                return Err(format!(
                    "line {}: there are no rows, only what looks like a header: {text} (if it is data, its value is no number: see --values label)",
                    only.line
                ));
            }
            self.request.note(&format!("it has no rows, only a header: {text}"));
            return Ok(Some(only));
        }
        if self.is_header(rows, chosen) || earlier.is_some_and(|earlier| earlier.is_header) {
            if !flags.header {
                let (line, text) = (first.line, quote(first.text));
                self.request.note(&format!(
                    "line {line} is a header, and is skipped: {text} (--no-header keeps it)"
                ));
            }
            return Ok(Some(first));
        }
        if !flags.header
            && self.is_data(first, chosen).is_none()
            && self.may_be_header(rows, chosen)
        {
            self.request.note(&format!(
                "line {} is read as data: {} (--header skips it)",
                first.line,
                quote(first.text)
            ));
            let names = first.fields.iter().map(|field| field.to_vec()).collect();
            _ = self.request.precedent.set(Precedent {
                file: self.request.name.into(),
                names,
                is_header: false,
                chosen: [None; 2],
            });
            if let Some(earlier) = earlier.filter(|earlier| earlier.file != self.request.name) {
                let text = format!(
                    "{} has the same fields as the first row of {}, so both look like headers, but are read as data (--header skips them, and matches the columns by name)",
                    quote(first.text),
                    earlier.file
                );
                self.request.doubt("same first rows", first.line, &text);
            }
        }
        Ok(flags.header.then_some(first))
    }

    /// Whether the only row of a file is a header: it cannot be data, and has nothing but names.
    fn is_lone_header(&self, row: &Row<'_>, chosen: Chosen) -> bool {
        let has_columns = chosen.value.is_some_and(|value| value < row.fields.len());
        let is_unrecognised = !self.is_header(std::slice::from_ref(row), chosen)
            && self.is_data(row, chosen) == Some(false);
        has_columns
            && is_unrecognised
            && !self.request.eager
            && row.fields.iter().all(|field| looks_like_a_name(field))
    }

    /// Whether a row is data, where the types of its key and value can tell.
    fn is_data(&self, row: &Row<'_>, chosen: Chosen) -> Option<bool> {
        match (self.schema.values, chosen.value) {
            (values, Some(value)) if values.are_numbers() => {
                let field = row.field(value);
                Some(
                    looks_numeric(field)
                        || (values.are_floats() && parse_float(field, NumberType::Float64).is_ok()),
                )
            }
            (_, Some(value)) if value >= row.fields.len() => Some(false),
            _ if self.schema.key_type == KeyType::Bytes => None,
            _ => Some(parse_key(row.field(chosen.key), self.schema, &mut Vec::new()).is_ok()),
        }
    }

    /// Whether the first of `rows` is a header. Skipping data would lose a key, so in doubt it is not.
    fn is_header(&self, rows: &[Row<'_>], chosen: Chosen) -> bool {
        let [row, below @ ..] = rows else { return false };
        let has_number = row.fields.iter().any(|field| looks_numeric(field));
        let plainly_named = match self.schema.values {
            Values::None if self.request.is_partitioned => {
                (row.has("key") || row.has("value")) && !has_number
            }
            Values::None => row.has("key") && row.fields.len() > 1 && !has_number,
            _ => row.has("key") && (row.has("value") || row.has("label")),
        };
        let typed = chosen.value.filter(|_| self.schema.values.are_numbers());
        let column = typed.unwrap_or(chosen.key);
        plainly_named
            || (self.is_data(row, chosen) == Some(false)
                && looks_like_a_name(row.field(column))
                && chosen.value.is_none_or(|value| value < row.fields.len())
                && below
                    .first()
                    .is_some_and(|next| next.fields.len() >= row.fields.len() || !has_number)
                && below.iter().any(|row| {
                    row.field(column).iter().any(u8::is_ascii_digit)
                        || self.is_data(row, chosen) == Some(true)
                }))
    }

    /// The place of a header that is not the first row, has no data above it, and mostly data below.
    fn header_below_title(&self, rows: &[Row<'_>], chosen: Chosen) -> Option<usize> {
        let is_data = |row: &&Row<'_>| self.is_data(row, chosen) == Some(true);
        let candidates = (1..rows.len().min(TITLE_ROWS)).take_while(|&at| !is_data(&&rows[at - 1]));
        let at = candidates.filter(|&at| self.is_header(&rows[at..], chosen)).last()?;
        let below = &rows[at + 1..];
        let typed = self.is_data(&rows[at], chosen).is_some();
        (!typed || 2 * below.iter().filter(is_data).count() > below.len()).then_some(at)
    }

    /// Where types cannot tell, a header is kept as a key, which loses nothing. This says whether the
    /// user should hear of that. If the label of the first row comes again, the row is plainly data.
    fn may_be_header(&self, rows: &[Row<'_>], chosen: Chosen) -> bool {
        let recurs = |value: usize, at: usize| {
            rows[at + 1..].iter().any(|row| row.field(value) == rows[at].field(value))
        };
        chosen.value.is_none_or(|value| !recurs(value, 0))
            && rows[0].fields.iter().all(|field| looks_like_a_name(field))
    }
}
