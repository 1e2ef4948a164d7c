//! Telling a JSON document from JSON Lines.
//!
//! A file of several values has a record in each. A file of one object is a map from its names to its values,
//! unless the flags, the name of the file or the names `key` and `value` make it one record.

use std::io;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::record::{Fields, is_container};
use crate::input::cutting::document::{Level, reach};
use crate::input::fields::columns::{have_same_names, matches};
use crate::input::record::LONGEST_RECORD;
use crate::input::request::Request;
use crate::input::source::stream::Peeked;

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

    let is_record = match is_array {
        _ if !is_waited_for || (claim == Claim::Lines && is_one_line) => true,
        true => request.schema.has_values() || flags.key().is_some(),
        false => is_one_record(&fields, request),
    };
    Ok(if is_record { as_records } else { Some(whole) })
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
fn is_one_record(fields: &Fields<'_>, request: &Request<'_>) -> bool {
    let names = fields.names(request.schema.values);
    let has = |name: &str| !matches(&names, name).is_empty();
    let has_just =
        |wanted: &[&[u8]]| have_same_names(&names[..fields.0.len().min(names.len())], wanted);
    let earlier = request
        .precedent
        .get()
        .map(|earlier| Vec::from_iter(earlier.names.iter().map(Vec::as_slice)));
    match request.flags.names().next() {
        Some(_) => request.flags.names().any(has),
        None => {
            has_just(&[b"key"])
                || has_just(&[b"key", b"value"])
                || earlier.is_some_and(|earlier| has_just(&earlier))
        }
    }
}
