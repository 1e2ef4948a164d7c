//! Turning the chosen fields of each row into a record.

use std::borrow::Cow;

use retrieval::KeyType;
use retrieval::raw::{NumberType, Spelling, quote};

use super::escapes::{NULL, unescape};
use super::key::parse_key;
use super::parsed::Parsed;
use super::text::trim;
use super::typed::Field;
use super::value::{fitting, parse_float, parse_signed, parse_value};
use crate::input::doubts::keys::{self, Context, Role};
use crate::input::record::{Key, Record, Schema, Value, Values};

/// What every record of one file has in common.
pub struct Rules {
    /// The name of the file, and what is counted in it: lines, or else records.
    pub name: String,
    pub unit: &'static str,
    pub schema: Schema,
    pub trim: bool,
    pub unescape: bool,
    pub keep_blank: bool,
    /// The key and the value, where a folder's name gives them. The file then gives one field at most, in
    /// the place of the key.
    pub fixed: [Option<Vec<u8>>; 2],
    pub context: Context,
}

impl Rules {
    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        format!("{}: {} {line}", self.name, self.unit)
    }

    /// A field without its escapes, if `--unescape` was given and it `is_text`.
    fn decode<'t>(&self, field: &'t [u8], is_text: bool) -> Result<Cow<'t, [u8]>, String> {
        match field {
            _ if !self.unescape => Ok(field.into()),
            NULL => Err("a key or a value is null (\\N)".into()),
            _ => Ok(if is_text { unescape(field) } else { field.into() }),
        }
    }
}

/// Takes the rows of one block from its format, and gives `visit` their records.
pub struct Records<'a, V> {
    pub rules: &'a Rules,
    pub schema: Schema,
    /// Unless this is set, a point in a value could stand between thousands.
    pub point_is_decimal: bool,
    /// Whether every row takes the slow way: it is unescaped, completed from a folder's name, or checked
    /// against each of the doubts.
    is_careful: bool,
    /// The format keeps this at the line of the row that it is giving.
    pub line: u64,
    /// Room for a decoded key, and for the text of a typed key and value.
    decoded: Vec<u8>,
    spelled: [Vec<u8>; 2],
    pub parsed: Parsed,
    visit: V,
}

impl<'a, V: FnMut(Record<'_>)> Records<'a, V> {
    #[inline(always)]
    pub fn new(rules: &'a Rules, line: u64, visit: V) -> Self {
        let (is_careful, (decoded, spelled, parsed)) =
            (rules.fixed != [None, None], Default::default());
        Self {
            rules,
            schema: rules.schema,
            point_is_decimal: true,
            is_careful,
            line,
            decoded,
            spelled,
            parsed,
            visit,
        }
    }

    /// Looks at the text of the whole block once, which spares the rows of an ordinary one the slow way.
    pub fn survey(&mut self, text: &[u8]) {
        let has_text = self.schema.is_verbatim() || self.schema.values.are_text();
        self.is_careful |= (self.rules.unescape && text.contains(&b'\\'))
            || (has_text && self.rules.context.may_have_doubts(text));
    }

    /// Takes a row whose key and value are ready.
    #[inline(always)]
    pub fn ready(&mut self, key: Key<'_>, value: Value<'_>) {
        (self.visit)(Record { line: self.line, key, value, is_blank: false });
        self.parsed.records += 1;
    }

    /// Takes a row of text. The value is ignored unless one is wanted.
    #[inline(always)]
    pub fn text(&mut self, key: &[u8], value: &[u8]) -> Result<(), String> {
        if self.is_careful {
            self.text_carefully(key, value)
        } else {
            self.plain_text::<false>(key, value)
        }
    }

    /// The key type and the width of the values, if rows may be given to [`pair`](Self::pair).
    pub fn plain_pairs(&self) -> Option<(KeyType, u32)> {
        match self.schema.values {
            Values::Numbers(bits) if !self.is_careful => Some((self.schema.key_type, bits)),
            _ => None,
        }
    }

    /// As [`text`](Self::text), for a caller that knows the key type at compile time. It is not hexadecimal.
    #[inline(always)]
    pub fn pair(
        &mut self,
        key_type: KeyType,
        bits: u32,
        [mut key, value]: [&[u8]; 2],
    ) -> Result<(), String> {
        if key_type == KeyType::Bytes {
            key = self.checked::<false>(Role::Key, key);
        }
        let value = Value::unsigned(parse_value(value, bits, self.point_is_decimal)?);
        let key = parse_key(key, Schema { key_type, ..self.schema }, &mut self.decoded)?;
        (self.visit)(Record { line: self.line, key, value, is_blank: false });
        self.parsed.records += 1;
        Ok(())
    }

    #[inline(never)]
    fn text_carefully(&mut self, key: &[u8], value: &[u8]) -> Result<(), String> {
        let rules = self.rules;
        let decode = |text, is_text| rules.decode(text, is_text);
        let (key, value) = match &rules.fixed {
            [None, None] => (decode(key, self.schema.is_verbatim())?, decode(value, true)?),
            [None, Some(value)] => (decode(key, self.schema.is_verbatim())?, value.into()),
            [Some(fixed), None] => (fixed.into(), decode(key, true)?),
            [Some(key), Some(value)] => (key.into(), value.into()),
        };
        self.plain_text::<true>(&key, &value)
    }

    #[inline(always)]
    fn plain_text<const CAREFUL: bool>(
        &mut self,
        mut key: &[u8],
        value: &[u8],
    ) -> Result<(), String> {
        if self.schema.is_verbatim() {
            key = self.checked::<CAREFUL>(Role::Key, key);
        }
        let value = self.value::<CAREFUL>(value)?;
        let (text, key) = (key, parse_key(key, self.schema, &mut self.decoded)?);
        let has_other_length = self.schema.key_type.spelling() == Spelling::Hexadecimal
            && !self.rules.context.has_usual_length(key);
        (self.visit)(Record { line: self.line, key, value, is_blank: false });
        self.parsed.records += 1;
        if has_other_length {
            self.doubt(keys::OTHER_LENGTH, "the key", text);
        }
        Ok(())
    }

    /// Takes a row of typed fields. Where a field's type is not the one that is wanted, its text counts,
    /// so that the file gives the keys that its CSV export would.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    pub fn typed(&mut self, key: Field<'_>, value: Field<'_>) -> Result<(), String> {
        let [mut key_room, mut value_room] = std::mem::take(&mut self.spelled);
        let [fixed_key, fixed_value] =
            self.rules.fixed.each_ref().map(|text| text.as_deref().map(Field::Text));
        let (key, value) = (
            fixed_key.unwrap_or(key),
            fixed_value.unwrap_or(if fixed_key.is_some() { key } else { value }),
        );
        let value = self.typed_value(value, &mut value_room)?;
        key.check_as_key()?;
        let mut decoded = std::mem::take(&mut self.decoded);
        let parsed = match (self.schema.key_type.spelling(), key) {
            // As in the library, a negative key is its two's complement.
            (Spelling::Integer, Field::Signed(number)) => Key::Integer(number as u64),
            (Spelling::Integer, Field::Unsigned(number)) => Key::Integer(number),
            (Spelling::Hexadecimal, Field::Bytes(bytes @ [_, ..])) => {
                if keys::is_hexadecimal_text(bytes) {
                    self.doubt(keys::UNDECODED, "the key", bytes);
                }
                Key::Bytes(bytes)
            }
            (Spelling::Verbatim, Field::Bytes(bytes))
                if !self.rules.trim && str::from_utf8(bytes).is_err() =>
            {
                Key::Bytes(bytes)
            }
            (Spelling::Verbatim, _) => {
                Key::Bytes(self.checked::<false>(Role::Key, key.spelled(&mut key_room)))
            }
            _ => parse_key(key.spelled(&mut key_room), self.schema, &mut decoded)?,
        };
        self.ready(parsed, value);
        (self.spelled, self.decoded) = ([key_room, value_room], decoded);
        Ok(())
    }

    #[inline(always)]
    fn typed_value<'t>(
        &mut self,
        field: Field<'t>,
        room: &'t mut Vec<u8>,
    ) -> Result<Value<'t>, String> {
        match (self.schema.values, field.as_value(self.schema.values)) {
            (Values::Numbers(bits), Some(Value::Number(number, _))) => {
                fitting(number, bits).map(Value::unsigned)
            }
            (_, Some(value)) => Ok(value),
            (Values::Bytes, None) if matches!(field, Field::Bytes(_)) => {
                Ok(Value::Bytes(field.spelled(room)))
            }
            (_, None) => self.value::<false>(field.spelled(room)),
        }
    }

    /// Takes a row, of text or typed, whose key has several parts.
    #[inline(never)]
    pub fn joined<'t>(
        &mut self,
        parts: impl Iterator<Item = Field<'t>>,
        value: Field<'_>,
    ) -> Result<(), String> {
        let (rules, [mut key, mut room]) = (self.rules, std::mem::take(&mut self.spelled));
        key.clear();
        for part in parts {
            part.check_as_key()?;
            let text = rules.decode(part.spelled(&mut room), true)?;
            // An empty part is ordinary, where an empty key is not.
            let text = if text.is_empty() {
                &text[..]
            } else {
                self.inspect(Role::Key, &text, self.is_careful)
            };
            if text.contains(&b'\t') {
                return Err(format!(
                    "{} has a tab, which also joins the columns of the key",
                    quote(text)
                ));
            }
            key.extend_from_slice(text);
            key.push(b'\t');
        }
        key.pop();
        let decoded = match (&rules.fixed[1], value) {
            (Some(fixed), _) => Some(fixed.into()),
            (None, Field::Text(text)) => Some(rules.decode(text, true)?),
            (None, _) => None,
        };
        let value = self.typed_value(decoded.as_deref().map_or(value, Field::Text), &mut room)?;
        self.ready(Key::Bytes(&key), value);
        self.spelled = [key, room];
        Ok(())
    }

    /// Takes a row that has no key. It is skipped, unless `--keep-blank` was given.
    pub fn blank(&mut self) {
        if self.rules.keep_blank {
            (self.visit)(Record {
                line: self.line,
                key: Key::Bytes(b""),
                value: Value::None,
                is_blank: true,
            });
            self.parsed.records += 1;
        } else {
            self.parsed.first_blank.get_or_insert((self.line, self.parsed.records));
        }
    }

    #[inline(always)]
    fn value<'t, const CAREFUL: bool>(&mut self, text: &'t [u8]) -> Result<Value<'t>, String> {
        match self.schema.values {
            Values::None => Ok(Value::None),
            Values::Numbers(bits) => {
                parse_value(text, bits, self.point_is_decimal).map(Value::unsigned)
            }
            Values::Signed => parse_signed(text, self.point_is_decimal).map(Value::signed),
            Values::Float32 => Ok(Value::Number(parse_float(text, false)?, NumberType::Float32)),
            Values::Float64 => Ok(Value::Number(parse_float(text, true)?, NumberType::Float64)),
            Values::Bytes => Ok(Value::Bytes(self.checked::<CAREFUL>(Role::Value, text))),
            Values::Labels => str::from_utf8(self.checked::<CAREFUL>(Role::Label, text))
                .map(Value::Label)
                .map_err(|_| {
                    format!("the label {} is not UTF-8: give the file's --encoding", quote(text))
                }),
        }
    }

    /// A key, a label or a map's value, trimmed if that was asked for. Anything unusual is checked for doubts.
    #[inline(always)]
    fn checked<'t, const CAREFUL: bool>(&mut self, role: Role, text: &'t [u8]) -> &'t [u8] {
        if !CAREFUL && keys::has_plain_ends(text) {
            text
        } else {
            self.inspect(role, text, CAREFUL)
        }
    }

    #[inline(never)]
    fn inspect<'t>(&mut self, role: Role, whole: &'t [u8], is_careful: bool) -> &'t [u8] {
        let trimmed = trim(whole);
        let text = if self.rules.trim { trimmed } else { whole };
        // Most text in other scripts comes here too, and has nothing unusual at its ends.
        if role == Role::Value && self.rules.unescape {
            // What was escaped is meant as it stands.
            return text;
        }
        if is_careful
            || trimmed.len() < text.len()
            || text.first().is_none_or(|first| keys::TELLING_STARTS.contains(first))
        {
            for explanation in keys::doubts(&self.rules.context, role, text) {
                self.doubt(explanation, role.name(), text);
            }
        }
        text
    }

    /// Warns that `what`, which has this `text`, could be read in another way.
    #[cold]
    pub fn doubt(&mut self, explanation: &'static str, what: &str, text: &[u8]) {
        if !self.parsed.has_warning(explanation) {
            let place = self.rules.place(self.line);
            self.parsed
                .add_warning(explanation, format!("{place}: {what} {} {explanation}", quote(text)));
        }
    }
}
