//! Doubts about a whole file, which are raised by its first lines.

use retrieval::raw::quote;

use crate::input::cutting::dialect::Dialect;
use crate::input::cutting::sample::{Row, Sample};
use crate::input::fields::value::looks_numeric;

/// When a check is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Before the syntax is worked out, so that it also explains an error. The rows are whole lines.
    AnyText,
    /// Each whole line is to be a key, and no flag asked for that.
    WholeLines,
    /// The key is to be the first of several columns, and no flag asked for that.
    FirstColumn,
}

/// Gives the row that raises a doubt, and what to say of it. There is at least one row.
type Check = for<'r> fn(&Sample<'_>, &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)>;

const DOUBTS: &[(Stage, &str, Check)] = &[
    (Stage::AnyText, "download", failed_download),
    (Stage::AnyText, "comment", comment),
    (Stage::WholeLines, "sequences", sequences),
    (Stage::WholeLines, "whole lines", columns),
    (Stage::WholeLines, "quoted lines", quoted_lines),
    (Stage::WholeLines, "list header", header_of_a_list),
    (Stage::FirstColumn, "row numbers", row_numbers),
];

pub fn check(stage: Stage, sample: &Sample<'_>, rows: &[Row<'_>]) {
    for (_, topic, check) in DOUBTS.iter().filter(|doubt| doubt.0 == stage && !rows.is_empty()) {
        if let Some((row, text)) = check(sample, rows) {
            sample.request.doubt(topic, row.line, &format!("{} {text}", quote(row.text)));
        }
    }
}

/// Whether nine rows in ten pass a test, which allows for a title or a comment.
fn nearly_all(rows: &[Row<'_>], test: impl Fn(&Row<'_>) -> bool) -> bool {
    10 * rows.iter().filter(|row| test(row)).count() >= 9 * rows.len()
}

fn words<'a>(row: &Row<'a>) -> Vec<&'a [u8]> {
    row.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect()
}

fn failed_download<'r>(_: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    let first = String::from_utf8_lossy(rows[0].text.trim_ascii()).to_lowercase();
    let starts = |starts: &[&str]| starts.iter().any(|start| first.starts_with(start));
    let is_status = |text: &str| {
        let phrases = [
            "not found",
            "forbidden",
            "unauthorized",
            "access denied",
            "bad gateway",
            "too many requests",
            "service unavailable",
            "internal server error",
            "entry not found",
            "moved permanently",
            "error code",
        ];
        phrases.contains(&text.trim_matches(|letter: char| !letter.is_alphabetic()))
    };
    let what = match () {
        // A list of tags, or a vocabulary, may start with <html> too. A page has text between its tags.
        () if starts(&["<!doctype html", "<html"])
            && (first != "<html>" || rows.iter().any(|row| words(row).len() > 1)) =>
        {
            "a web page"
        }
        () if starts(&["<?xml", "<error>"]) => "XML",
        () if starts(&["version https://git-lfs"]) => {
            "a Git LFS pointer, whose file `git lfs pull` fetches,"
        }
        () if starts(&["http/1.", "http/2 "]) => "a server's response",
        () if rows.len() == 1 && is_status(&first) => "a server's error",
        () => return None,
    };
    Some((&rows[0], format!("starts {what} and not a list of keys: has a download failed?")))
}

fn comment<'r>(sample: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    if sample.flags.comment.is_some()
        || sample.flags.header
        || sample.flags.names().next().is_some()
    {
        return None;
    }
    ["#", "//", "--", ";", "!", "%"].into_iter().find_map(|mark| {
        let is_marked = |row: &Row<'_>| row.text.starts_with(mark.as_bytes());
        // Hashtags, colours and the tokens of a vocabulary are single words.
        let is_prose = |row: &Row<'_>| is_marked(row) && row.text.contains(&b' ') && words(row).len() > 1;
        let is_lone_first = mark == "#" && rows[0].text.len() > 3 && rows.len() > 2 && is_marked(&rows[0]) && !rows[1..].iter().any(is_marked);
        let has_others = !rows.iter().all(is_marked);
        let row = rows.iter().take(if mark == "#" { rows.len() } else { 1 }).find(|row| is_prose(row) && has_others).or(is_lone_first.then_some(&rows[0]))?;
        Some((row, format!("looks like a comment, but is read like any other line (--comment '{mark}' skips comments, and --skip the first lines)")))
    })
}

fn sequences<'r>(_: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    let is_sequence = |row: &Row<'_>| {
        row.text.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-.".contains(byte))
    };
    let (format, remedy) = match rows {
        [name, bases, ..]
            if name.text.starts_with(b">") && name.text.len() > 1 && is_sequence(bases) =>
        {
            ("FASTA", "seqkit seq -s -w 0")
        }
        [name, bases, plus, ..]
            if name.text.starts_with(b"@") && is_sequence(bases) && plus.text.starts_with(b"+") =>
        {
            ("FASTQ", "seqkit seq -s")
        }
        _ => return None,
    };
    Some((
        &rows[0],
        format!(
            "starts a {format} record, but each line is a key, names included (--kmer K takes its k-mers, and `{remedy}` gives a sequence a line)"
        ),
    ))
}

/// The lines seem to have columns.
fn columns<'r>(sample: &Sample<'_>, all: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    let rows = &all[all.iter().position(|row| !row.text.starts_with(b"#"))?..];
    let is_data = |row: &Row<'_>, test: &dyn Fn(&[&[u8]]) -> bool| {
        row.text.starts_with(b"#") || test(&words(row))
    };
    let is_digest = |text: &[u8]| text.len() >= 16 && text.iter().all(u8::is_ascii_hexdigit);
    let is_record = |row: &Row<'_>| {
        matches!(row.text.trim_ascii(), [b'{', .., b'}'] | [b'[', .., b']'])
            && serde_json::from_slice::<serde::de::IgnoredAny>(row.text).is_ok()
    };
    let splits_evenly = |&delimiter: &u8| {
        let split = sample.rows(Dialect {
            delimiter: Some(delimiter),
            quoted: delimiter != b'\t',
            ..sample.lines
        });
        let split = &split
            [split.iter().position(|row| row.fields.len() > 1).unwrap_or(0).min(split.len() / 3)..];
        split.last().is_some_and(|last| {
            last.fields.len() > 1 && nearly_all(split, |row| row.fields.len() == last.fields.len())
        })
    };
    let numeric_column = |at: usize| {
        nearly_all(rows, |row| {
            is_data(row, &|words| {
                words.len() == 2 && looks_numeric(words[at]) && !looks_numeric(words[1 - at])
            })
        })
    };

    let (what, flags) = if nearly_all(rows, is_record) {
        ("is JSON".into(), "--format jsonl reads its fields".into())
    } else if nearly_all(rows, |row| {
        row.text
            .split(|&byte| byte == b':')
            .next()
            .is_some_and(|hash| is_digest(hash) && hash.len() < row.text.len())
    }) {
        ("is a hash and a count".into(), "--key-type hex takes the hash".into())
    } else if let Some(delimiter) = b"\t,;|".iter().copied().find(splits_evenly) {
        let name = Dialect { delimiter: Some(delimiter), ..Dialect::default() }.delimiter_name();
        (format!("has columns at {name}"), "--key 1 takes the first column".to_string())
    } else if nearly_all(rows, |row| {
        is_data(row, &|words| {
            words.len() > 1
                && str::from_utf8(words[0])
                    .is_ok_and(|first| first.parse::<std::net::IpAddr>().is_ok())
        })
    }) {
        (
            "is a line of a hosts file".into(),
            "--comment '#' -d whitespace --key 2 takes the name".into(),
        )
    } else if nearly_all(rows, |row| is_data(row, &|words| words.len() > 1 && is_digest(words[0])))
    {
        ("is a digest and a name".into(), "--key-type hex takes the digest".into())
    } else if let Some(at) = [1, 0].into_iter().find(|&at| numeric_column(at)) {
        ("has a word and a number".into(), format!("-d whitespace --key {} takes the word", 2 - at))
    } else {
        return None;
    };
    Some((
        &rows[0],
        format!("{what}, but each whole line is a key ({flags}; --format text keeps whole lines)"),
    ))
}

fn quoted_lines<'r>(sample: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    let rows = &rows[usize::from(sample.flags.header).min(rows.len() - 1)..];
    let is_quoted =
        |row: &Row<'_>| matches!(row.text.trim_ascii(), [b'"', .., b'"'] | [b'"', .., b'"', b',']);
    nearly_all(rows, is_quoted)
        .then(|| (&rows[0], "is in quotes, which are kept (--format csv removes them)".into()))
}

fn header_of_a_list<'r>(sample: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    const NAMES: [&str; 12] = [
        "key", "id", "name", "word", "token", "url", "domain", "host", "email", "hash", "sku",
        "uuid",
    ];
    let first = rows[0].text.trim_ascii().to_ascii_lowercase();
    let is_name = NAMES
        .iter()
        .any(|name| [name.as_bytes(), format!("{name}s").as_bytes()].contains(&&first[..]))
        || first.ends_with(b"_id");
    let is_open = !sample.flags.header && !sample.flags.no_header && !sample.request.eager;
    (is_name && is_open && rows.len() > 1).then(|| {
        (
            &rows[0],
            "looks like a header, but is a key (--header skips it, and --no-header keeps it)"
                .into(),
        )
    })
}

/// pandas and R write their row numbers as a first column without a name.
fn row_numbers<'r>(_: &Sample<'_>, rows: &'r [Row<'r>]) -> Option<(&'r Row<'r>, String)> {
    let is_unnamed =
        matches!(rows[0].field(0), b"" | b"Unnamed: 0") && !rows[0].field(1).is_empty();
    let is_numbered = rows.len() > 1
        && rows[1..]
            .iter()
            .all(|row| !row.field(0).is_empty() && row.field(0).iter().all(u8::is_ascii_digit));
    (is_unnamed && is_numbered).then(|| (&rows[0], "has no name for its first column, which looks like row numbers, but is the key (--key 2 takes the next)".into()))
}
