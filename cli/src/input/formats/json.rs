//! JSON Lines. A line is an object, an array, or a key by itself.

use std::borrow::Cow;
use std::fmt;

use retrieval::raw::quote;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::lines::{self, each_line};
use crate::input::cutting::sample::{Finding, Sample};
use crate::input::cutting::split::Dialect;
use crate::input::fields::columns::{self, Chosen};
use crate::input::fields::records::Records;
use crate::input::fields::text::trim;
use crate::input::record::Record;

/// The fields of the key and the value, as found on the first line.
pub struct JsonLines {
    pub dialect: Dialect,
    key: Wanted,
    value: Option<Wanted>,
}

/// Objects are read by name, so that the order of their fields does not matter, and arrays by index.
#[derive(Clone, Debug)]
struct Wanted {
    index: usize,
    name: Option<String>,
}

/// The fields of a line, in order. Only those of an object have names.
struct Line<'a>(Vec<(Option<Cow<'a, str>>, &'a RawValue)>);

impl<'a> Line<'a> {
    fn parse(line: &'a [u8]) -> Result<Self, String> {
        let unnamed = |values: Vec<&'a RawValue>| {
            Self(values.into_iter().map(|value| (None, value)).collect())
        };
        let line = trim(line);
        let parsed = match line.first() {
            Some(b'{') => serde_json::from_slice(line),
            Some(b'[') => serde_json::from_slice(line).map(unnamed),
            _ => serde_json::from_slice(line).map(|value| unnamed(vec![value])),
        };
        parsed.map_err(|error| {
            let cause = error.to_string().replace(" at line 1 column", " at column");
            let advice = match str::from_utf8(line) {
                Ok(_) => "each line must be one whole record, as `jq -c '.[]'` writes them",
                Err(_) => "it is not UTF-8: give its --encoding",
            };
            format!("{} is not JSON ({cause}); {advice}", quote(line))
        })
    }

    fn field(&self, field: &Wanted) -> Result<Cow<'a, [u8]>, String> {
        let describe = || field.name.as_ref().map_or(format!("{}", field.index + 1), quote);
        let wanted = |(index, (name, _)): &(usize, &(Option<Cow<str>>, _))| {
            name.as_deref() == field.name.as_deref() && (name.is_some() || *index == field.index)
        };
        let mut found = self.0.iter().enumerate().filter(wanted).map(|(_, (_, value))| value.get());
        let text: &'a str =
            found.next().ok_or_else(|| format!("there is no field {}", describe()))?;
        if found.next().is_some() {
            return Err(format!("there are two fields {}", describe()));
        }
        match text.as_bytes() {
            [b'"', content @ .., b'"'] if !content.contains(&b'\\') => Ok(content.into()),
            [b'"', ..] => serde_json::from_str(text)
                .map(|text: String| text.into_bytes().into())
                .map_err(|_| format!("field {} has an escape that is no character", describe())),
            [b'n' | b'{' | b'[', ..] => {
                Err(format!("field {} is {}, not a string or a number", describe(), quote(text)))
            }
            scalar => Ok(scalar.into()),
        }
    }
}

impl<'de> Deserialize<'de> for Line<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Line<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        /// Borrows a name unless it has escapes.
        #[derive(serde::Deserialize)]
        struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

        while let Some((Name(name), value)) = map.next_entry()? {
            self.0.push((Some(name), value));
        }
        Ok(self)
    }
}

/// Whether a line is an object or an array.
pub fn is_record(line: &[u8]) -> bool {
    matches!(trim(line).first(), Some(b'{' | b'[')) && Line::parse(line).is_ok()
}

pub fn sniff(sample: &Sample<'_>) -> Result<Finding<JsonLines>, String> {
    let first = &sample.rows(sample.lines)[0];
    JsonLines::choose(first.text, sample)
        .map_err(|problem| format!("line {}: {problem}", first.line))
}

impl JsonLines {
    /// Chooses the fields from the first line.
    fn choose(first: &[u8], sample: &Sample<'_>) -> Result<Finding<Self>, String> {
        let (flags, schema) = (sample.flags, sample.schema);
        let line = Line::parse(first)?;
        if line
            .0
            .first()
            .is_some_and(|(name, value)| name.is_none() && value.get().starts_with(['{', '[']))
        {
            return Err(
                "this is an array of records, not a record a line: pipe it through `jq -c '.[]'`"
                    .into(),
            );
        }
        let names = Vec::from_iter(line.0.iter().filter_map(|(name, _)| name.as_deref()));
        let chosen @ Chosen { key, value } = columns::choose(flags, schema, &names)?;
        // The fields of an object have no order to go by, so say which were taken even if there are no others.
        let usual = names.is_empty()
            || (names.get(key) == Some(&"key")
                && value.is_none_or(|value| names.get(value) == Some(&"value")));
        let note = match chosen.note(flags, line.0.len(), &names) {
            None if !usual
                && names.len() == 2
                && value.is_some()
                && flags.key.is_none()
                && flags.value.is_none() =>
            {
                Some(format!(
                    "{} is the key (--key and --value choose the fields)",
                    quote(names[key])
                ))
            }
            note => note,
        };
        let field =
            |index: usize| Wanted { index, name: names.get(index).map(|&name| name.into()) };
        let syntax = Self { dialect: sample.lines, key: field(key), value: value.map(field) };
        Ok(Finding { syntax, skip: 0, notes: Vec::from_iter(note) })
    }

    pub fn parse(
        &self,
        text: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        each_line(text, self.dialect, records, |records, line| {
            let lines::Line::Filled(line) = line else { return Ok(()) };
            let line = Line::parse(line)?;
            let value = self.value.as_ref().map(|value| line.field(value));
            records.text(&line.field(&self.key)?, &value.transpose()?.unwrap_or_default())
        })
    }
}
