//! Answers as lines of text or of JSON.

use std::io::{self, Write};

use anyhow::{Context, Result};
use retrieval::raw::{NumberCodec, NumberType, Task};
use retrieval::{Answer, Image, Info, KeyType};

use crate::input::{Key, Spelled, Value, has_signature};
use crate::messages::is_control;

pub(super) struct Renderer {
    info: Info,
    with_keys: bool,
    json: bool,
    /// Whether whole numbers are printed as strings. JavaScript, jq and many other readers of JSON round a number
    /// beyond 2^53, and one file's answers should all have one type.
    quotes_numbers: bool,
}

impl Renderer {
    pub(super) fn new(image: &Image, with_keys: bool, json: bool) -> Self {
        Self {
            info: image.info(),
            with_keys,
            json,
            quotes_numbers: json && !image.has_small_numbers(),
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
            let is_hex = matches!(answer, Answer::Bytes(bytes) if str::from_utf8(bytes).is_err());
            out.extend(if is_hex { &b",\"value_hex\":"[..] } else { b",\"value\":" });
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
        match Value::of_answer(answer) {
            Value::Number(bits, whole @ (NumberType::Unsigned | NumberType::Signed))
                if self.quotes_numbers =>
            {
                json_string(&whole.spell(bits), out)
            }
            Value::Number(number, NumberType::Unsigned) => {
                out.extend(itoa::Buffer::new().format(number).as_bytes())
            }
            Value::Number(bits, number_type) => match number_type.spell(bits) {
                // JSON has no such numbers as inf and NaN.
                text if self.json && text.ends_with(char::is_alphabetic) => json_string(&text, out),
                text => out.extend(text.as_bytes()),
            },
            Value::Label(label) => self.text(label.as_bytes(), self.info.check_bits > 0, out),
            Value::Bytes(bytes) => self.text(bytes, true, out),
            Value::None if answer == Answer::Present => out.extend(b"true"),
            Value::None if self.info.kind.facts().task == Task::Membership => out.extend(b"false"),
            Value::None => out.extend(if self.json { &b"null"[..] } else { b"-" }),
        }
        out.extend(if self.json { &b"}\n"[..] } else { b"\n" });
    }

    /// Appends a value of text. If a key `may_be_absent`, a dash says that, so one that is a value is escaped.
    fn text(&self, text: &[u8], may_be_absent: bool, out: &mut Vec<u8>) {
        match self.json.then(|| str::from_utf8(text)) {
            Some(Ok(text)) => json_string(text, out),
            Some(Err(_)) => json_string(&const_hex::encode(text), out),
            None if text == b"-" && may_be_absent => out.extend(b"\\-"),
            None => escape(text, out),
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

/// Appends text so that it stays within its column, and means nothing to a terminal.
fn escape(text: &[u8], out: &mut Vec<u8>) {
    if text.iter().all(|&byte| (b' '..=b'~').contains(&byte) && byte != b'\\') {
        return out.extend_from_slice(text);
    }
    for chunk in text.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let mut room = [0; 4];
            let bytes = letter.encode_utf8(&mut room).as_bytes();
            if is_control(letter) || letter == '\\' {
                out.extend(bytes.escape_ascii())
            } else {
                out.extend(bytes)
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}

fn json_string(text: &str, out: &mut Vec<u8>) {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"\\\"".contains(&byte)) {
        return [b"\"", text.as_bytes(), b"\""].into_iter().for_each(|part| out.extend(part));
    }
    // JSON itself escapes only the controls below the space.
    for letter in serde_json::Value::from(text).to_string().chars() {
        _ = if is_control(letter) {
            write!(out, "\\u{:04x}", u32::from(letter))
        } else {
            write!(out, "{letter}")
        };
    }
}
