//! The flags that say how to read the input, once its format is known.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

use super::record::LONGEST_RECORD;

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct Flags {
    /// The character between columns, or `tab`, `space`, `whitespace` (any run of both), or an escape
    /// such as `\001`
    #[arg(long, short, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<Delimiter>,

    /// The column of the key: a number from 1, or a name. Give it again to join several with tabs.
    /// With `2-`, each column from the second on is a key of its own
    #[arg(long = "key", id = "key", value_name = "COLUMN", value_parser = column)]
    pub key_columns: Vec<Column>,

    /// The column of the value: a number from 1, or a name. `2-` is the rest of the line from column 2 on.
    /// For a map, give it again to keep several columns and their names
    #[arg(long = "value", id = "value", value_name = "COLUMN", value_parser = column)]
    pub value_columns: Vec<Column>,

    /// Take each line, or each chosen field, byte for byte, and raise no doubts
    #[arg(long)]
    pub verbatim: bool,

    /// What to do with a row whose key or value is empty or null
    #[arg(long, value_enum, default_value_t)]
    pub missing: Missing,

    /// The first row of each file is a header
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,

    /// The first row of each file is data
    #[arg(long)]
    pub no_header: bool,

    /// Skip this many lines at the start of each file
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub skip: u64,

    /// Skip lines that start with this, and the rest of a line where it follows white space
    #[arg(long, value_name = "MARK", value_parser = comment, allow_hyphen_values = true)]
    pub comment: Option<String>,

    /// Count blank lines as rows, so that a row's number follows its line's
    #[arg(long)]
    pub keep_blank: bool,

    /// Decode the backslashes in text from `dump`, PostgreSQL and MySQL, and refuse their null, \N
    #[arg(long)]
    pub unescape: bool,

    /// Remove the spaces around keys and values
    #[arg(long)]
    pub trim: bool,

    /// Convert text to UTF-8 from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,

    /// The width of a key in `--format binary`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=LONGEST_RECORD as i64 / 2))]
    pub key_bytes: Option<u32>,

    /// The width of the little-endian value after each binary key [default: 4 for float32, 8 for other values, else 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=8))]
    pub value_bytes: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// From 0.
    Index(usize),
    /// This column, counted from 0, and all that follow it.
    From(usize),
    Name(String),
}

impl Column {
    /// What a map calls it, unless a header says.
    pub fn name(&self) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Index(index) | Self::From(index) => format!("column{}", index + 1),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Missing {
    /// Stop, and name the row; `join` and `grep` take it for a row whose key is absent
    #[default]
    Error,
    /// Leave the row out, and count it
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Whitespace,
}

impl Flags {
    /// The column of the key, or the first of several.
    pub fn key(&self) -> Option<&Column> {
        self.key_columns.first()
    }

    /// The others.
    pub fn further_keys(&self) -> &[Column] {
        self.key_columns.get(1..).unwrap_or_default()
    }

    /// The column of the value, or the last of several.
    pub fn value(&self) -> Option<&Column> {
        self.value_columns.last()
    }

    /// The columns of the value before its last one.
    pub fn earlier_values(&self) -> &[Column] {
        self.value_columns.split_last().map_or(&[], |(_, earlier)| earlier)
    }

    /// The columns that are read besides the [`key`](Self::key) and the [`value`](Self::value).
    pub fn further_columns(&self) -> impl Iterator<Item = &Column> {
        self.further_keys().iter().chain(self.earlier_values())
    }

    /// Whether each column from the key's on is a key of its own.
    pub fn takes_each_key(&self) -> bool {
        self.key_columns.iter().any(|column| matches!(column, Column::From(_)))
    }

    /// Whether the value is the rest of its line.
    pub fn takes_rest(&self) -> bool {
        self.value_columns.iter().any(|column| matches!(column, Column::From(_)))
    }

    /// The first flag that was given and makes sense only for rows of delimited text.
    pub fn for_delimited_text(&self) -> Option<&'static str> {
        let given = [
            (self.delimiter.is_some(), "--delimiter"),
            (self.header, "--header"),
            (self.unescape, "--unescape"),
            (self.takes_each_key() || self.takes_rest(), "a range of columns"),
        ];
        given.into_iter().find_map(|(is_given, name)| is_given.then_some(name))
    }

    /// The first flag that was given and makes sense only for a file of lines.
    pub fn for_lines(&self) -> Option<&'static str> {
        let given = [
            (self.skip > 0, "--skip"),
            (self.keep_blank, "--keep-blank"),
            (self.comment.is_some(), "--comment"),
        ];
        given.into_iter().find_map(|(is_given, name)| is_given.then_some(name))
    }

    /// Whether the flags say that the input has columns.
    pub fn picks_columns(&self) -> bool {
        self.key().is_some() || self.delimiter.is_some()
    }

    /// The names among the chosen columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.key_columns.iter().chain(&self.value_columns).filter_map(|column| match column {
            Column::Name(name) => Some(&name[..]),
            Column::Index(_) | Column::From(_) => None,
        })
    }
}

fn delimiter(text: &str) -> Result<Delimiter, &'static str> {
    let number =
        |digits: &[u8], radix| u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let byte = match text.as_bytes() {
        b"whitespace" => return Ok(Delimiter::Whitespace),
        b"tab" | b"\\t" => Some(b'\t'),
        b"space" => Some(b' '),
        &[byte] => Some(byte),
        [b'\\', b'x' | b'u', digits @ ..] => number(digits, 16),
        [b'\\', digits @ ..] => number(digits, 8),
        &[b'^', letter @ b'A'..=b'_'] => Some(letter - b'@'),
        _ => None,
    };
    byte.filter(|byte| byte.is_ascii() && !b"\"\r\n".contains(byte)).map(Delimiter::Byte).ok_or(
        "it must be one ASCII character other than a quote or a line end, an escape such as \\001, `tab`, `space` or `whitespace`",
    )
}

fn comment(text: &str) -> Result<String, &'static str> {
    let is_mark =
        !text.is_empty() && !text.contains(|letter: char| letter.is_whitespace() || letter == '"');
    is_mark
        .then(|| text.into())
        .ok_or("it must be one or more characters, without spaces or quotes")
}

fn column(text: &str) -> Result<Column, &'static str> {
    match text.strip_suffix('-').unwrap_or(text).parse::<usize>() {
        Ok(0) => Err("columns count from 1"),
        Ok(number) if text.ends_with('-') => Ok(Column::From(number - 1)),
        Ok(number) => Ok(Column::Index(number - 1)),
        Err(_) => Ok(Column::Name(text.into())),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    // The names that are known are those of the web. Python and iconv have others, such as euc_jp.
    let bare = name.replace(['-', '_', ' '], "").to_ascii_lowercase();
    let other = match &bare[..] {
        "utf16" | "ucs2" | "utf16le" | "ucs2le" | "cp1200" => "utf-16le",
        "utf16be" | "ucs2be" | "cp1201" => "utf-16be",
        "utf8sig" | "utf8bom" | "utf8mb4" | "cp65001" => "utf-8",
        "cp932" | "shiftjis" => "shift_jis",
        "eucjp" => "euc-jp",
        "cp936" | "euccn" => "gbk",
        "cp949" | "euckr" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "latin9" => "iso-8859-15",
        "macroman" => "macintosh",
        "maccyrillic" => "x-mac-cyrillic",
        bare => bare,
    };
    let spellings = [name, &name.replace('_', "-"), other, &bare.replace("windows", "cp")];
    let known =
        spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or("unknown encoding; try windows-1252, shift_jis or utf-16")
}
