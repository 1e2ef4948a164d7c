//! What is true of any text in a field: its spaces, and whether it stands for a null.

/// The byte-order mark. Files that are joined with `cat` have it at the start of a row.
pub const BOM: &[u8] = "\u{FEFF}".as_bytes();

/// Spaces of any script, and the characters without width that editors leave at the ends of text.
fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}')
}

/// The text without the spaces around it.
#[inline(always)]
pub fn trim(text: &[u8]) -> &[u8] {
    #[inline(never)]
    fn slowly(text: &[u8]) -> &[u8] {
        str::from_utf8(text)
            .map_or(text.trim_ascii(), |text| text.trim_matches(is_space).as_bytes())
    }
    match text {
        [first @ last] | [first, .., last]
            if first.is_ascii_graphic() && last.is_ascii_graphic() =>
        {
            text
        }
        _ => slowly(text),
    }
}

/// Whether there is nothing but ASCII white space, or the end-of-file mark of DOS. Other spaces, such as
/// U+2028, are tokens in many a vocabulary.
#[inline(always)]
pub fn is_blank(text: &[u8]) -> bool {
    !text.first().is_some_and(u8::is_ascii_graphic) && matches!(text.trim_ascii(), [] | [0x1A])
}

/// Whether a field, where a number should be, is one of the ways to write that there is none.
pub fn is_null_word(field: &[u8]) -> bool {
    const WORDS: &str = "na n/a #n/a <na> n.a. nan null (null) none nil \\n unknown missing undefined tbd - -- – ? .";
    let text = trim(field);
    text.is_empty() || WORDS.split(' ').any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub fn has(text: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(text, part).is_some()
}
