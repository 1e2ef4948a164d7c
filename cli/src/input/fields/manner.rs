//! How one file writes its fields, and the doubts that a single field can raise anywhere in it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use memchr::{memchr2, memchr3};

use super::escapes::looks_escaped;
use super::numbers::{Mark, looks_numeric, plain};
use super::text::{BOM, has, trim, words};

/// What the format, the flags and the first rows say about the fields of a file.
#[derive(Default)]
pub struct Manner {
    /// For each part of the key and then for the value: its text, if a folder's name gives it.
    pub fixed: Vec<Option<Vec<u8>>>,
    pub mark: Mark,
    /// Whether the fields are bare text. JSON and Parquet say exactly where a string ends, and what is null.
    pub is_bare: bool,
    /// Whether each whole line is a key.
    pub is_list: bool,
    /// Whether the format takes the quotes off a field.
    pub is_quoted: bool,
    /// Whether a flag, or the file that is asked, has settled every doubt.
    pub is_settled: bool,
    /// The flags that keep a field as it is.
    pub keep: String,
    /// What the text was converted from, and whether it had a byte-order mark.
    pub encoding: Option<&'static Encoding>,
    pub has_mark: bool,
    /// The text before the first record, which ends with the header.
    pub head: Vec<u8>,
    pub has_integers: bool,
    /// Whether no key has a space, apart from comments.
    pub has_single_words: bool,
}

impl Manner {
    /// What the text of the first keys shows.
    pub fn of_keys(keys: &[impl AsRef<[u8]>]) -> Self {
        let keys = || keys.iter().map(|key| trim(key.as_ref())).filter(|key| !key.is_empty());
        let before_comment = |key| words(key).take_while(|word| !word.starts_with(b"#")).count();
        Self {
            has_integers: keys().next().is_some() && keys().all(is_whole),
            has_single_words: keys().all(|key| before_comment(key) <= 1),
            ..Self::default()
        }
    }

    /// If the file was UTF-16, the bytes that it had for a code unit.
    pub fn utf16(&self) -> Option<fn(u16) -> [u8; 2]> {
        let orders =
            [(UTF_16LE, u16::to_le_bytes as fn(u16) -> [u8; 2]), (UTF_16BE, u16::to_be_bytes)];
        orders.into_iter().find(|order| Some(order.0) == self.encoding).map(|order| order.1)
    }

    /// Whether a block has something that only a look at each field could explain.
    pub fn needs_care(&self, text: &[u8]) -> bool {
        // Each test is a pass in vectors. A piece stays in the nearest cache from one to the next.
        let (mut is_ascii, mut has_mark) = (true, false);
        for piece in text.chunks(1 << 13) {
            is_ascii &= piece.is_ascii();
            has_mark |= if self.is_list {
                memchr3(0, b'\t', b'#', piece)
            } else {
                memchr2(0, b'\\', piece)
            }
            .is_some();
        }
        let is_odd = || !self.is_list || memchr2(0, b'\t', text).is_some() || has(text, b" #");
        (has_mark && is_odd())
            || (!is_ascii
                && (str::from_utf8(text).is_err() || has(text, BOM) || self.utf16().is_some()))
    }

    /// Why a label or a map's value is not taken as it stands, and the remedy.
    pub fn doubt_of_text(&self, text: &[u8]) -> Option<&'static str> {
        let is_csv = |inner: &[u8]| {
            inner.iter().any(u8::is_ascii_alphanumeric)
                && (inner.contains(&b',') || has(inner, b"\"\""))
        };
        Some(match text {
            _ if !self.is_bare => return None,
            _ if text.contains(&0) => {
                "has a zero byte, so it is not text: check its --format and --encoding"
            }
            _ if str::from_utf8(text).is_err() => {
                "is not UTF-8: give the file's --encoding, such as windows-1252"
            }
            [b'"', inner @ .., b'"'] if !self.is_quoted && is_csv(inner) => {
                "is quoted as in CSV: --format csv removes the quotes"
            }
            _ => return None,
        })
    }

    /// The same for a key. A key is not stored, so no one could find out later that it was misread.
    pub fn doubt_of_key(&self, key: &[u8]) -> Option<&'static str> {
        let is_float = || {
            matches!(key, [.., b'.' | b',', b'0'] | [.., b'.' | b',', b'0', b'0']) && is_whole(key)
        };
        let is_comment = || key.starts_with(b"# ") || (self.is_list && has(key, b" #"));
        self.doubt_of_text(key).or_else(|| Some(match key {
            [b'0'..=b'9', .., letter @ (b'E' | b'e'), b'+', _, _] if (*letter == b'E' || self.has_integers) && looks_numeric(key) => {
                "is in scientific notation, so a spreadsheet or awk may have dropped its digits: export the column as text"
            }
            _ if self.has_integers && is_float() => "is an integer that was written as a float: --key-type u64 reads the number",
            _ if !self.is_bare => return None,
            [b'=', b'"', _, .., b'"'] if !self.is_list => FORMULA,
            _ if matches!(trim(key).len(), length @ 1.. if length < key.len()) => PADDED,
            _ if has(trim(key), BOM) => "has a byte-order mark within it: if files were joined, name them one by one",
            _ if self.has_single_words && is_comment() => "has a comment: --comment '#' removes it",
            _ if self.is_list && key.contains(&b'\t') => "has columns: --key 1 takes the first",
            _ if self.has_utf8_in_utf16(key) => "is UTF-8 that was appended to a UTF-16 file: convert the two parts apart",
            _ => return None,
        }))
    }

    /// Whether a field of a table has backslashes that a database may have put there.
    pub fn may_be_escaped(&self, text: &[u8], is_key: bool) -> bool {
        // Vocabularies have backslashes among their tokens of punctuation.
        let is_token = is_key && !text.iter().any(u8::is_ascii_alphanumeric);
        self.is_bare && !self.is_list && !self.is_quoted && !is_token && looks_escaped(text)
    }

    /// Whether the bytes that a key had in the file are lines of UTF-8, as `>>` in PowerShell leaves them.
    fn has_utf8_in_utf16(&self, key: &[u8]) -> bool {
        let (Some(order), Ok(key)) = (self.utf16(), str::from_utf8(key)) else { return false };
        let bytes = Vec::from_iter(
            key.encode_utf16().flat_map(order).take_while(|&byte| byte != 0 && byte < 0xFE),
        );
        let is_text =
            |text: &str| text.chars().all(|letter| !letter.is_control() || letter.is_whitespace());
        // Every letter of Gurmukhi or Gujarati has a line feed as one of its two bytes.
        let line_feeds = bytes.iter().filter(|&&byte| byte == b'\n').count();
        bytes.len() > 2 * line_feeds + 1
            && (bytes.ends_with(b"\n") || line_feeds > 1)
            && str::from_utf8(&bytes).is_ok_and(is_text)
    }
}

pub const PADDED: &str = "starts or ends with a space: --trim removes it";
pub const BACKSLASHES: &str = "has backslashes, which are kept (--unescape decodes them)";
pub const FORMULA: &str =
    "is a spreadsheet's formula for text: pipe in `sed -E 's/=\"([^\"]*)\"/\\1/g' FILE`";

/// False for every key that [`Manner::doubt_of_key`] doubts, unless its block [needs care](Manner::needs_care).
#[inline(always)]
pub fn is_ordinary(key: &[u8]) -> bool {
    /// For each byte: 1 if a key that starts with it is suspect, and 2 if one that ends with it is.
    const SUSPECT: [u8; 256] = {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            table[byte] = matches!(byte as u8, 0..=b'#' | b'=' | b'\\' | 0xC2 | 0xE1..=0xE3 | 0xEF)
                as u8
                + 2 * matches!(byte as u8, 0..=b' ') as u8;
            byte += 1;
        }
        table
    };
    let (Some(&first), Some(&last)) = (key.first(), key.last()) else { return false };
    // The ends of 7.0, 7.00 and 1E+17, and of the spaces beyond ASCII. No test branches, since keys end at random.
    let tail =
        key.last_chunk().map_or_else(|| [0, key[key.len().saturating_sub(2)], last], |&tail| tail);
    let is_mark = |byte: u8| byte | 2 == b'.';
    let is_number = (tail[0] == b'+') | ((last == b'0') & (is_mark(tail[1]) | is_mark(tail[0])));
    let is_space =
        (tail[1] == 0xC2) | ((tail[0] > 0xE0) & matches!(tail[1], 0x80 | 0x81 | 0x9A | 0xBB));
    (SUSPECT[usize::from(first)] & 1 | SUSPECT[usize::from(last)] & 2 == 0) & !is_number & !is_space
}

/// Whether text is a whole number, with or without decimals or an exponent.
fn is_whole(text: &[u8]) -> bool {
    text.first().is_some_and(|first| first.is_ascii_digit() || *first == b'-')
        && plain(text, Mark::Unknown)
            .and_then(|text| text.parse::<f64>().ok())
            .is_some_and(|number| number.fract() == 0.0)
}
