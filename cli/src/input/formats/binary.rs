//! Records of a fixed width.

use retrieval::raw::Spelling;

use crate::input::fields::records::Records;
use crate::input::fields::value::fitting;
use crate::input::flags::Flags;
use crate::input::record::{Key, Record, Schema, Value, Values};

#[derive(Clone, Copy, Debug)]
pub struct Widths {
    key: usize,
    value: usize,
}

impl Widths {
    pub fn new(flags: &Flags, schema: Schema) -> Self {
        let value = flags.value_bytes.unwrap_or(if schema.values == Values::None { 0 } else { 8 });
        Self { key: flags.key_bytes.unwrap_or(8) as usize, value: value as usize }
    }

    pub fn record(self) -> usize {
        self.key + self.value
    }

    #[inline(always)]
    pub fn parse(
        self,
        bytes: &[u8],
        records: &mut Records<'_, impl FnMut(Record<'_>)>,
    ) -> Result<(), String> {
        let Schema { key_type, values } = records.schema;
        for record in bytes.chunks_exact(self.record()) {
            let (key, value) = record.split_at(self.key);
            let key = match key_type.spelling() {
                Spelling::Integer => Key::Integer(little_endian(key)),
                Spelling::Verbatim | Spelling::Hexadecimal => Key::Bytes(key),
            };
            let value = match values {
                Values::Numbers(bits) => Value::Number(fitting(little_endian(value), bits)?),
                // The flags were checked: binary records have no labels.
                Values::None | Values::Labels => Value::None,
            };
            records.ready(key, value);
            records.line += 1;
        }
        Ok(())
    }
}

#[inline(always)]
fn little_endian(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(word) => u64::from_le_bytes(word),
        Err(_) => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
