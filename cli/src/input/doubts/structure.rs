//! Most keys share a structure that the reading would ignore: columns, quotes, padding or a syntax of their own.

use super::shape::{all_differ, is_address, is_digest, most};
use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::escapes::looks_escaped;
use crate::input::fields::manner::{BACKSLASHES, FORMULA, PADDED};
use crate::input::fields::numbers::looks_numeric;
use crate::input::fields::text::{has, trim, words};

const QUOTES: &str = "is in quotes: --format csv removes them";
const LITERAL: &str = "is a string in a program's syntax: pipe in `cut -d \"'\" -f 2 FILE`";
const AD_RULE: &str =
    "is a rule for an ad blocker: pipe in `sed -n 's/^||\\([^^/]*\\)^.*/\\1/p' FILE`";

/// What may stand around each key, and how to remove it. Brackets are not here, since tokens and GUIDs have them.
const WRAPPERS: [(&str, &str, &str); 8] = [
    ("\"", "\"", QUOTES),
    ("\"", "\",", QUOTES),
    ("'", "'", LITERAL),
    ("'", "',", LITERAL),
    ("b'", "'", LITERAL),
    ("('", "',)", LITERAL),
    ("=\"", "\"", FORMULA),
    ("||", "", AD_RULE),
];

/// Stops if most fields in a column have marks or spaces around them. `keep` are the flags that keep those.
pub fn check_column(
    sample: &Sample<'_>,
    rows: &[Row<'_>],
    column: usize,
    keep: &str,
) -> Result<(), String> {
    let doubt_of = |row: &Row<'_>| {
        let (field, text) = (row.field(column), trim(row.field(column)));
        let is_wrapped = |&&(open, close, _): &&(&str, &str, &str)| {
            let text = text.strip_prefix(b"@@").unwrap_or(text);
            text.len() > open.len() + close.len()
                && text.starts_with(open.as_bytes())
                && text.ends_with(close.as_bytes())
        };
        let is_padded = text.len() < field.len() && !text.is_empty() && !sample.flags.trim;
        let padding = is_padded.then_some(PADDED);
        padding.or(WRAPPERS.iter().find(is_wrapped).map(|wrapper| wrapper.2))
    };
    let is_common = most(rows, |row| doubt_of(row).is_some())
        || rows.first().is_some_and(|row| row.text.starts_with(b"[Adblock"));
    match rows.iter().find_map(|row| Some((row, doubt_of(row)?))) {
        Some((row, cause)) if is_common => sample.request.doubt(
            row.line,
            row.field(column),
            &format!("{cause}; {keep} keeps it as it is"),
        ),
        _ => Ok(()),
    }
}

/// Stops if a spreadsheet has saved each whole row as one cell.
pub fn check_cells(sample: &Sample<'_>, rows: &[Row<'_>]) -> Result<(), String> {
    let cells = Vec::from_iter(rows.iter().map(|row| row.field(0)));
    let is_one_cell = |row: &Row<'_>| row.fields.len() == 1 && row.text != row.field(0);
    if !most(rows, is_one_cell)
        || !columns_within(&cells).is_some_and(|cause| cause.starts_with("has columns"))
    {
        return Ok(());
    }
    let unquote = r#"sed 's/^"//; s/"\r*$//; s/""/"/g' FILE"#;
    let keep = sample.request.keep(0);
    let cause = format!(
        "is a whole row in one cell: pipe in `{unquote}`, with --format csv; {keep} keeps it as one key"
    );
    sample.request.doubt(rows[0].line, rows[0].text, &cause)
}

/// If the keys seem to be whole records: what they are, and the flags that take them apart.
pub fn columns_within(keys: &[&[u8]]) -> Option<String> {
    let is_json = |key: &&[u8]| {
        matches!(trim(key), [b'{', .., b'}'] | [b'[', .., b']'])
            && serde_json::from_slice::<serde::de::IgnoredAny>(key).is_ok()
    };
    let is_sequence =
        |key: &[u8]| key.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-.".contains(byte));
    let splits_at = |&delimiter: &u8| {
        // In a name or a sentence, a space follows each comma.
        let count = |key: &[u8]| {
            key.windows(2)
                .filter(|pair| pair[0] == delimiter && (pair[1] != b' ' || delimiter != b','))
                .count()
        };
        let has_number = |key: &&[u8]| {
            key.contains(&delimiter)
                && key.split(|&byte| byte == delimiter).skip(1).all(looks_numeric)
        };
        let usual = count(keys[keys.len() - 1]);
        (keys.len() > 1 && usual > 0 && most(keys, |key| count(key) == usual))
            || most(keys, has_number)
    };
    let has_hash = |key: &&[u8]| {
        key.iter().position(|&byte| byte == b':').is_some_and(|end| is_digest(&key[..end]))
    };
    Some(match keys {
        [] => return None,
        [[b'>', _, ..], bases, ..] | [[b'@', ..], bases, [b'+', ..], ..]
            if is_sequence(bases) && bases.len() > 3 =>
        {
            "starts FASTA or FASTQ: --kmer K takes the k-mers".into()
        }
        _ if most(keys, is_json) => "is JSON: --format jsonl reads its fields".into(),
        _ if most(keys, |key| trim(key).contains(&b'\t')) => {
            "has columns at a tab: --key 1 takes the first".into()
        }
        _ if most(keys, has_hash) => "is a hash and more: --key-type hex takes the hash".into(),
        _ => match b",;|".iter().copied().find(splits_at) {
            Some(delimiter) => format!(
                "has columns at {:?}: --key 1 takes the first",
                char::from(delimiter).to_string()
            ),
            None => columns_at_spaces(keys)?.into(),
        },
    })
}

/// Spaces are in many keys, so they part columns only where a number, a digest or an address stands on one side.
pub fn columns_at_spaces(lines: &[&[u8]]) -> Option<&'static str> {
    let rows = Vec::from_iter(lines.iter().map(|line| Vec::from_iter(words(line).take(4))));
    let starts_with =
        |test: fn(&[u8]) -> bool| most(&rows, |words| words.len() > 1 && test(words[0]));
    // Numbered names, such as "Room 1" and "Room 2", share their first word.
    let has_word_at = |at: usize| {
        let is_word_and_numbers = |words: &Vec<&[u8]>| {
            words.len() > 1
                && words.iter().enumerate().all(|(place, word)| {
                    if place == at {
                        !looks_numeric(word) && !word.contains(&b':')
                    } else {
                        looks_numeric(word)
                    }
                })
        };
        rows.len() > 1
            && 10 * rows.iter().filter(|words| is_word_and_numbers(words)).count() >= 7 * rows.len()
            && all_differ(rows.iter().filter_map(|words| words.get(at).copied()))
    };
    Some(match () {
        () if starts_with(is_address) => {
            "is a line of a hosts file: -d whitespace --key 2- takes the names"
        }
        () if starts_with(is_digest) => "is a digest and a name: --key-type hex takes the digest",
        () if has_word_at(0) => "is a word and a number: -d whitespace --key 1 takes the word",
        () if has_word_at(1) => "is a number and a word: -d whitespace --key 2 takes the word",
        () => return None,
    })
}

/// Warns of keys that are read rightly, but may not be the ones that are asked for later.
pub fn warn_of_surprises(sample: &Sample<'_>, rows: &[Row<'_>], column: usize, is_list: bool) {
    let warn = |text: &str, test: &dyn Fn(&[u8]) -> bool| {
        if let Some(row) =
            rows.iter().find(|row| test(row.field(column))).filter(|_| !sample.flags.verbatim)
        {
            let (name, key) = (sample.request.name, retrieval::raw::quote(row.field(column)));
            sample
                .request
                .notes
                .warn(text, &format!("{name}: line {}: the key {key} {text}", row.line));
        }
    };
    if is_list && most(rows, |row| has(row.text, b", ")) {
        warn("has a comma, and is the whole line (--key 1 takes the first column)", &|key| {
            has(key, b", ")
        });
    }
    if is_list && !sample.flags.unescape && most(rows, |row| looks_escaped(row.text)) {
        warn(BACKSLASHES, &looks_escaped);
    }
    warn(
        "has an accent as a character of its own, and so differs from the same word typed (`uconv -x nfc` joins them)",
        &|key| {
            key.windows(3)
                .any(|three| matches!(three, [b'a'..=b'z' | b'A'..=b'Z', 0xCC, 0x80..=0x8C | 0xA7]))
        },
    );
}
