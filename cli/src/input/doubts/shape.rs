//! What fields look like, and whether one stands out from those below it.

use crate::input::fields::numbers::looks_numeric;
use crate::input::fields::text::{is_blank, is_null_word, trim, words};

/// The names of columns that measure something.
const MEASURES: &str =
    "score count counts n value price amount weight rank freq frequency total quantity qty size";

/// Other words that columns are often called, alone or at the end of a longer name.
const NAMES: &str = "key id name word token term text url link domain host hostname email hash sku uuid guid isbn \
    ean zip code label kind type class category city country title description user username item date path \
    filename ip address";

/// Whether over half of some items pass a test.
pub fn most<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    2 * items.iter().filter(|item| test(item)).count() > items.len()
}

pub fn all_differ<'a>(fields: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut seen = std::collections::HashSet::new();
    fields.into_iter().all(|field| seen.insert(field))
}

pub fn is_digest(text: &[u8]) -> bool {
    text.len() >= 16 && text.iter().all(u8::is_ascii_hexdigit)
}

pub fn is_address(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| text.parse::<std::net::IpAddr>().is_ok())
}

/// Whether a field could be the name of a column: it starts with a word, and is no number or missing value.
pub fn is_name(field: &[u8]) -> bool {
    let text = String::from_utf8_lossy(trim(field));
    let is_letter = |letter: char| letter.is_alphabetic() || letter == char::REPLACEMENT_CHARACTER;
    let is_spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?']);
    text.trim_start_matches(['#', '_', '%', ' ']).starts_with(is_letter)
        && !(is_null_word(field)
            || is_spreadsheet_error
            || looks_numeric(field)
            || is_digest(field))
        && !["yes", "no"].contains(&&*text.to_lowercase())
}

fn is_among(list: &str, field: &[u8]) -> bool {
    let text = String::from_utf8_lossy(trim(field)).to_lowercase();
    let last = text.rsplit([' ', '_', '#']).next().unwrap_or_default();
    is_name(field)
        && list.split_whitespace().any(|word| word == last || Some(word) == last.strip_suffix('s'))
}

pub fn is_measure(field: &[u8]) -> bool {
    is_among(MEASURES, field)
}

/// Whether a field is one of the usual names of columns.
pub fn is_usual_name(field: &[u8]) -> bool {
    is_measure(field) || is_among(NAMES, field)
}

/// How a field compares with those below it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Unknown,
    /// They all have a trait that it lacks.
    Unlike,
    /// They are numbers, and it is not.
    AboveNumbers,
    /// It shares a trait that they all have.
    Alike,
}

pub fn likeness(field: &[u8], below: &[&[u8]]) -> Likeness {
    type Trait = fn(&[u8]) -> bool;
    /// The traits of ids, addresses and paths.
    const TELLING: [Trait; 4] = [
        |text| text.iter().any(u8::is_ascii_digit) || is_digest(text),
        |text| text.contains(&b'.'),
        |text| text.contains(&b'@'),
        |text| text.contains(&b'/'),
    ];
    let below =
        Vec::from_iter(below.iter().map(|field| trim(field)).filter(|field| !is_null_word(field)));
    let (field, Some(&next)) = (trim(field), below.first()) else { return Likeness::Unknown };
    let lacks =
        |has: &dyn Fn(&[u8]) -> bool| below.iter().all(|field| has(field)).then(|| !has(field));
    let telling = TELLING.iter().filter_map(|has| lacks(has));
    // Ordinary words have these too, so they say something only of many rows.
    let slight = [
        lacks(&|text| words(text).count() == 1),
        lacks(&|text| !text.iter().any(u8::is_ascii_lowercase)),
        lacks(&|text| text.len() == next.len()),
        lacks(&|text| !text.iter().any(u8::is_ascii_digit)).filter(|_| looks_numeric(field)),
    ];
    match (most(&below, |field| looks_numeric(field)), looks_numeric(field)) {
        // `find` prints a folder, and then what is in it.
        _ if is_blank(field)
            || next.strip_prefix(field).is_some_and(|rest| rest.starts_with(b"/")) =>
        {
            Likeness::Unknown
        }
        (true, true) => Likeness::Alike,
        (true, false) => Likeness::AboveNumbers,
        _ if below.len() > 4
            && words(field).count() > 1
            && slight[0].is_some()
            && telling.clone().next().is_some() =>
        {
            Likeness::Unlike
        }
        _ if telling.clone().any(|lacks| !lacks) => Likeness::Alike,
        _ if below.len() > 1 && telling.clone().next().is_some() => Likeness::Unlike,
        _ if below.len() >= 20 && slight.contains(&Some(true)) => Likeness::Unlike,
        _ => Likeness::Unknown,
    }
}
