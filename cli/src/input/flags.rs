//! The flags that say how to read the input, once its format is known.

use clap::Args;
use encoding_rs::Encoding;

use super::record::LONGEST_RECORD;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct Flags {
    /// The character between columns, or `tab` or `space`
    #[arg(long, short, value_name = "CHAR", value_parser = delimiter)]
    pub delimiter: Option<u8>,

    /// The column of the key: a number from 1, or a name
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    pub key: Option<Column>,

    /// The column of the value: a number from 1, or a name
    #[arg(long, value_name = "COLUMN", value_parser = column)]
    pub value: Option<Column>,

    /// The first row of each file is a header
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,

    /// The first row of each file is data
    #[arg(long)]
    pub no_header: bool,

    /// Skip this many lines at the start of each file
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub skip: u64,

    /// Remove the spaces around keys and labels
    #[arg(long)]
    pub trim: bool,

    /// Convert text to UTF-8 from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,

    /// The width of a key in `--format binary`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=LONGEST_RECORD as i64 / 2))]
    pub key_bytes: Option<u32>,

    /// The width of the little-endian value after each binary key [default: 8 for a function, else 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=8))]
    pub value_bytes: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// From 0.
    Index(usize),
    Name(String),
}

impl Flags {
    /// Whether the flags say that the input has columns.
    pub fn picks_columns(&self) -> bool {
        self.key.is_some() || self.delimiter.is_some()
    }

    /// The names among the chosen columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.key, &self.value].into_iter().filter_map(|column| match column {
            Some(Column::Name(name)) => Some(&name[..]),
            _ => None,
        })
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => {
            Err("it must be one ASCII character other than a quote or a line end, `tab` or `space`")
        }
    }
}

fn column(text: &str) -> Result<Column, &'static str> {
    match text.parse::<usize>() {
        Ok(0) => Err("columns count from 1"),
        Ok(number) => Ok(Column::Index(number - 1)),
        Err(_) => Ok(Column::Name(text.into())),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    // Python and iconv users write latin-1, utf_16_le and cp932.
    let bare = name.replace(['-', '_'], "").to_ascii_lowercase();
    let other = match &bare[..] {
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" => "macintosh",
        bare => bare,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(name)
        .or_else(|| known(other))
        .ok_or("unknown encoding; try windows-1252, shift_jis or utf-16le")
}
