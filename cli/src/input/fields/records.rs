//! Turning the chosen fields of each row into a record.

use std::borrow::Cow;
use std::ops::Range;

use retrieval::KeyType;
use retrieval::raw::{Given, Parts, Spelling, quote, write_columns};

use super::escapes::{NULL, unescape};
use super::key::parse_key;
use super::manner::{BACKSLASHES, Manner, PADDED, is_ordinary};
use super::numbers::decimal;
use super::text::{is_blank, is_null_word, trim};
use super::typed::Field;
use super::value::{parse_number, quick_number, store};
use crate::input::flags::{Flags, Missing};
use crate::input::notes::Notes;
use crate::input::record::{Gap, Key, Record, Row, Schema, Value, Values};

/// What every record of one file has in common.
pub struct Rules {
    /// The name of the file, and what is counted in it: lines, or else records.
    pub name: String,
    pub unit: &'static str,
    pub schema: Schema,
    pub flags: Flags,
    pub manner: Manner,
    pub notes: Notes,
}

impl Rules {
    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        format!("{}: {} {line}", self.name, self.unit)
    }
}

/// What parsing a block came to, besides its records.
#[derive(Clone, Copy, Default)]
pub struct Parsed {
    /// They include the gaps.
    pub records: u64,
    /// The rows that `--missing skip` left out.
    pub missing: u64,
    /// The first line that was skipped as blank, and the number of records before it.
    pub first_blank: Option<(u64, u64)>,
    /// The sum of the numbers in bare text, and the last of them.
    pub sum: f64,
    pub last_number: f64,
}

/// Takes the rows of one block from its format, and gives `visit` their records.
pub struct Records<'a, V> {
    pub rules: &'a Rules,
    pub schema: Schema,
    /// Whether every row takes the slow way, through [`fields`](Self::fields).
    pub is_careful: bool,
    /// The format keeps this at the line of the row that it is giving.
    pub line: u64,
    row: Row,
    /// Room for a decoded key, for a joined one, and for the text of a typed key and value.
    rooms: [Vec<u8>; 4],
    pub parsed: Parsed,
    visit: V,
}

impl<'a, V: FnMut(Record<'_>)> Records<'a, V> {
    #[inline(always)]
    pub fn new(rules: &'a Rules, line: u64, visit: V) -> Self {
        let is_careful = rules.manner.fixed.iter().any(Option::is_some);
        let (rooms, parsed) = Default::default();
        Self {
            rules,
            schema: rules.schema,
            is_careful,
            line,
            row: Row::default(),
            rooms,
            parsed,
            visit,
        }
    }

    /// Looks at the bare text of a whole block once, which spares the rows of an ordinary one the slow way.
    pub fn survey(&mut self, text: &[u8]) {
        let Rules { flags, manner, .. } = self.rules;
        let has_text = self.schema.has_text_keys() || self.schema.values.are_text();
        self.is_careful |= (flags.unescape && text.contains(&b'\\'))
            || (has_text && !manner.is_settled && manner.needs_care(text));
    }

    /// Says where the row lies that comes next, and how many fields it has.
    #[inline(always)]
    pub fn locate(&mut self, bytes: Range<usize>, columns: usize) {
        self.row = Row { start: bytes.start, end: bytes.end, columns };
    }

    /// Takes a row whose key and value are ready.
    #[inline(always)]
    pub fn ready(&mut self, key: Key<'_>, value: Value<'_>) {
        (self.visit)(Record { line: self.line, key, value, gap: None, row: self.row });
        self.parsed.records += 1;
    }

    /// Takes a row of text. The value is ignored unless one is wanted.
    #[inline(always)]
    pub fn text(&mut self, key: &[u8], value: &[u8]) -> Result<(), String> {
        let quick = match self.schema.values {
            _ if self.is_careful || (self.schema.has_text_keys() && !is_ordinary(key)) => None,
            Values::None => Some(Value::None),
            Values::Labels => {
                str::from_utf8(value).ok().filter(|_| is_ordinary(value)).map(Value::Label)
            }
            Values::Bytes => is_ordinary(value).then_some(Value::Bytes(value)),
            values => quick_number(value, values, self.rules.manner.mark),
        };
        if let Some(value) = quick
            && let Ok(key) = parse_key(key, self.schema, &mut self.rooms[0])
        {
            self.parsed.add(value);
            (self.visit)(Record { line: self.line, key, value, gap: None, row: self.row });
            return Ok(());
        }
        self.fields(&[Field::Text(key)], Field::Text(value))
    }

    /// The key type and the width of the values, if rows may be given to [`pair`](Self::pair).
    pub fn plain_pairs(&self) -> Option<(KeyType, u32)> {
        match self.schema.values {
            Values::Numbers(bits) if !self.is_careful => Some((self.schema.key_type, bits)),
            _ => None,
        }
    }

    /// As [`text`](Self::text), for a caller that knows at compile time whether the keys are integers or text.
    #[inline(always)]
    pub fn pair(
        &mut self,
        are_integers: bool,
        bits: u32,
        [text, value]: [&[u8]; 2],
    ) -> Result<(), String> {
        let key = if are_integers {
            decimal(text).map(Key::Integer)
        } else {
            is_ordinary(text).then_some(Key::Bytes(text))
        };
        let (Some(key), Some(number)) =
            (key, decimal(value).filter(|number| number.unbounded_shr(bits) == 0))
        else {
            return self.fields(&[Field::Text(text)], Field::Text(value));
        };
        self.parsed.add(Value::unsigned(number));
        (self.visit)(Record {
            line: self.line,
            key,
            value: Value::unsigned(number),
            gap: None,
            row: self.row,
        });
        Ok(())
    }

    /// Takes a row of typed fields, whose key has one part.
    #[inline(always)]
    pub fn typed(&mut self, key: Field<'_>, value: Field<'_>) -> Result<(), String> {
        let quick_key = match (self.schema.key_type.spelling(), key) {
            _ if self.is_careful => None,
            (Spelling::Integer, Field::Signed(number)) => Some(Key::Signed(number)),
            (Spelling::Integer, Field::Unsigned(number)) => Some(Key::Integer(number)),
            (Spelling::Verbatim, Field::Text(text)) if is_ordinary(text) => Some(Key::Bytes(text)),
            _ => None,
        };
        let quick_value = match self.schema.values {
            Values::None => Some(Value::None),
            values => {
                value.number(!values.are_floats()).and_then(|given| store(given, values).ok())
            }
        };
        let Some((key, value)) = quick_key.zip(quick_value) else {
            return self.fields(&[key], value);
        };
        self.ready(key, value);
        Ok(())
    }

    /// Takes a row of any sort: the parts of its key, any earlier columns of its value, and its value. Where a
    /// field's type is not the one that is wanted, its text counts, so that a file gives the keys that its CSV export would.
    #[inline(never)]
    pub fn fields(&mut self, parts: &[Field<'_>], value: Field<'_>) -> Result<(), String> {
        let mut rooms = std::mem::take(&mut self.rooms);
        let outcome = self.fields_in(parts, value, &mut rooms);
        self.rooms = rooms;
        outcome
    }

    #[inline(always)]
    fn fields_in(
        &mut self,
        parts: &[Field<'_>],
        value: Field<'_>,
        rooms: &mut [Vec<u8>; 4],
    ) -> Result<(), String> {
        let ([decoded, joined, key_room, value_room], Rules { manner, schema, .. }) =
            (rooms, self.rules);
        let fixed = |at: usize| {
            manner
                .fixed
                .get(at)?
                .as_deref()
                .map(|text| if text.is_empty() { Field::Null } else { Field::Text(text) })
        };
        let (parts, earlier) =
            parts.split_at(parts.len().min(1 + self.rules.flags.further_keys().len()));
        let first = fixed(0).unwrap_or(parts[0]);
        let text;
        let key = match (schema.key_type.spelling(), first) {
            _ if parts.len() > 1 => {
                joined.clear();
                let mut key = Parts::new(joined);
                for (at, &part) in parts.iter().enumerate() {
                    match self.text_of(fixed(at).unwrap_or(part), true, key_room)? {
                        Some(text) => key.next_part().extend_from_slice(&text),
                        // One empty part is ordinary, as a middle name is.
                        None if matches!(part, Field::Text(text) if text != NULL) => {
                            _ = key.next_part()
                        }
                        None => return self.missing("key", b""),
                    }
                }
                key.finish()?;
                if joined.len() < parts.len() && !self.rules.flags.verbatim {
                    return self.missing("key", b"");
                }
                Key::Bytes(joined)
            }
            (Spelling::Integer, Field::Signed(number)) => Key::Signed(number),
            (Spelling::Integer, Field::Unsigned(number)) => Key::Integer(number),
            (Spelling::Hexadecimal, Field::Bytes(bytes @ [_, ..])) => Key::Bytes(bytes),
            _ => {
                let Some(found) = self.text_of(first, true, key_room)? else {
                    return self.missing("key", b"");
                };
                text = found;
                match parse_key(&text, *schema, decoded) {
                    Err(_) if is_null_word(&text) => return self.missing("key", &text),
                    key => key?,
                }
            }
        };

        if !earlier.is_empty() {
            let fields = earlier.iter().chain([&value]).zip(parts.len()..);
            return self.columns(
                key,
                fields.map(|(&field, at)| fixed(at).unwrap_or(field)),
                value_room,
            );
        }
        let field = fixed(parts.len()).unwrap_or(value);
        let number = |given| store(given, schema.values).ok();
        let mut text = None;
        let value = match field.number(!schema.values.are_floats()).and_then(number) {
            _ if !schema.has_values() => Value::None,
            Some(value) => value,
            None => {
                let Some(found) = self.text_of(field, false, value_room)? else {
                    return self.missing("value", b"");
                };
                let text = &*text.insert(found);
                match schema.values {
                    Values::Bytes => Value::Bytes(text),
                    Values::Labels => Value::Label(str::from_utf8(text).map_err(|_| {
                        format!(
                            "the label {} is not UTF-8: give the file's --encoding",
                            quote(text)
                        )
                    })?),
                    values => match parse_number(text, values, manner.mark) {
                        Err(_) if is_null_word(text) => return self.missing("value", text),
                        value => value?,
                    },
                }
            }
        };
        self.parsed.add(value);
        (self.visit)(Record { line: self.line, key, value, gap: None, row: self.row });
        Ok(())
    }

    /// Takes a row whose value has several columns. Some of them may be null, but not all.
    fn columns<'f>(
        &mut self,
        key: Key<'_>,
        fields: impl Iterator<Item = Field<'f>>,
        room: &mut Vec<u8>,
    ) -> Result<(), String> {
        let text = |field| Ok(self.text_of(field, false, room)?.map(Cow::into_owned));
        let texts = fields.map(text).collect::<Result<Vec<_>, String>>()?;
        if texts.iter().all(Option::is_none) {
            return self.missing("value", b"");
        }
        room.clear();
        write_columns(texts.iter().map(Option::as_deref), room);
        self.ready(key, Value::Bytes(room));
        Ok(())
    }

    /// The text of a key or a value, as the flags have it decoded and trimmed. `None` if it is empty or null.
    #[inline(always)]
    fn text_of<'t>(
        &self,
        field: Field<'t>,
        is_key: bool,
        room: &'t mut Vec<u8>,
    ) -> Result<Option<Cow<'t, [u8]>>, String> {
        let Rules { flags, manner, schema, .. } = self.rules;
        if is_key {
            field.check_as_key()?;
        }
        let raw = field.spelled(room);
        let text = if flags.trim && !matches!(field, Field::Bytes(_)) { trim(raw) } else { raw };
        let is_text = if is_key { schema.has_text_keys() } else { schema.values.are_text() };
        let is_escaped = flags.unescape && manner.is_bare;
        // A map may have empty text, where that can be told from a null.
        let may_be_empty = is_text
            && (flags.verbatim
                || (schema.values == Values::Bytes && (is_escaped || !manner.is_bare)));
        let is_null = manner.is_bare && text == NULL && (is_escaped || !flags.verbatim);
        if matches!(field, Field::Null)
            || is_null
            || (!may_be_empty && (text.is_empty() || (manner.is_bare && is_blank(text))))
        {
            return Ok(None);
        }
        let is_binary =
            matches!(field, Field::Bytes(_)) || (is_escaped && schema.values == Values::Bytes);
        if is_text && !manner.is_settled && !is_binary {
            let name = if is_key { "the key" } else { "the value" };
            let doubt = if is_key { manner.doubt_of_key(text) } else { manner.doubt_of_text(text) };
            let warn = |cause: &str| {
                let warning =
                    format!("{}: {name} {} {cause}", self.rules.place(self.line), quote(text));
                self.rules.notes.warn(cause, &warning)
            };
            match doubt {
                // Anyone may ask for any key, and one that is padded must not end the answers to the others.
                Some(PADDED) if schema.is_lenient() => warn(PADDED),
                Some(cause) => self.doubt(name, text, cause)?,
                None if !is_escaped && manner.may_be_escaped(text, is_key) => warn(BACKSLASHES),
                None => {}
            }
        }
        Ok(Some(if is_escaped && is_text { unescape(text) } else { text.into() }))
    }

    /// Takes a row whose `role`, the key or the value, is empty or null. `text` is how that was written.
    #[cold]
    pub fn missing(&mut self, role: &str, text: &[u8]) -> Result<(), String> {
        let Rules { flags, manner, schema, .. } = self.rules;
        if flags.missing == Missing::Skip || schema.copies_rows {
            self.parsed.missing += u64::from(flags.missing == Missing::Skip);
            self.gap(Gap::Missing);
            return Ok(());
        }
        let is_text = if role == "key" { schema.has_text_keys() } else { schema.values.are_text() };
        let keep = if is_text && !flags.verbatim {
            format!(", and {} takes an empty one as it is", manner.keep)
        } else {
            String::new()
        };
        let state = if text.is_empty() {
            "empty or null".into()
        } else {
            format!("missing ({})", quote(text))
        };
        Err(format!("the {role} is {state}; --missing skip leaves out such rows{keep}"))
    }

    /// Takes a line that has nothing. It is skipped, unless blank lines are to be kept.
    pub fn blank(&mut self) {
        let Rules { flags, manner, .. } = self.rules;
        if flags.keep_blank || (flags.verbatim && manner.is_list && flags.comment.is_none()) {
            self.gap(Gap::Blank);
        } else {
            self.parsed.first_blank.get_or_insert((self.line, self.parsed.records));
        }
    }

    /// Takes a row that has no key.
    pub fn gap(&mut self, gap: Gap) {
        (self.visit)(Record {
            line: self.line,
            key: Key::Bytes(b""),
            value: Value::None,
            gap: Some(gap),
            row: self.row,
        });
        self.parsed.records += 1;
    }

    /// Stops, since `what` could be read in two ways, unless that is settled.
    #[cold]
    pub fn doubt(&self, what: &str, text: &[u8], cause: &str) -> Result<(), String> {
        let manner = &self.rules.manner;
        if manner.is_settled {
            Ok(())
        } else {
            Err(format!("{what} {} {cause}; {} keeps it as it is", quote(text), manner.keep))
        }
    }
}

impl Parsed {
    #[inline(always)]
    fn add(&mut self, value: Value<'_>) {
        self.records += 1;
        self.last_number = match value.given() {
            Given::Integer(number) => number as i64 as f64,
            Given::Float32(number) => number.into(),
            Given::Float64(number) => number,
            _ => return,
        };
        self.sum += self.last_number;
    }
}
