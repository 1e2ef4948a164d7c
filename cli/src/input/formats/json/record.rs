//! One JSON record, and the text of its fields.

use std::borrow::Cow;
use std::fmt;

use retrieval::raw::quote;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::input::fields::numbers::EXACT;
use crate::input::fields::text::{has, trim};
use crate::input::record::{MOST_COLUMNS, Values};

/// Dotted names are offered for fields this many objects deep.
const DEEPEST_NAME: usize = 8;

/// A field to read. Objects are read by name, so that the order of their fields does not matter, and
/// arrays by index.
#[derive(Default)]
pub struct Wanted {
    pub index: usize,
    pub name: Option<String>,
    /// Whether it is for a map. If it is not UTF-8, `fusefn dump` has then put `_hex` after its name.
    pub may_be_hex: bool,
    /// Whether an object or an array counts as its text, as a map's value does.
    pub takes_containers: bool,
}

/// The fields of a record, in order, up to the limit on columns. Only those of an object have names.
pub struct Fields<'a>(pub Vec<(Option<Cow<'a, str>>, &'a RawValue)>);

pub fn is_container(value: &RawValue) -> bool {
    value.get().starts_with(['{', '['])
}

impl<'a> Fields<'a> {
    /// Reads an object, an array, or a value by itself.
    pub fn parse(text: &'a [u8]) -> Result<Self, String> {
        let text = trim(text);
        let line = str::from_utf8(text).map_err(|_| not_json(text, "a string has a stray byte"))?;
        let mut json = serde_json::Deserializer::from_str(line);
        let parsed = match text.first() {
            Some(b'{') => json.deserialize_map(Self(Vec::with_capacity(4))),
            Some(b'[') => json.deserialize_seq(Self(Vec::with_capacity(4))),
            _ => <&RawValue>::deserialize(&mut json).map(|value| Self(vec![(None, value)])),
        };
        let parsed = parsed.and_then(|fields| json.end().map(|()| fields));
        parsed.map_err(|error| not_json(text, &error.to_string()))
    }

    /// Reads a member of an object. Its name is the first field. Its value is the second or, if that is an
    /// object and is not to be kept `whole`, gives the others.
    pub fn parse_member(text: &'a [u8], whole: bool) -> Result<Self, String> {
        let mut values = serde_json::Deserializer::from_slice(text).into_iter::<&RawValue>();
        let name = values.next().and_then(Result::ok).filter(|name| name.get().starts_with('"'));
        let (Some(name), [b':', rest @ ..]) =
            (name, text[values.byte_offset()..].trim_ascii_start())
        else {
            return Err(not_json(text, "a name in quotes and a colon must come first"));
        };
        let value: &RawValue =
            serde_json::from_slice(rest).map_err(|error| not_json(text, &error.to_string()))?;
        let mut fields =
            Self::of_object(value).filter(|_| !whole).unwrap_or_else(|| Self(vec![(None, value)]));
        fields.0.insert(0, (None, name));
        Ok(fields)
    }

    fn of_object(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| Self::parse(value.get().as_bytes()).ok())?
    }

    /// The name of each field, and then a dotted name for each one within those. An array has none.
    pub fn names(&self, values: Values) -> Vec<String> {
        let mut names = Vec::from_iter(
            self.0.iter().map(|(name, _)| name.as_deref().unwrap_or_default().into()),
        );
        for plain in ["key", "value"].into_iter().filter(|_| values == Values::Bytes) {
            let place =
                names.iter().position(|name: &String| name.strip_suffix("_hex") == Some(plain));
            if let Some(place) = place.filter(|_| !names.iter().any(|name| name == plain)) {
                names[place] = plain.into();
            }
        }
        self.nested_names("", 0, &mut names);
        if self.0.iter().all(|(name, _)| name.is_none()) { Vec::new() } else { names }
    }

    fn nested_names(&self, prefix: &str, depth: usize, names: &mut Vec<String>) {
        for (name, value) in self.0.iter().filter(|_| depth < DEEPEST_NAME) {
            let (Some(name), Some(inner)) = (name, Self::of_object(value)) else { continue };
            // Long names times many fields could take any amount of memory.
            if prefix.len() + name.len() < 200 && names.len() < 1 << 12 {
                let prefix = format!("{prefix}{name}.");
                names.extend(
                    inner
                        .0
                        .iter()
                        .take(1 << 12)
                        .flat_map(|(name, _)| name)
                        .map(|name| format!("{prefix}{name}")),
                );
                inner.nested_names(&prefix, depth + 1, names);
            }
        }
    }

    /// The field with this name or, if it is dotted, the one that it reaches. Fails if there are two.
    fn named(&self, wanted: &str) -> Result<Option<&'a RawValue>, ()> {
        let mut same = self.0.iter().filter(|(name, _)| name.as_deref() == Some(wanted));
        if let Some((_, value)) = same.next() {
            return if same.next().is_some() { Err(()) } else { Ok(Some(value)) };
        }
        let within = self.0.iter().find_map(|(name, value)| {
            Some((
                wanted.strip_prefix(name.as_deref()?)?.strip_prefix('.')?,
                Self::of_object(value)?,
            ))
        });
        within.map_or(Ok(None), |(rest, inner)| inner.named(rest))
    }

    /// The text of a field, or `None` if it is null or absent. If a whole number `is_wanted`, it has no exponent.
    #[inline(always)]
    pub fn text(&self, wanted: &Wanted, is_wanted: bool) -> Result<Option<Cow<'a, [u8]>>, String> {
        let found = match &wanted.name {
            Some(name) => {
                self.named(name).map_err(|()| format!("there are two fields {wanted}"))?
            }
            None => {
                self.0.get(wanted.index).filter(|(name, _)| name.is_none()).map(|&(_, value)| value)
            }
        };
        if let (None, true, Some(name)) = (found, wanted.may_be_hex, &wanted.name)
            && let Ok(Some(digits)) = self.named(&format!("{name}_hex"))
        {
            let bytes = const_hex::decode(digits.get().trim_matches('"'));
            return bytes
                .map(|bytes| Some(bytes.into()))
                .map_err(|_| format!("field \"{name}_hex\" is not hexadecimal"));
        }
        let Some(text) = found.map(RawValue::get) else { return Ok(None) };
        Ok(Some(match text.as_bytes() {
            [b'"', content @ .., b'"'] if !content.contains(&b'\\') => content.into(),
            [b'"', ..] => {
                let text = serde_json::from_str::<String>(text)
                    .map_err(|_| format!("field {wanted} has an escape that is no character"))?;
                text.into_bytes().into()
            }
            b"null" => return Ok(None),
            [first @ (b'{' | b'['), ..] if !wanted.takes_containers => {
                let path = jq_path(wanted.name.as_deref().unwrap_or("NAME").split('.'));
                let each = if *first == b'[' { "[]" } else { "" };
                return Err(format!(
                    "field {wanted} is {}, not a string or a number; a dotted name such as a.b reaches one field in it, and for \
                     all of them, pipe in `jq -c '{path}{each}' FILE` with no --key",
                    quote(text)
                ));
            }
            scalar if is_wanted && scalar.iter().any(|byte| b"eE".contains(byte)) => {
                match text.parse::<f64>() {
                    Ok(number) if number.fract() == 0.0 && number.abs() < EXACT => {
                        (number as i64).to_string().into_bytes().into()
                    }
                    _ => scalar.into(),
                }
            }
            other => other.into(),
        }))
    }
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name.as_ref().map_or(format!("{}", self.index + 1), quote))
    }
}

/// How jq names a field. A name that a shell might act on is left for the user to fill in.
pub fn jq_path<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let is_plain =
        |name: &str| name.chars().all(|letter| letter.is_alphanumeric() || "_- ".contains(letter));
    names.map(|name| format!(".\"{}\"", if is_plain(name) { name } else { "NAME" })).collect()
}

fn not_json(text: &[u8], cause: &str) -> String {
    let advice = match () {
        () if str::from_utf8(text).is_err() => "; it is not UTF-8: give its --encoding",
        () if has(text, b"NaN") || has(text, b"Infinity") => {
            "; JSON has no NaN or Infinity, so quote them: pipe in `sed -E 's/([:,[] *)(NaN|-?Infinity)/\\1\"\\2\"/g' FILE`"
        }
        () => "",
    };
    format!(
        "{} is not JSON ({}){advice}",
        quote(text),
        cause.replace(" at line 1 column", " at column")
    )
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(value) = items.next_element()? {
            if self.0.len() < MOST_COLUMNS {
                self.0.push((None, value));
            }
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        /// Borrows a name unless it has escapes.
        #[derive(serde::Deserialize)]
        struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

        while let Some((Name(name), value)) = map.next_entry()? {
            if self.0.len() < MOST_COLUMNS {
                self.0.push((Some(name), value));
            }
        }
        Ok(self)
    }
}
