//! Users' text in a line of output.

use std::io::Write;

use crate::messages::is_control;

/// Appends text so that it stays within its column, and means nothing to a terminal.
pub(super) fn escape(text: &[u8], out: &mut Vec<u8>) {
    if text.iter().all(|&byte| (b' '..=b'~').contains(&byte) && byte != b'\\') {
        return out.extend_from_slice(text);
    }
    escape_if(text, |letter| is_control(letter) || letter == '\\', out)
}

/// Appends text with a backslash escape for each character that `is_unsafe`, and for each byte that is not UTF-8.
pub(super) fn escape_if(text: &[u8], is_unsafe: impl Fn(char) -> bool, out: &mut Vec<u8>) {
    for chunk in text.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let mut room = [0; 4];
            let bytes = letter.encode_utf8(&mut room).as_bytes();
            match letter {
                _ if !is_unsafe(letter) => out.extend(bytes),
                ' '..='~' if letter != '\\' => _ = write!(out, "\\x{:02x}", bytes[0]),
                _ => out.extend(bytes.escape_ascii()),
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}

pub(super) fn json_string(text: &str, out: &mut Vec<u8>) {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"\\\"".contains(&byte)) {
        return [b"\"", text.as_bytes(), b"\""].into_iter().for_each(|part| out.extend(part));
    }
    escape_json(&text.into(), out)
}

/// Appends a JSON value that means nothing to a terminal. JSON itself escapes only the controls below the space.
pub(super) fn escape_json(value: &serde_json::Value, out: &mut Vec<u8>) {
    for letter in value.to_string().chars() {
        _ = if is_control(letter) {
            write!(out, "\\u{:04x}", u32::from(letter))
        } else {
            write!(out, "{letter}")
        };
    }
}

/// Appends a JSON string, after its `name` in quotes if it has one. Text that is not UTF-8 is hexadecimal, and
/// its name then ends in `_hex`.
pub(super) fn json_text(name: Option<&[u8]>, text: &[u8], out: &mut Vec<u8>) {
    let string = str::from_utf8(text);
    if let Some([name @ .., _]) = name {
        out.extend_from_slice(name);
        out.extend(if string.is_ok() { &b"\":"[..] } else { b"_hex\":" });
    }
    match string {
        Ok(string) => json_string(string, out),
        Err(_) => json_string(&const_hex::encode(text), out),
    }
}
