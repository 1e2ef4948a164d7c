//! The backslashes in text from `fusefn dump`, PostgreSQL's `COPY` and MySQL's `INTO OUTFILE`.

use std::borrow::Cow;

pub const NULL: &[u8] = b"\\N";

/// Whether text has backslashes, and every one is an escape that those programs write.
pub fn looks_escaped(text: &[u8]) -> bool {
    let is_windows_path = matches!(text, [_, b':', b'\\', next, ..] if *next != b'\\');
    let (mut bytes, mut found) = (text.iter(), false);
    while bytes.any(|&byte| byte == b'\\') {
        if !bytes.next().is_some_and(|next| b"\\tnrbfv0Zx-".contains(next)) {
            return false;
        }
        found = true;
    }
    found && !is_windows_path
}

pub fn unescape(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return text.into();
    }
    let number = |digits: &[u8], radix| {
        u8::from_str_radix(str::from_utf8(digits).unwrap_or_default(), radix).unwrap_or_default()
    };
    let (mut plain, mut rest) = (Vec::with_capacity(text.len()), text);
    while let [first, ..] = rest {
        let (byte, length) = match *rest {
            [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                (number(&[high, low], 16), 4)
            }
            // MySQL's zero byte, \0, may be followed by digits. PostgreSQL writes no octal at all.
            [b'\\', a @ b'1'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                (number(&[a, b, c], 8), 4)
            }
            [b'\\', letter, ..] => (
                b"0btnvfrZ"
                    .iter()
                    .position(|&known| known == letter)
                    .map_or(letter, |at| b"\0\x08\t\n\x0B\x0C\r\x1A"[at]),
                2,
            ),
            _ => (*first, 1),
        };
        plain.push(byte);
        rest = &rest[length..];
    }
    plain.into()
}
