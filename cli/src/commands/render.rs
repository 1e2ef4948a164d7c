//! Answers as lines of text or of JSON.

use std::io::{self, Write};

use anyhow::{Context, Result};
use retrieval::raw::{NumberCodec, NumberType, Task};
use retrieval::{Answer, Columns, Image, Info, KeyType};

use super::escaping::{escape, json_string, json_text};
use crate::input::{Key, Spelled, Value, has_signature};

pub(super) struct Renderer {
    info: Info,
    with_keys: bool,
    json: bool,
    /// Whether whole numbers are printed as strings. JavaScript, jq and many other readers of JSON round a number
    /// beyond 2^53, and one file's answers should all have one type.
    quotes_numbers: bool,
    /// The names of a map's columns, as JSON strings.
    columns: Vec<Vec<u8>>,
}

/// Names as JSON strings.
pub(super) fn json_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<Vec<u8>> {
    let quoted = |name| {
        let mut quoted = Vec::new();
        json_string(name, &mut quoted);
        quoted
    };
    names.map(quoted).collect()
}

impl Renderer {
    pub(super) fn new(image: &Image, with_keys: bool, json: bool) -> Self {
        Self {
            info: image.info(),
            with_keys,
            json,
            quotes_numbers: json && !image.has_small_numbers(),
            columns: json_names(image.view().trailer().column_names()),
        }
    }

    /// Prints a line for each key and its answer. A key with just `key_tabs` tabs is printed as columns.
    /// `gaps` are runs of empty lines: the number of keys before each, and its length.
    pub(super) fn print<'a>(
        &self,
        answers: impl Iterator<Item = (Key<'a>, Answer<'a>)>,
        key_tabs: usize,
        gaps: &[(usize, u64)],
    ) -> Result<()> {
        let mut gaps = gaps.iter().peekable();
        let mut skip_to = |index: usize, lines: &mut Vec<u8>| {
            while let Some(&(_, count)) = gaps.next_if(|gap| gap.0 <= index) {
                lines.resize(lines.len() + count as usize, b'\n');
            }
        };
        let (mut lines, mut stdout) = (Vec::new(), io::stdout().lock());
        for (index, (key, answer)) in answers.enumerate() {
            skip_to(index, &mut lines);
            self.line(key, key_tabs, answer, &mut lines);
            // A map is to be read back, so it must not start like an archive or a PDF file.
            if index == 0
                && self.with_keys
                && matches!(answer, Answer::Bytes(_))
                && has_signature(&lines)
            {
                lines.splice(..1, format!("\\x{:02x}", lines[0]).into_bytes());
            }
            // Values can be far longer than their keys.
            if lines.len() >= 1 << 16 {
                stdout.write_all(&lines).context("standard output")?;
                lines.clear();
            }
        }
        skip_to(usize::MAX, &mut lines);
        stdout.write_all(&lines).and_then(|()| stdout.flush()).context("standard output")
    }

    /// Appends the line for one key.
    fn line(&self, key: Key<'_>, key_tabs: usize, answer: Answer<'_>, out: &mut Vec<u8>) {
        if self.json {
            self.json_key(key, out);
            out.push(b',');
        } else if self.with_keys {
            let key = key.spelled(self.info.key_type);
            // A reader would drop a byte-order mark at the start of a line, and a map is to be read back.
            let is_marked =
                matches!(answer, Answer::Bytes(_)) && key.starts_with("\u{FEFF}".as_bytes());
            let (mark, rest) = key.split_at(if is_marked { 3 } else { 0 });
            out.extend(mark.escape_ascii());
            let has_columns = key_tabs > 0 && memchr::memchr_iter(b'\t', rest).count() == key_tabs;
            for column in rest.split(|&byte| has_columns && byte == b'\t') {
                escape(column, out);
                out.push(b'\t');
            }
        }
        match answer {
            Answer::Bytes(value) if !self.columns.is_empty() => self.columns(value, out),
            _ => self.answer(Some(b"\"value\""), answer, out),
        }
        out.extend(if self.json { &b"}\n"[..] } else { b"\n" });
    }

    /// Appends an answer. In JSON, it follows its `name` if it has one.
    #[inline]
    pub(super) fn answer(&self, name: Option<&[u8]>, answer: Answer<'_>, out: &mut Vec<u8>) {
        let value = Value::of_answer(answer);
        if let Some(name) =
            name.filter(|_| self.json && matches!(value, Value::None | Value::Number(..)))
        {
            out.extend_from_slice(name);
            out.push(b':');
        }
        match value {
            Value::Number(bits, whole @ (NumberType::Unsigned | NumberType::Signed))
                if self.quotes_numbers =>
            {
                json_string(&whole.spell(bits), out)
            }
            Value::Number(number, NumberType::Unsigned) => {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
            }
            Value::Number(bits, number_type) => match number_type.spell(bits) {
                // JSON has no such numbers as inf and NaN.
                text if self.json && text.ends_with(char::is_alphabetic) => json_string(&text, out),
                text => out.extend(text.as_bytes()),
            },
            Value::Label(label) => self.text(name, label.as_bytes(), self.info.check_bits > 0, out),
            Value::Bytes(bytes) => self.text(name, bytes, true, out),
            Value::None if answer == Answer::Present => out.extend(b"true"),
            Value::None if self.info.kind.facts().task == Task::Membership => out.extend(b"false"),
            Value::None => out.extend(if self.json { &b"null"[..] } else { b"-" }),
        }
    }

    /// Appends a value of several columns.
    fn columns(&self, value: &[u8], out: &mut Vec<u8>) {
        out.extend(if self.json { &b"\"value\":{"[..] } else { b"" });
        for (name, column) in self.columns.iter().zip(Columns::new(value, self.columns.len())) {
            match column {
                None if !self.json => out.extend(b"\\N"),
                _ => self.answer(Some(name), column.map_or(Answer::Absent, Answer::Bytes), out),
            }
            out.push(if self.json { b',' } else { b'\t' });
        }
        out.pop();
        out.extend(self.json.then_some(b'}'));
    }

    /// Appends a value of text. If a key `may_be_absent`, a dash says that, so one that is a value is escaped.
    fn text(&self, name: Option<&[u8]>, text: &[u8], may_be_absent: bool, out: &mut Vec<u8>) {
        match text {
            _ if self.json => json_text(name, text, out),
            b"-" if may_be_absent => out.extend(b"\\-"),
            _ => escape(text, out),
        }
    }

    fn json_key(&self, key: Key<'_>, out: &mut Vec<u8>) {
        // An integer key may pass 2^53, so it too is a string.
        match String::from_utf8(key.spelled(self.info.key_type)) {
            Ok(text) => {
                out.extend(b"{\"key\":");
                json_string(&text, out);
            }
            Err(_) => {
                _ = write!(out, "{{\"key_hex\":\"{}\"", key.spelled(KeyType::Hex).escape_ascii())
            }
        }
    }
}
