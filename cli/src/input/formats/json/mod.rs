//! JSON: a record on each line, or in each element or member of a document. A record is an object, an
//! array, or a key by itself.

mod doubts;
mod record;
pub mod shape;

use std::borrow::Cow;

use anyhow::{Error, Result};
use retrieval::raw::Spelling;

use self::record::{Fields, Wanted};
use super::lines::each_line;
use crate::input::cutting::content::Content;
use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::document::{DocumentCutter, Level};
use crate::input::cutting::sample::{Finding, SAMPLE_ROWS, Sample};
use crate::input::fields::columns;
use crate::input::fields::manner::Manner;
use crate::input::fields::records::Records;
use crate::input::fields::text::{has, is_blank, trim};
use crate::input::fields::typed::Field;
use crate::input::flags::Column;
use crate::input::record::{Record, Values};
use crate::input::request::Request;
use crate::input::source::stream::Stream;

/// The fields of the key and the value, as found in the first record.
pub struct Json {
    pub dialect: Dialect,
    /// `None` for JSON Lines.
    pub level: Option<Level>,
    /// Whether the value of a member is one field even if it is an object, as it is for a map.
    keeps_members_whole: bool,
    key: Wanted,
    /// The other fields of the key, and the earlier ones of the value.
    further: Vec<Wanted>,
    value: Option<Wanted>,
}

/// Whether a line is an object or an array.
pub fn is_record(line: &[u8]) -> bool {
    matches!(trim(line).first(), Some(b'{' | b'[')) && Fields::parse(line).is_ok()
}

pub fn sniff(sample: &Sample<'_>) -> Result<Finding<Json>, String> {
    let (request, dialect) = (sample.request, Dialect { escapes: false, ..sample.lines });
    request.describe("format", "JSON Lines");
    request.refuse(sample.flags.for_delimited_text(), "JSON")?;
    let rows = Vec::from_iter(sample.rows(dialect).iter().map(|row| (row.line, row.text)));
    Json::choose(&rows, dialect, None, request)
}

pub fn open_document(
    text: Stream,
    level: Level,
    request: &Request<'_>,
) -> Result<(DocumentCutter, Finding<Json>)> {
    let format = match level {
        Level::Values => "JSON, with one record after another",
        Level::Elements => "a JSON array",
        Level::Members => "a JSON object, whose names are column 1",
    };
    request.describe("format", format);
    let unusable =
        request.flags.for_delimited_text().or(request.flags.keep_blank.then_some("--keep-blank"));
    request.refuse(unusable, "a JSON document").map_err(Error::msg)?;
    let mut cutter = DocumentCutter::new(text, level);
    let content = cutter.peek()?;
    let first = content
        .spans
        .iter()
        .take(SAMPLE_ROWS)
        .map(|span| (span.line, &content.bytes()[span.bytes.clone()]));
    let finding = Json::choose(&Vec::from_iter(first), Dialect::default(), Some(level), request)
        .map_err(Error::msg)?;
    Ok((cutter, finding))
}

impl Json {
    /// Chooses the fields from the first records, which are given with their lines.
    fn choose(
        first: &[(u64, &[u8])],
        dialect: Dialect,
        level: Option<Level>,
        request: &Request<'_>,
    ) -> Result<Finding<Self>, String> {
        let (flags, is_map) = (request.flags, request.schema.values == Values::Bytes);
        let keeps_members_whole = is_map
            && flags.value().is_none()
            && flags.key().is_none_or(|key| *key == Column::Index(0));
        let (key, further, value) = Default::default();
        let mut json = Self { dialect, level, keeps_members_whole, key, further, value };
        // Any record may lack a field, even the first.
        let has_names = |(_, text): &&(u64, &[u8])| {
            let names = json.fields(text).map(|fields| fields.names(request.schema.values));
            let has = |names: &[String], name| !columns::matches(names, name).is_empty();
            names.ok().is_none_or(|names| request.own_names().iter().all(|name| has(&names, name)))
        };
        let Some(&(line, text)) = first.iter().find(has_names).or(first.first()) else {
            return Ok(Finding { syntax: json, skip: 0, manner: Manner::default() });
        };
        let at_line = |problem| format!("line {line}: {problem}");
        let fields = json.fields(text).map_err(at_line)?;
        doubts::check(first, level, request)?;
        let names = fields.names(request.schema.values);
        // The names of a map are its keys, which needs no note.
        let width = if level == Some(Level::Members)
            && (flags.value().is_some() || !request.schema.has_values())
        {
            1
        } else {
            fields.0.len()
        };
        let chosen =
            columns::choose(request, &names, &Vec::from_iter(0..width)).map_err(at_line)?;
        // A name can reach a nested field, but a number counts only those of the record itself.
        let wanted = |index: usize, flag: Option<&Column>| {
            let is_named = fields
                .0
                .get(index)
                .map_or(!matches!(flag, Some(Column::Index(_))), |(name, _)| name.is_some());
            let name = names.get(index).filter(|_| is_named).cloned();
            Wanted { index, name, may_be_hex: is_map, takes_containers: false }
        };
        json.key = wanted(chosen.keys[0], flags.key());
        json.value = chosen
            .value
            .map(|value| Wanted { takes_containers: is_map, ..wanted(value, flags.value()) });
        let further = chosen.keys[1..].iter().zip(flags.further_columns()).enumerate();
        json.further = Vec::from_iter(further.map(|(at, (&index, flag))| Wanted {
            takes_containers: at >= flags.further_keys().len(),
            ..wanted(index, Some(flag))
        }));

        // A string is exact. Only a number can have become a float on its way.
        let number = |&(_, text): &(u64, &[u8])| {
            let key = json.fields(text).ok()?.text(&json.key, false).ok()??;
            Some(if has(text, &[b"\"", &*key, b"\""].concat()) {
                b"text".to_vec()
            } else {
                key.into_owned()
            })
        };
        let keys = Vec::from_iter(first.iter().filter_map(number));
        let manner = Manner {
            keep: request.keep(chosen.keys[0]),
            fixed: chosen.fixed,
            ..Manner::of_keys(&keys)
        };
        Ok(Finding { syntax: json, skip: 0, manner })
    }

    fn fields<'a>(&self, text: &'a [u8]) -> Result<Fields<'a>, String> {
        if self.level == Some(Level::Members) {
            Fields::parse_member(text, self.keeps_members_whole)
        } else {
            Fields::parse(text)
        }
    }

    pub fn parse(
        &self,
        content: &Content,
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        if self.level.is_some() {
            return content.spans.iter().try_for_each(|span| {
                records.line = span.line;
                records.locate(span.bytes.clone(), 1);
                self.record(&content.bytes()[span.bytes.clone()], records)
            });
        }
        each_line(content.bytes(), self.dialect, records, false, |records, line, _| {
            if is_blank(trim(line)) {
                records.blank();
                return Ok(());
            }
            self.record(line, records)
        })
    }

    #[inline(never)]
    fn record(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let (fields, schema) = (self.fields(text)?, records.schema);
        let is_whole = matches!(schema.values, Values::Numbers(_) | Values::Signed);
        let key = fields.text(&self.key, schema.key_type.spelling() == Spelling::Integer)?;
        let value = self
            .value
            .as_ref()
            .map_or(Ok(Some(Cow::default())), |value| fields.text(value, is_whole))?;
        let has_columns = !records.rules.flags.earlier_values().is_empty();
        let mut missing = |role, wanted: &Wanted| {
            records.missing(role, b"").map_err(|_| {
                format!("field {wanted} is null or absent; --missing skip leaves out such rows")
            })
        };
        let key = match (key, &value, &self.value) {
            (Some(_), None, Some(wanted)) if !has_columns => return missing("value", wanted),
            (Some(key), ..) => key,
            (None, ..) => return missing("key", &self.key),
        };
        if self.further.is_empty() {
            return records.text(&key, &value.unwrap_or_default());
        }
        let further = self.further.iter().map(|part| fields.text(part, false));
        let parts = [Ok(Some(key))].into_iter().chain(further).collect::<Result<Vec<_>, _>>()?;
        let parts = Vec::from_iter(
            parts.iter().map(|part| part.as_deref().map_or(Field::Null, Field::Text)),
        );
        records.fields(&parts, value.as_deref().map_or(Field::Null, Field::Text))
    }
}
