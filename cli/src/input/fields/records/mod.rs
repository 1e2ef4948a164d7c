//! Turning the chosen fields of each row into a record.

mod parts;

use retrieval::KeyType;
use retrieval::raw::{NumberType, Spelling, quote};

use super::key::parse_key;
use super::parsed::Parsed;
use super::rules::Rules;
use super::text::trim;
use super::value::{may_have_thousands, parse_float, parse_signed, parse_value};
use crate::input::doubts::keys::{self, Role};
use crate::input::record::{Key, Record, Schema, Value, Values};

/// Takes the rows of one block from its format, and gives `visit` their records.
pub struct Records<'a, V> {
    pub rules: &'a Rules,
    pub schema: Schema,
    /// Unless this is set, a point in a value could stand between thousands.
    pub point_is_decimal: bool,
    /// Whether the delimiter suggests that a comma is the decimal mark.
    pub comma_is_likely: bool,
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
            comma_is_likely: false,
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
            Values::Float32 => self.float(text, NumberType::Float32),
            Values::Float64 => self.float(text, NumberType::Float64),
            Values::Bytes => Ok(Value::Bytes(self.checked::<CAREFUL>(Role::Value, text))),
            Values::Labels => str::from_utf8(self.checked::<CAREFUL>(Role::Label, text))
                .map(Value::Label)
                .map_err(|_| {
                    format!("the label {} is not UTF-8: give the file's --encoding", quote(text))
                }),
        }
    }

    #[inline(never)]
    fn float(&mut self, text: &[u8], number_type: NumberType) -> Result<Value<'static>, String> {
        let bits = parse_float(text, number_type)?;
        if self.comma_is_likely && may_have_thousands(text) {
            self.doubt(keys::THOUSANDS, "the value", text);
        }
        Ok(Value::Number(bits, number_type))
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
        // A value that was escaped is meant as it stands.
        if role == Role::Value && self.rules.unescape {
            return text;
        }
        // Most text in other scripts comes here too, and has nothing unusual at its ends.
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
