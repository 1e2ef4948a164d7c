//! What a format is told about the file that it opens, and how it tells the user what it found.

use std::cell::RefCell;
use std::sync::OnceLock;

use retrieval::Image;
use retrieval::raw::quote;

use super::flags::Flags;
use super::notes::Notes;
use super::record::{LONGEST_DUMPED_RECORD, LONGEST_RECORD, Schema, Values};

/// What `preview` prints of a file: pairs such as "format" and "CSV".
pub type About = Vec<(&'static str, String)>;

/// The columns of the first file that has names for them. Later files are held to them.
pub struct Precedent {
    pub file: String,
    pub names: Vec<Vec<u8>>,
    /// The indexes of the key and of the value. Both are `None` if the names were read as data.
    pub chosen: [Option<usize>; 2],
    /// The name of each `--value`.
    pub value_names: Vec<String>,
}

/// A folder called `name=value`, by which Spark, Hive and BigQuery leave a column out of their files.
pub struct Partition {
    pub name: String,
    pub value: Vec<u8>,
    /// Whether it lies within a folder that the user named. One above that is used only if a flag names it.
    pub is_within: bool,
}

pub struct Request<'a> {
    /// The name of the file, for messages.
    pub name: &'a str,
    pub flags: &'a Flags,
    pub schema: Schema,
    /// Whether to hand over the lines of a pipe as soon as they come.
    pub eager: bool,
    /// Whether the format comes from `--format`.
    pub is_forced: bool,
    /// Whether a flag or the name of the file says that it is JSON Lines.
    pub is_json_lines: bool,
    /// Whether other files are in another format, and so may be what a flag is meant for.
    pub is_among_other_formats: bool,
    /// The innermost comes first.
    pub partitions: &'a [Partition],
    /// The file that the keys are for, if it can tell its own keys from others.
    pub checked: Option<&'a Image>,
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

    /// The folder that gives a column of this name.
    pub fn partition(&self, name: &str) -> Option<&Partition> {
        self.partitions.iter().find(|partition| partition.name.eq_ignore_ascii_case(name))
    }

    /// The names of the chosen columns that only the file itself can have.
    pub fn own_names(&self) -> Vec<&str> {
        self.flags.names().filter(|name| self.partition(name).is_none()).collect()
    }

    /// Whether `--verbatim` would make each whole line a key, whatever the file is called.
    pub fn is_list_if_verbatim(&self) -> bool {
        !self.is_forced && !self.schema.has_values() && !self.flags.picks_columns()
    }

    /// The flags that keep the fields of a table as they are. Its key is in `column`, counted from 0.
    pub fn keep(&self, column: usize) -> String {
        if self.is_list_if_verbatim() {
            format!("--key {} --verbatim", column + 1)
        } else {
            "--verbatim".into()
        }
    }

    /// Says what was decided, where the flags left it open.
    pub fn note(&self, text: &str) {
        self.notes.note(self.name, text);
    }

    /// Stops at a line that could be read in two ways, unless `--verbatim` has settled that.
    pub fn doubt(&self, line: u64, text: &[u8], cause: &str) -> Result<(), String> {
        if self.flags.verbatim {
            Ok(())
        } else {
            Err(format!("line {line}: {} {cause}", quote(text)))
        }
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
