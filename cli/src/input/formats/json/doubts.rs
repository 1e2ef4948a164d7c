//! A file of one JSON value may be a map, one record, a wrapper around the records, or a server's error.

use super::record::{Fields, jq_path};
use crate::input::cutting::document::Level;
use crate::input::doubts::shape::is_usual_name;
use crate::input::doubts::text::{DOWNLOAD, is_json_error};
use crate::input::request::Request;

const AS_MAP: &str = "--key 1 takes its names as the keys";

/// `first` are the first records with their lines. There is at least one.
pub fn check(
    first: &[(u64, &[u8])],
    level: Option<Level>,
    request: &Request<'_>,
) -> Result<(), String> {
    let is_map = level == Some(Level::Members);
    if request.flags.key().is_some()
        || request.flags.value().is_some()
        || (!is_map && first.len() > 1)
        || level == Some(Level::Elements)
    {
        return Ok(());
    }
    let members = match is_map {
        true => Vec::from_iter(first.iter().filter_map(|(_, text)| {
            let fields = Fields::parse_member(text, true).ok()?.0;
            Some((fields[0].1.get().trim_matches('"').to_string(), fields[1].1.get()))
        })),
        false => {
            let fields =
                Fields::parse(first[0].1).map_or(Vec::new(), |fields| fields.0).into_iter();
            Vec::from_iter(
                fields
                    .take(100)
                    .map(|(name, value)| (name.unwrap_or_default().into_owned(), value.get())),
            )
        }
    };
    let doubt = |cause: &str| request.doubt(first[0].0, first[0].1.trim_ascii(), cause);
    let sort = |text: &str| text.chars().next().filter(|first| "\"{[".contains(*first));
    let mut sorts = members.iter().filter(|(_, text)| *text != "null").map(|(_, text)| sort(text));
    let is_mixed = sorts.next().is_some_and(|first| sorts.any(|other| other != first));
    let has_records = |text: &str| {
        text.strip_prefix('[').is_some_and(|items| items.trim_start().starts_with('{'))
    };
    let inner = members
        .iter()
        .filter(|(_, text)| text.starts_with(['{', '[']))
        .max_by_key(|(_, text)| text.len());

    if is_json_error(&members) {
        doubt(&format!(
            "is an error, and not a list of keys: {}",
            DOWNLOAD.replace("--verbatim", "--key 1")
        ))
    } else if !is_map
        && members.len() > 2
        && !is_mixed
        && !request.eager
        && !members.iter().any(|(name, _)| is_usual_name(name.as_bytes()))
    {
        doubt(
            "is the only line, and may be a whole list or map; --format json reads it so, and --key 1 as one record",
        )
    } else if !is_map {
        Ok(())
    } else if let Some((name, text)) =
        inner.filter(|(_, text)| is_mixed || members.len() == 1 || has_records(text))
    {
        let (path, each) =
            (jq_path([&name[..]].into_iter()), if text.starts_with('[') { "[]" } else { "" });
        doubt(&format!(
            "may be a wrapper around the records; to read those, pipe in `jq -c '{path}{each}' FILE` with --format json; {AS_MAP}"
        ))
    } else if (is_mixed && !request.schema.has_values())
        || (members.len() > 1 && members.iter().all(|(name, _)| is_usual_name(name.as_bytes())))
    {
        doubt(&format!(
            "may start one record, or a map; --key NAME reads it as one record, and {AS_MAP}"
        ))
    } else {
        Ok(())
    }
}
