use std::fmt::Write;

/// Quotes text for a message: on one line, shortened, and with nothing that a terminal would obey.
pub fn quote(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 200;
    let text = text.as_ref();
    let mut quoted = String::from('"');
    for chunk in text[..text.len().min(LONGEST)].utf8_chunks() {
        for letter in chunk.valid().chars() {
            if letter == '\'' { quoted.push(letter) } else { quoted.extend(letter.escape_debug()) }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(quoted, "\\x{byte:02X}"));
    }
    quoted.push('"');
    if text.len() > LONGEST {
        _ = write!(quoted, "... ({} bytes)", text.len());
    }
    quoted
}
