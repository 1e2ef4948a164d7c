//! What a format is told about the file that it opens, and how it tells the user what it found.

use std::cell::RefCell;
use std::sync::OnceLock;

use super::flags::Flags;
use super::notes::Notes;
use super::record::{LONGEST_DUMPED_RECORD, LONGEST_RECORD, Schema, Values};

/// What `preview` prints of a file: pairs such as "format" and "CSV".
pub type About = Vec<(&'static str, String)>;

/// The columns of the first file that has any. Later files are held to them.
pub struct Precedent {
    pub file: String,
    /// Its header, or else its first row.
    pub names: Vec<Vec<u8>>,
    pub is_header: bool,
    /// The indexes of the key and of the value.
    pub chosen: [Option<usize>; 2],
}

pub struct Request<'a> {
    /// The name of the file, for messages.
    pub name: &'a str,
    pub flags: &'a Flags,
    pub schema: Schema,
    /// Whether to hand over the lines of a pipe as soon as they come.
    pub eager: bool,
    /// Whether a flag or the name of the file says that it is JSON Lines.
    pub is_json_lines: bool,
    /// Whether the folders above the file give the key or the value, so that it lacks a column.
    pub is_partitioned: bool,
    /// Whether other files are in another format, and so may be what a flag is meant for.
    pub is_among_other_formats: bool,
    /// Whether it is the only file.
    pub is_alone: bool,
    pub precedent: &'a OnceLock<Precedent>,
    pub notes: &'a Notes,
    pub about: &'a RefCell<About>,
}

impl Request<'_> {
    /// Whether the text may come from `fusefn dump`. Then a row with a tab is an entry, even if it is blank.
    pub fn is_dump(&self) -> bool {
        self.schema.values == Values::Bytes && self.flags.unescape
    }

    /// The limit on the length of a line.
    pub fn longest_record(&self) -> usize {
        let may_be_dumped =
            self.is_dump() || (self.schema.values == Values::Bytes && self.is_json_lines);
        if may_be_dumped { LONGEST_DUMPED_RECORD } else { LONGEST_RECORD }
    }

    /// Says what was decided, where the flags left it open.
    pub fn note(&self, text: &str) {
        self.notes.note(self.name, text);
    }

    /// Warns that a line could be read in another way. Only the first warning on a topic is shown.
    pub fn doubt(&self, topic: &str, line: u64, text: &str) {
        self.notes.warn(topic, &format!("{}: line {line}: {text}", self.name));
    }

    pub fn describe(&self, label: &'static str, text: impl Into<String>) {
        self.about.borrow_mut().push((label, text.into()));
    }

    /// Fails if there is a `flag`, which has no meaning in this `format`.
    pub fn refuse(&self, flag: Option<&str>, format: &str) -> Result<(), String> {
        match flag {
            Some(flag) if self.is_among_other_formats => self.note(&format!(
                "{flag} has no meaning for {format}, and applies to the other files"
            )),
            Some(flag) => return Err(format!("it is {format}, for which {flag} has no meaning")),
            None => {}
        }
        Ok(())
    }
}
