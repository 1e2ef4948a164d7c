//! Telling a JSON document from JSON Lines.
//!
//! A file of several values has a record in each. The hard case is a file of one: `{"apple": 3, "pear": 5}`
//! is a map of two keys, but `{"name": "apple", "price": 3}` is one record.

use std::io;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::record::{Fields, is_container};
use crate::input::cutting::document::{Level, reach};
use crate::input::fields::columns::matches;
use crate::input::fields::value::looks_numeric;
use crate::input::record::{LONGEST_RECORD, Values};
use crate::input::request::Request;
use crate::input::source::stream::Peeked;

/// A value of more bytes than this, alone in its file, is taken for a document unless the flags name its
/// fields.
const LONGEST_LONE_RECORD: usize = 1 << 12;

/// What the flag or the name of the file says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// Nothing: it may not be JSON at all.
    None,
    Lines,
    Any,
}

/// The level at which a document has its records. `None` if the text is to be read by lines.
pub fn of(text: &mut Peeked, claim: Claim, request: &Request<'_>) -> io::Result<Option<Level>> {
    let flags = request.flags;
    let is_excluded = claim == Claim::None
        && (flags.for_delimited_text().is_some() || (request.eager && !flags.picks_columns()));
    if flags.skip > 0 || is_excluded {
        return Ok(None);
    }
    let Some(start) = next_byte(text, 0)?.filter(|&at| b"{[".contains(&text.start[at])) else {
        return Ok(None);
    };
    let is_array = text.start[start] == b'[';
    let is_json = |text: &[u8]| {
        IgnoredAny::deserialize(&mut serde_json::Deserializer::from_slice(text))
            .map_or_else(|error| error.is_eof(), |_| true)
    };
    if claim == Claim::None && !is_json(&text.start[start..]) {
        return Ok(None);
    }
    if is_array
        && next_byte(text, start + 1)?.is_some_and(|at| b"{[".contains(&text.start[at]))
        && claim != Claim::None
    {
        return Ok(Some(Level::Elements));
    }
    let whole = if is_array { Level::Elements } else { Level::Members };
    let (length, is_one_line) = loop {
        let (found, length) = (reach(&text.start[start..], Level::Values), text.start.len());
        if let Some(length) = found.length {
            break (length, found.line_feeds == 0);
        }
        // A pipe may have to be answered before more comes, but a long value must not be scanned over and over.
        if length <= LONGEST_RECORD {
            text.read_to(if length < 1 << 16 { length + 1 } else { 2 * length })?;
        }
        if text.start.len() == length {
            // A list whose first key is a lone bracket is no document that was cut off.
            let is_list = claim == Claim::None
                && (!is_json(&text.start[start..])
                    || !text.start.contains(&b'"') && length < 1 << 12);
            return Ok((!is_list).then_some(whole));
        }
    };

    let end = start + length;
    let is_waited_for =
        !(request.eager && is_one_line) || (claim == Claim::Any && flags.key().is_none());
    let next = if is_waited_for { next_byte(text, end)? } else { None };
    let (value, as_records) = (&text.start[start..end], (!is_one_line).then_some(Level::Values));
    let fields = match (Fields::parse(value), next) {
        (Err(_), _) => return Ok((claim != Claim::None && !is_one_line).then_some(whole)),
        // A line such as `[1] x` is a key.
        (Ok(_), Some(next)) if claim == Claim::None && !b"{[".contains(&text.start[next]) => {
            return Ok(None);
        }
        (Ok(fields), _) => fields,
    };
    if is_array && (!is_one_line || fields.0.first().is_none_or(|(_, first)| is_container(first))) {
        return Ok(Some(whole));
    } else if let Some(next) = next {
        return Ok(if text.start[end..next].iter().any(|byte| b"\r\n".contains(byte)) {
            as_records
        } else {
            Some(Level::Values)
        });
    }

    let is_short = value.len() <= LONGEST_LONE_RECORD;
    if !is_waited_for
        || if is_array {
            request.schema.values != Values::None || flags.key().is_some()
        } else {
            is_one_record(&fields, is_short, request)
        }
    {
        return Ok(as_records);
    } else if claim == Claim::Lines && is_one_line {
        request.doubt("one record", 1, "the one line is read as one record, since the file is JSON Lines (--format json takes a key from each of its parts)");
        return Ok(None);
    }
    let may_be_record = !is_array
        && is_short
        && is_one_line
        && fields.0.iter().any(|(_, value)| value.get().starts_with('"'));
    if may_be_record {
        request
            .note("the names in the one object are the keys (--key NAME reads it as one record)");
    }
    Ok(Some(whole))
}

/// The place of the first byte from `at` on that is no white space. It does not look very far.
fn next_byte(text: &mut Peeked, at: usize) -> io::Result<Option<usize>> {
    loop {
        let rest = text.start[at..].trim_ascii_start();
        if !rest.is_empty() {
            return Ok(Some(text.start.len() - rest.len()));
        } else if text.start.len() - at > 1 << 16 || !text.read_more()? {
            return Ok(None);
        }
    }
}

/// Whether an object that is alone in its file is a record, and not a map from keys to values.
fn is_one_record(fields: &Fields<'_>, is_short: bool, request: &Request<'_>) -> bool {
    let (names, values) = (fields.names(request.schema.values), request.schema.values);
    let has = |name: &str| !matches(&names, name).is_empty();
    let earlier =
        request.precedent.get().filter(|earlier| earlier.is_header && earlier.file != request.name);
    let is_like_the_first = earlier.is_some_and(|earlier| {
        earlier.names.iter().any(|name| has(&String::from_utf8_lossy(name)))
    });
    if request.flags.names().next().is_some() {
        return request.flags.names().any(has);
    } else if !is_short || fields.0.is_empty() {
        return false;
    }
    let first_bytes = || {
        fields.0.iter().map(|(_, value)| value.get().as_bytes()[0]).filter(|&first| first != b'n')
    };
    let is_number = |first: u8| !b"\"{[".contains(&first);
    let all_numeric = fields.0.iter().all(|(_, value)| {
        value.get() == "null" || looks_numeric(value.get().trim_matches('"').as_bytes())
    });
    let has_text = first_bytes().any(|first| first == b'"') && !all_numeric;
    // A vocabulary has the tokens "key" and "value" too, among others that all have numbers.
    let is_plainly_named = has("key")
        && (values == Values::None || has("value") || has("label"))
        && (fields.0.len() <= 2 || has_text);
    let is_no_map = match values {
        Values::Numbers(_) | Values::Signed | Values::Float32 | Values::Float64 => has_text,
        Values::Labels | Values::Bytes => has_text && first_bytes().any(is_number),
        Values::None => has_text && (first_bytes().any(is_number) || fields.0.len() == 1),
    };
    if is_no_map && !is_plainly_named && !is_like_the_first {
        let text = "the one object is read as one record, since its values are not those of a map (--key NAME says that it is one)";
        request.doubt("one record", 1, text);
    }
    is_plainly_named || is_like_the_first || is_no_map
}
