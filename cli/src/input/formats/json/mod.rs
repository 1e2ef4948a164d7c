//! JSON: a record on each line, or in each element or member of a document. A record is an object, an
//! array, or a key by itself.

mod record;
pub mod shape;

use anyhow::{Error, Result};
use retrieval::raw::{Spelling, quote};

use self::record::{Fields, Wanted, is_container};
use super::lines::each_line;
use crate::input::cutting::content::Content;
use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::document::{DocumentCutter, Level};
use crate::input::cutting::sample::{Finding, SAMPLE_ROWS, Sample};
use crate::input::fields::columns::{self, Named};
use crate::input::fields::records::Records;
use crate::input::fields::text::{is_blank, trim};
use crate::input::fields::typed::Field;
use crate::input::flags::Column;
use crate::input::record::{Record, Values};
use crate::input::request::Request;
use crate::input::source::stream::Stream;

/// The fields of the key and the value, as found in the first record.
pub struct Json {
    pub dialect: Dialect,
    /// `None` for JSON Lines.
    level: Option<Level>,
    /// Whether the value of a member is one field even if it is an object, as it is for a map.
    keeps_members_whole: bool,
    key: Wanted,
    /// The fields that are joined to the key.
    further_keys: Vec<Wanted>,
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
        let is_map = request.schema.values == Values::Bytes;
        let keeps_members_whole =
            is_map && request.flags.value.is_none() && request.flags.key().is_none();
        let mut json = Self {
            dialect,
            level,
            keeps_members_whole,
            key: Wanted::default(),
            further_keys: Vec::new(),
            value: None,
        };
        let Some(&(line, text)) = first.first() else {
            return Ok(Finding { syntax: json, skip: 0, keys: Vec::new() });
        };
        let (flags, at_line) = (request.flags, |problem| format!("line {line}: {problem}"));
        let fields = json.fields(text).map_err(at_line)?;
        let names = fields.names(request.schema.values);
        let chosen =
            columns::choose_alike(request, Named { names: &names, line, is_ordered: false })
                .map_err(at_line)?;
        chosen.describe(request, &names);
        // A name can reach a nested field, but a number counts only those of the record itself.
        let wanted = |index: usize, flag: Option<&Column>| {
            let is_named = fields
                .0
                .get(index)
                .map_or(!matches!(flag, Some(Column::Index(_))), |(name, _)| name.is_some());
            let name = names.get(index).filter(|_| is_named).cloned();
            Wanted { index, name, may_be_hex: is_map, takes_containers: false }
        };
        json.key = wanted(chosen.key, flags.key());
        json.value = chosen.value.map(|value| Wanted {
            takes_containers: is_map,
            ..wanted(value, flags.value.as_ref())
        });
        let further = columns::further_keys(flags, &names)?.into_iter().zip(flags.further_keys());
        json.further_keys = further.map(|(index, flag)| wanted(index, Some(flag))).collect();

        let holds_records = |&(_, text): &(u64, &[u8])| {
            json.fields(text).is_ok_and(|fields| {
                fields.0[1..].iter().any(|(name, value)| name.is_some() || is_container(value))
            })
        };
        if level != Some(Level::Members) {
            // The fields of an object have no order to go by, so say which were taken even if there are no others.
            let is_guess = fields.0.len() == 2
                && json.value.is_some()
                && flags.key().is_none()
                && flags.value.is_none();
            let guessed = json.key.name.as_ref().filter(|name| is_guess && *name != "key");
            let note = chosen.note(flags, fields.0.len(), &names).or(guessed.map(|name| {
                format!("{} is the key (--key and --value choose the fields)", quote(name))
            }));
            note.inspect(|note| request.note(note));
        } else if flags.names().next().is_none()
            && first.len() < SAMPLE_ROWS
            && first.iter().any(holds_records)
        {
            let text = "the names in the outermost object are the keys; if the records lie within it, pipe the file through `jq -c '.NAME[]'`, or `jq .NAME` for a map";
            request.doubt("nested JSON", line, text);
        } else if !names.is_empty() && json.value.is_some() && flags.value.is_none() {
            chosen.note(flags, fields.0.len(), &names).inspect(|note| request.note(note));
        }
        let key = |&(_, text): &(u64, &[u8])| {
            Some(json.fields(text).ok()?.text(&json.key, false).ok()?.into_owned())
        };
        Ok(Finding { keys: first.iter().filter_map(key).collect(), syntax: json, skip: 0 })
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
            records.survey(content.bytes());
            return content.spans.iter().try_for_each(|span| {
                records.line = span.line;
                self.record(&content.bytes()[span.bytes.clone()], records)
            });
        }
        each_line(content.bytes(), self.dialect, records, |records, line, _| {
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
        let value = self.value.as_ref().map(|value| {
            fields.text(value, matches!(schema.values, Values::Numbers(_) | Values::Signed))
        });
        let key = fields.text(&self.key, schema.key_type.spelling() == Spelling::Integer)?;
        let value = value.transpose()?.unwrap_or_default();
        if self.further_keys.is_empty() {
            return records.text(&key, &value);
        }
        let further = self.further_keys.iter().map(|part| fields.text(part, false));
        let parts = [Ok(key)].into_iter().chain(further).collect::<Result<Vec<_>, _>>()?;
        records.joined(parts.iter().map(|part| Field::Text(part)), Field::Text(&value))
    }
}
