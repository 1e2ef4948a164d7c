//! Turning the chosen fields of each row into a record, and noting what is odd about them.

use retrieval::raw::{Spelling, quote};

use super::key::parse_key;
use super::text::{is_clean, trim};
use super::typed::Field;
use super::value::{fitting, parse_value};
use crate::input::notes::Notes;
use crate::input::record::{Key, Record, Schema, Value, Values};

/// Something legal that may well be a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Oddity {
    OuterSpaces,
    NotUtf8,
    Quotes,
    StrayCr,
    Binary,
    OnlySpaces,
}

impl Oddity {
    fn explanation(self) -> &'static str {
        match self {
            Self::OuterSpaces => {
                "starts or ends with a space, which is kept (--trim removes such spaces)"
            }
            Self::NotUtf8 => "is not UTF-8, and its bytes are kept (--encoding converts them)",
            Self::Quotes => "is in quotes, which are kept (--format csv removes them)",
            Self::StrayCr => {
                "has a carriage return, which is kept, since other lines end in a line feed"
            }
            Self::Binary => "has a zero byte; if this is not text, give its --format or --encoding",
            Self::OnlySpaces => "is only spaces, and is skipped as blank",
        }
    }
}

/// What parsing a block came to.
#[derive(Default)]
pub struct Parsed {
    pub records: u64,
    /// The first line that was skipped as blank.
    pub first_blank: Option<u64>,
    /// The first of each kind, and its message.
    oddities: Vec<(Oddity, String)>,
}

impl Parsed {
    pub fn warn(&self, notes: &Notes) {
        self.oddities.iter().for_each(|(oddity, text)| notes.warn(oddity.explanation(), text));
    }
}

/// What every record of one file has in common.
pub struct Rules {
    /// The name of the file, and what is counted in it: lines, or else records.
    pub name: String,
    pub unit: &'static str,
    pub schema: Schema,
    pub trim: bool,
}

impl Rules {
    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        format!("{}: {} {line}", self.name, self.unit)
    }
}

/// Takes the rows of one block from its format, and gives `visit` their records.
pub struct Records<'a, V> {
    rules: &'a Rules,
    pub schema: Schema,
    pub trim: bool,
    /// Unless this is set, a point in a value could stand between thousands.
    pub point_is_decimal: bool,
    /// Whether some key may not be clean text, so that each has to be checked.
    suspect: bool,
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
        let (&Rules { schema, trim, .. }, (decoded, spelled, parsed)) = (rules, Default::default());
        Self {
            rules,
            schema,
            trim,
            point_is_decimal: true,
            suspect: false,
            line,
            decoded,
            spelled,
            parsed,
            visit,
        }
    }

    /// Looks at the text of the whole block once, which saves checking each key of a clean one.
    pub fn survey(&mut self, text: &[u8]) {
        self.suspect = self.schema.key_type.spelling() == Spelling::Verbatim && !is_clean(text);
    }

    /// Takes a row whose key and value are ready.
    #[inline(always)]
    pub fn ready(&mut self, key: Key<'_>, value: Value<'_>) {
        (self.visit)(Record { line: self.line, key, value });
        self.parsed.records += 1;
    }

    /// Takes a row of text. The value is ignored unless one is wanted.
    #[inline(always)]
    pub fn text(&mut self, key: &[u8], value: &[u8]) -> Result<(), String> {
        let (key, value) = (self.key_text(key), self.value(value)?);
        let key = parse_key(key, self.schema.key_type, &mut self.decoded)?;
        (self.visit)(Record { line: self.line, key, value });
        self.parsed.records += 1;
        Ok(())
    }

    /// Takes a row of typed fields. Where a field's type is not the one that is wanted, its text counts,
    /// so that the file gives the keys that its CSV export would.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    pub fn typed(&mut self, key: Field<'_>, value: Field<'_>) -> Result<(), String> {
        let [mut key_room, mut value_room] = std::mem::take(&mut self.spelled);
        let mut decoded = std::mem::take(&mut self.decoded);
        let value = match (self.schema.values, value.unsigned()) {
            (Values::Numbers(bits), Some(number)) => Value::Number(fitting(number, bits)?),
            _ => self.value(value.spelled(&mut value_room))?,
        };
        let key = match (self.schema.key_type.spelling(), key) {
            // As in the library, a negative key is its two's complement.
            (Spelling::Integer, Field::Signed(number)) => Key::Integer(number as u64),
            (Spelling::Integer, Field::Unsigned(number)) => Key::Integer(number),
            (Spelling::Hexadecimal, Field::Bytes(bytes @ [_, ..])) => Key::Bytes(bytes),
            _ => parse_key(
                self.key_text(key.spelled(&mut key_room)),
                self.schema.key_type,
                &mut decoded,
            )?,
        };
        self.ready(key, value);
        (self.spelled, self.decoded) = ([key_room, value_room], decoded);
        Ok(())
    }

    /// Takes note of a row that is skipped as blank.
    pub fn blank(&mut self) {
        self.parsed.first_blank.get_or_insert(self.line);
    }

    #[inline(always)]
    fn key_text<'t>(&mut self, key: &'t [u8]) -> &'t [u8] {
        if self.schema.key_type.spelling() != Spelling::Verbatim {
            return key;
        }
        let key = self.trimmed("the key", key);
        if self.suspect && !is_clean(key) {
            self.odd(
                if key.contains(&0) { Oddity::Binary } else { Oddity::NotUtf8 },
                "the key",
                key,
            );
        }
        key
    }

    #[inline(always)]
    fn value<'t>(&mut self, text: &'t [u8]) -> Result<Value<'t>, String> {
        match self.schema.values {
            Values::None => Ok(Value::None),
            Values::Numbers(bits) => {
                parse_value(text, bits, self.point_is_decimal).map(Value::Number)
            }
            Values::Labels => {
                str::from_utf8(self.trimmed("the label", text)).map(Value::Label).map_err(|_| {
                    format!("the label {} is not UTF-8: give the file's --encoding", quote(text))
                })
            }
        }
    }

    /// A key or a label, trimmed only if that was asked for.
    #[inline(always)]
    fn trimmed<'t>(&mut self, what: &str, text: &'t [u8]) -> &'t [u8] {
        let trimmed = trim(text);
        if self.trim {
            return trimmed;
        }
        if trimmed.len() < text.len() {
            self.odd(Oddity::OuterSpaces, what, text);
        }
        text
    }

    #[cold]
    pub fn odd(&mut self, oddity: Oddity, what: &str, text: &[u8]) {
        if self.parsed.oddities.iter().all(|(seen, _)| *seen != oddity) {
            let place = self.rules.place(self.line);
            self.parsed.oddities.push((
                oddity,
                format!("{place}: {what} {} {}", quote(text), oddity.explanation()),
            ));
        }
    }
}
