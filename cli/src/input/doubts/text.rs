//! It is no list of keys: not text, an error page, a table drawn for people, or text under a comment.

use super::shape::most;
use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::text::{has, words};
use crate::input::flags::Delimiter;
use crate::input::request::Request;

pub const DOWNLOAD: &str = "has a download failed? --verbatim reads it all the same";

/// Stops if the `start` of a file, once decoded, has a zero byte.
pub fn check_bytes(start: &[u8], request: &Request<'_>) -> Result<(), String> {
    let Some(zero) =
        memchr::memchr(0, start).filter(|_| request.flags.delimiter != Some(Delimiter::Byte(0)))
    else {
        return Ok(());
    };
    let cause = "has a zero byte, so it is not plain text; for UTF-16 give --encoding utf-16le or utf-16be, for raw \
        records --format u64le or binary, and for keys between zeros pipe in `tr '\\0' '\\n' < FILE`; --verbatim keeps the bytes";
    let line = memchr::memchr_iter(b'\n', &start[..zero]).count() as u64 + 1;
    request.doubt(line, &start[zero.saturating_sub(20)..start.len().min(zero + 20)], cause)
}

/// `lines` are the first whole lines, and there is at least one.
pub fn check_lines(sample: &Sample<'_>, lines: &[Row<'_>]) -> Result<(), String> {
    let (flags, first) = (sample.flags, &lines[0]);
    let doubt = |row: &Row<'_>, cause: &str| sample.request.doubt(row.line, row.text, cause);
    if let Some(what) = failure(lines) {
        doubt(first, &format!("starts {what}, and not a list of keys: {DOWNLOAD}"))?;
    }
    let is_rule = |row: &&Row<'_>| {
        has(row.text, b"---") && row.text.iter().all(|byte| b"-+|:= \t,;".contains(byte))
    };
    if let Some(rule) = lines
        .iter()
        .take(3)
        .find(is_rule)
        .filter(|rule| rule.line > first.line || rule.text.starts_with(b"+"))
    {
        let cause = "is a rule in a table that was drawn for people; export plain rows, as with `psql -At`, `mysql -BN`, \
            `sqlite3 -csv` or `sqlcmd -h -1 -W`; --verbatim reads every line";
        doubt(rule, cause)?;
    }
    // Hashtags, colours and the tokens of a vocabulary are single words.
    let starts_comment = |mark: &&str| {
        let is_marked = |row: &Row<'_>| row.text.starts_with(mark.as_bytes());
        let is_alone = *mark == "#"
            && first.text.len() > 3
            && words(first.text).count() == 1
            && !first.text.contains(&b',')
            && lines.len() > 2
            && !lines[1..].iter().any(is_marked);
        let top = lines.iter().take_while(|row| is_marked(row));
        let is_prose = top.clone().any(|row| row.text.trim_ascii().contains(&b' '))
            && top.count() < lines.len();
        is_marked(first) && (is_alone || is_prose)
    };
    let is_open = flags.comment.is_none() && !flags.header && flags.names().next().is_none();
    match ["#", "//", "--", ";", "!", "%"].into_iter().find(starts_comment) {
        Some(mark) if is_open && !most(lines, |row| row.text.starts_with(b"||")) => doubt(
            first,
            &format!(
                "looks like a comment; --comment '{mark}' skips comments, and --verbatim reads every line"
            ),
        ),
        _ => Ok(()),
    }
}

/// What a server sends in place of a file.
fn failure(lines: &[Row<'_>]) -> Option<&'static str> {
    const ERRORS: &str = "not found,forbidden,unauthorized,denied,bad gateway,bad request,too many requests,rate limit,\
        unavailable,server error,moved permanently,error code,timeout,timed out,invalid username";
    let first = String::from_utf8_lossy(lines[0].text.trim_ascii()).to_lowercase();
    let starts = |starts: &[&str]| starts.iter().any(|start| first.starts_with(start));
    // A vocabulary has tags too, but each on a line of its own.
    let has_element = !first.contains('\t')
        && lines.iter().any(|row| has(row.text.trim_ascii().get(1..).unwrap_or_default(), b"</"));
    Some(match () {
        () if starts(&["<!doctype", "<?xml"]) || (first.starts_with('<') && has_element) => {
            "a web page or XML"
        }
        () if starts(&["version https://git-lfs"]) => {
            "a Git LFS pointer, whose file `git lfs pull` fetches"
        }
        () if starts(&["http/1.", "http/2 "]) => "a server's response",
        () if lines.len() == 1
            && first.len() < 300
            && first.contains(' ')
            && ERRORS.split(',').any(|error| first.contains(error)) =>
        {
            "a server's error"
        }
        () => return None,
    })
}

/// Whether the members of the only object in a JSON file, each a name and its text, are a server's error.
pub fn is_json_error(members: &[(String, &str)]) -> bool {
    let is_error = |(name, text): &(String, &str)| {
        ["error", "errors", "message", "detail"].contains(&&*name.to_lowercase())
            && (text.starts_with(['{', '['])
                || (text.starts_with('"') && (text.contains([' ', '_']) || members.len() == 1)))
    };
    members.len() <= 8 && members.iter().any(is_error)
}
