//! One JSON record, and the text of its fields.

use std::borrow::Cow;
use std::fmt;

use retrieval::raw::quote;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::input::fields::text::trim;
use crate::input::record::Values;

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

/// The fields of a record, in order. Only those of an object have names.
pub struct Fields<'a>(pub Vec<(Option<Cow<'a, str>>, &'a RawValue)>);

pub fn is_container(value: &RawValue) -> bool {
    value.get().starts_with(['{', '['])
}

impl<'a> Fields<'a> {
    /// Reads an object, an array, or a value by itself.
    pub fn parse(text: &'a [u8]) -> Result<Self, String> {
        let unnamed = |values: Vec<&'a RawValue>| {
            Self(values.into_iter().map(|value| (None, value)).collect())
        };
        let text = trim(text);
        let parsed = match text.first() {
            Some(b'{') => serde_json::from_slice(text),
            Some(b'[') => serde_json::from_slice(text).map(unnamed),
            _ => serde_json::from_slice(text).map(|value| unnamed(vec![value])),
        };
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
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok())?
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

    /// The text of a field. If a number `is_wanted`, one that is exactly whole is given in plain digits.
    pub fn text(&self, wanted: &Wanted, number_is_wanted: bool) -> Result<Cow<'a, [u8]>, String> {
        let describe = || wanted.name.as_ref().map_or(format!("{}", wanted.index + 1), quote);
        let found = match &wanted.name {
            Some(name) => {
                self.named(name).map_err(|()| format!("there are two fields {}", describe()))?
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
                .map(Cow::from)
                .map_err(|_| format!("field \"{name}_hex\" is not hexadecimal"));
        }
        let text = found.ok_or_else(|| format!("there is no field {}", describe()))?.get();
        match text.as_bytes() {
            [b'"', content @ .., b'"'] if !content.contains(&b'\\') => Ok(content.into()),
            [b'"', ..] => serde_json::from_str(text)
                .map(|text: String| text.into_bytes().into())
                .map_err(|_| format!("field {} has an escape that is no character", describe())),
            [b'{' | b'[', ..] if wanted.takes_containers => Ok(text.as_bytes().into()),
            [first @ (b'n' | b'{' | b'['), ..] => {
                let advice = match first {
                    b'{' => " (a dotted name, as in --key a.b, reaches into it)",
                    b'[' => {
                        "; if it is the list of records, pipe the file through `jq -c '.NAME[]'`"
                    }
                    _ => "",
                };
                Err(format!(
                    "field {} is {}, not a string or a number{advice}",
                    describe(),
                    quote(text)
                ))
            }
            scalar => Ok(number_is_wanted
                .then(|| without_exponent(text))
                .flatten()
                .map_or(scalar.into(), |digits| digits.into_bytes().into())),
        }
    }
}

/// A number with an exponent in plain digits, if it is exactly whole and not absurdly large.
fn without_exponent(number: &str) -> Option<String> {
    let (mantissa, exponent) = number.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, zeros) = (
        format!("{whole}{fraction}"),
        i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64,
    );
    match zeros {
        0..=20 => Some(digits + &"0".repeat(zeros as usize)),
        _ if zeros < 0 && zeros.unsigned_abs() < digits.len() as u64 => {
            digits.strip_suffix(&"0".repeat(-zeros as usize)).map(Into::into)
        }
        _ => None,
    }
}

fn not_json(text: &[u8], cause: &str) -> String {
    let advice =
        if str::from_utf8(text).is_ok() { "" } else { "; it is not UTF-8: give its --encoding" };
    format!(
        "{} is not JSON ({}){advice}",
        quote(text),
        cause.replace(" at line 1 column", " at column")
    )
}

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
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
