//! Doubts about one key or label, anywhere in a file.
//!
//! The usual key meets none of these checks. They are run on a key with something odd at either end, and on
//! every key of a block in which [`Context::may_have_doubts`] finds one of the bytes that they look for.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use memchr::{memchr_iter, memchr2, memmem, memrchr2};
use retrieval::parse_hex_key;
use retrieval::raw::Spelling;

use crate::input::cutting::dialect::BOM;
use crate::input::fields::escapes::{NULL, looks_dumped, looks_escaped};
use crate::input::fields::text::trim;
use crate::input::record::{Key, Schema, Values};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Key,
    Label,
    /// That of a map.
    Value,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Key => "the key",
            Self::Label => "the label",
            Self::Value => "the value",
        }
    }
}

/// What the flags and the start of a file say about its keys.
#[derive(Default)]
pub struct Context {
    /// Whether the first keys are all whole numbers, in some spelling.
    pub has_integers: bool,
    /// The number of bytes in the first hexadecimal key, if that is as long as a digest.
    pub digest_length: Option<usize>,
    /// Whether a map is built, so that the file may be the dump of another.
    pub is_for_map: bool,
    /// The encoding that the file had.
    pub encoding: Option<&'static Encoding>,
    /// Whether quotes, backslashes and comments are kept, where a flag would have them understood.
    pub keeps_quotes: bool,
    pub keeps_escapes: bool,
    pub keeps_comments: bool,
}

type Check = fn(&Context, &[u8]) -> bool;

/// Each check, whether it applies to labels and values too, and what the user is told.
const DOUBTS: &[(Check, bool, &str)] = &[
    (
        |_, text| trim(text).len() < text.len(),
        true,
        "starts or ends with a space, which is kept (--trim removes such spaces)",
    ),
    (
        |_, key| key.is_empty(),
        false,
        "is empty, and is a key like any other (--key and --delimiter choose another column)",
    ),
    (
        |_, key| key.contains(&0),
        false,
        "has a zero byte; if this is not text, give its --format or --encoding",
    ),
    (
        |_, key| str::from_utf8(key).is_err() && !key.contains(&0),
        false,
        "is not UTF-8, and its bytes are kept (--encoding converts them)",
    ),
    (
        |_, key| memmem::find(trim(key), BOM).is_some(),
        false,
        "has a byte-order mark within it; if files were joined, the one before lacked its last line end, so name them one by one",
    ),
    (
        |_, key| has_separate_accent(key),
        false,
        "has an accent as a character of its own, as in the file names of a Mac, and so differs from the same word typed (`uconv -x nfc` joins them)",
    ),
    (
        is_utf8_in_utf16,
        false,
        "looks like UTF-8 that was appended to a UTF-16 file; convert the two parts apart, or the keys in it are lost",
    ),
    (
        |file, text| file.keeps_quotes && matches!(text, [b'"', .., b'"']),
        true,
        "is in quotes, which are kept (--format csv removes them)",
    ),
    (
        |file, text| file.keeps_escapes && text == NULL,
        true,
        "is how PostgreSQL, MySQL and Hive write a null, and is kept as text (--unescape refuses it)",
    ),
    (
        |file, text| {
            file.keeps_escapes
                && text != NULL
                && (looks_escaped(text) || (file.is_for_map && looks_dumped(text)))
        },
        true,
        "has backslash escapes, which are kept as written (--unescape decodes them)",
    ),
    (
        |file, key| file.keeps_comments && (key.starts_with(b"# ") || key.starts_with(b"#\t")),
        false,
        "looks like a comment, and is a key (--comment '#' skips comments)",
    ),
    (
        |file, key| {
            file.has_integers
                && key.contains(&b'.')
                && key.ends_with(b"0")
                && is_whole(key)
                && !key.contains(&b'+')
        },
        false,
        "is an integer written as a float, and is kept as written (--key-type u64 reads it as a number)",
    ),
    (
        |file, key| {
            file.has_integers && key.contains(&b'+') && key[0].is_ascii_digit() && is_whole(key)
        },
        false,
        "is in scientific notation among integers, and is kept as written (--key-type u64 reads it as a number, unless it has lost digits)",
    ),
];

// The parsers find these for themselves.
pub const OTHER_LENGTH: &str = "is not as long as the first key; where the lengths differ, digests of two kinds may have been mixed";
pub const UNDECODED: &str = "is hexadecimal text in a column of raw bytes, and is not decoded (--encoding utf-8 reads the column as text)";
pub const THOUSANDS: &str = "is read with a decimal point, but in a file of semicolons a point often parts thousands; if so, remove those points";
pub const STRAY_CR: &str =
    "has a carriage return, which is kept, since other lines end in a line feed";
pub const ONLY_SPACES: &str =
    "is only spaces, and is skipped as blank (--keep-blank makes it a key)";
pub const SPANS_LINES: &str = "spans lines, since a quote opens it; if that quote is a stray one, it has swallowed rows (--format tsv with --delimiter reads quotes as text)";
pub const MORE_COLUMNS: &str = "has more columns than the first row, and the rest is dropped; is there a delimiter within the key? (--delimiter sets another)";
pub const HEADER_AGAIN: &str = "is the header again, as in files that were joined, and is skipped (--no-header keeps every row)";
pub const TOTALS: &str =
    "looks like a row of totals, and is read like any other (`sed '$d'` drops a last line)";
pub const MAY_BE_HEADER: &str =
    "is the same as the header, and is a key; if files were joined, name them one by one";

/// A key that starts with one of these is checked, whatever its block.
pub const TELLING_STARTS: &[u8] = b"\"#";

/// The explanation of each doubt that applies.
pub fn doubts(context: &Context, role: Role, text: &[u8]) -> impl Iterator<Item = &'static str> {
    let applies = move |&&(check, for_labels, _): &&(Check, bool, &str)| {
        (for_labels || role == Role::Key) && check(context, text)
    };
    DOUBTS.iter().filter(applies).map(|&(_, _, explanation)| explanation)
}

/// Whether text starts and ends with visible ASCII, and starts with none of the [`TELLING_STARTS`].
#[inline(always)]
pub fn has_plain_ends(text: &[u8]) -> bool {
    matches!(text, [b'$'..=b'~'] | [b'$'..=b'~', .., b'!'..=b'~'])
}

impl Context {
    /// What the text of the first keys shows.
    pub fn of_keys(keys: &[Vec<u8>], schema: Schema) -> Self {
        let first = keys.first().filter(|_| schema.key_type.spelling() == Spelling::Hexadecimal);
        // A header that was not recognised may come first.
        let below = &keys[usize::from(keys.len() > 1)..];
        Self {
            has_integers: schema.is_verbatim()
                && !keys.is_empty()
                && below.iter().all(|key| is_whole(trim(key))),
            is_for_map: schema.values == Values::Bytes,
            digest_length: first
                .and_then(|key| parse_hex_key(trim(key)))
                .map(|key| key.len())
                .filter(|&length| length >= 8),
            ..Self::default()
        }
    }

    /// Whether a block has something that only a look at each key could explain.
    pub fn may_have_doubts(&self, text: &[u8]) -> bool {
        let is_odd_unicode = || {
            str::from_utf8(text).is_err()
                || memmem::find(text, BOM).is_some()
                || has_separate_accent(text)
                || self.utf16_order().is_some()
        };
        // Each test is a pass in vectors. A piece stays in the nearest cache from one to the next.
        let mut is_ascii = true;
        let has_odd_byte = text.chunks(1 << 13).any(|piece| {
            is_ascii &= piece.is_ascii();
            memchr2(0, if self.keeps_escapes { b'\\' } else { 0 }, piece).is_some()
                || (self.has_integers && memchr2(b'.', b'+', piece).is_some())
        });
        has_odd_byte || (!is_ascii && is_odd_unicode())
    }

    #[inline(always)]
    pub fn has_usual_length(&self, key: Key<'_>) -> bool {
        !matches!((self.digest_length, key), (Some(length), Key::Bytes(bytes)) if bytes.len() != length)
    }

    fn utf16_order(&self) -> Option<fn(u16) -> [u8; 2]> {
        match self.encoding {
            Some(encoding) if encoding == UTF_16LE => Some(u16::to_le_bytes),
            Some(encoding) if encoding == UTF_16BE => Some(u16::to_be_bytes),
            _ => None,
        }
    }
}

/// Whether text is a whole number, with or without a point or an exponent.
pub fn is_whole(text: &[u8]) -> bool {
    let has_only_digits = text.iter().all(|byte| b"0123456789.eE+-".contains(byte));
    has_only_digits
        && str::from_utf8(text)
            .is_ok_and(|text| text.parse::<f64>().is_ok_and(|number| number.fract() == 0.0))
}

/// Whether a common letter is followed by a common accent, where Unicode has one character for both.
fn has_separate_accent(text: &[u8]) -> bool {
    memchr_iter(0xCC, text).any(|at| match text.get(at.wrapping_sub(1)..at + 2) {
        Some(&[letter, _, accent]) => matches!(
            (letter.to_ascii_lowercase(), accent),
            (b'a' | b'e' | b'i' | b'o' | b'u', 0x80..=0x83 | 0x88)
                | (b'n', 0x83)
                | (b'c', 0xA7)
                | (b'c' | b's' | b'z', 0x8C)
        ),
        _ => false,
    })
}

/// Where the last line of a block starts, if that is the sum which a spreadsheet puts below a table.
pub fn row_of_totals(text: &[u8]) -> Option<usize> {
    let text = text.trim_ascii_end();
    let start = memrchr2(b'\n', b'\r', text)? + 1;
    let first = text[start..].split(|byte| b"\t,;|".contains(byte)).next()?;
    let word = first.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(first);
    matches!(word, b"Total" | b"TOTAL" | b"Totals" | b"Grand Total" | b"Grand total")
        .then_some(start)
}

/// Whether raw bytes are so many hexadecimal digits that it is hardly by chance.
pub fn is_hexadecimal_text(bytes: &[u8]) -> bool {
    bytes.len() >= 8 && bytes.iter().all(u8::is_ascii_hexdigit)
}

/// Whether the bytes that a key had in the file are lines of UTF-8.
fn is_utf8_in_utf16(file: &Context, key: &[u8]) -> bool {
    let (Some(order), Ok(key)) = (file.utf16_order(), str::from_utf8(key)) else { return false };
    let bytes = Vec::from_iter(key.encode_utf16().flat_map(order));
    // Where more UTF-16 follows, the key runs on into that.
    let bytes =
        &bytes[..bytes.iter().position(|&byte| byte == 0 || byte >= 0xFE).unwrap_or(bytes.len())];
    let Some(end) = bytes.iter().rposition(|&byte| byte == b'\n') else { return false };
    let is_text =
        |text: &str| text.chars().all(|letter| !letter.is_control() || letter.is_whitespace());
    // Every letter of Gurmukhi or Gujarati has a line feed as one of its two bytes.
    let line_feeds = bytes.iter().filter(|&&byte| byte == b'\n').count();
    bytes.len() > 2 * line_feeds + 1
        && (end + 1 == bytes.len() || line_feeds > 1)
        && str::from_utf8(bytes).is_ok_and(is_text)
}
