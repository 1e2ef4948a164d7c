//! The rows that are more than two fields of text: those of typed fields, and those whose key has several parts.

use retrieval::raw::{Parts, Spelling};

use super::Records;
use crate::input::doubts::keys::{self, Role};
use crate::input::fields::key::parse_key;
use crate::input::fields::typed::Field;
use crate::input::fields::value::fitting;
use crate::input::record::{Key, Record, Value, Values};

impl<V: FnMut(Record<'_>)> Records<'_, V> {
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
            (Spelling::Integer, Field::Signed(number)) => Key::Signed(number),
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
            (_, None) if self.is_careful => self.value::<true>(field.spelled(room)),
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
        let mut joined = Parts::new(&mut key);
        for part in parts {
            part.check_as_key()?;
            let text = rules.decode(part.spelled(&mut room), true)?;
            // An empty part is ordinary, where an empty key is not.
            let text = if text.is_empty() {
                &text[..]
            } else {
                self.inspect(Role::Key, &text, self.is_careful)
            };
            joined.next_part().extend_from_slice(text);
        }
        joined.finish()?;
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
}
