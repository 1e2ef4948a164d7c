//! Answers as lines of text or of JSON.

use std::io::Write;

use retrieval::raw::Task;
use retrieval::{Answer, Info, KeyType};

use crate::input::Key;
use crate::messages::is_control;

pub(super) struct Renderer {
    pub(super) info: Info,
    pub(super) with_keys: bool,
    pub(super) json: bool,
}

impl Renderer {
    /// Appends the line for one key.
    pub(super) fn line(&self, key: Key<'_>, answer: Answer<'_>, out: &mut Vec<u8>) {
        if self.json {
            self.json_key(key, out);
            out.extend(b",\"value\":");
        } else if self.with_keys {
            escape(&key.spelled(self.info.key_type), out);
            out.push(b'\t');
        }
        match answer {
            Answer::Number(number) => out.extend(itoa::Buffer::new().format(number).as_bytes()),
            Answer::Label(label) if self.json => json_string(label, out),
            Answer::Label("-") if self.info.check_bits > 0 => out.extend(b"\\-"),
            Answer::Label(label) => escape(label.as_bytes(), out),
            Answer::Present => out.extend(b"true"),
            _ if self.info.kind.facts().task == Task::Membership => out.extend(b"false"),
            _ => out.extend(if self.json { &b"null"[..] } else { b"-" }),
        }
        out.extend(if self.json { &b"}\n"[..] } else { b"\n" });
    }

    fn json_key(&self, key: Key<'_>, out: &mut Vec<u8>) {
        match (key, String::from_utf8(key.spelled(self.info.key_type))) {
            (Key::Integer(number), _) => _ = write!(out, "{{\"key\":{number}"),
            (_, Ok(text)) => {
                out.extend(b"{\"key\":");
                json_string(&text, out);
            }
            (_, Err(_)) => {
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
            let bytes = letter.encode_utf8(&mut [0; 4]).as_bytes().to_vec();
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
    // JSON itself escapes only the controls below the space.
    for letter in serde_json::Value::from(text).to_string().chars() {
        _ = if is_control(letter) {
            write!(out, "\\u{:04x}", u32::from(letter))
        } else {
            write!(out, "{letter}")
        };
    }
}
