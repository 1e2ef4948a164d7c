//! How the fields of one file are to be taken.

use std::borrow::Cow;

use super::escapes::{NULL, unescape};
use crate::input::doubts::keys::Context;
use crate::input::record::Schema;

/// What every record of one file has in common.
pub struct Rules {
    /// The name of the file, and what is counted in it: lines, or else records.
    pub name: String,
    pub unit: &'static str,
    pub schema: Schema,
    pub trim: bool,
    pub unescape: bool,
    pub keep_blank: bool,
    /// The key and the value, where a folder's name gives them. The file then gives one field at most, in
    /// the place of the key.
    pub fixed: [Option<Vec<u8>>; 2],
    pub context: Context,
}

impl Rules {
    /// Names the file and the line, for a message.
    pub fn place(&self, line: u64) -> String {
        format!("{}: {} {line}", self.name, self.unit)
    }

    /// A field without its escapes, if `--unescape` was given and it `is_text`.
    pub(super) fn decode<'t>(
        &self,
        field: &'t [u8],
        is_text: bool,
    ) -> Result<Cow<'t, [u8]>, String> {
        match field {
            _ if !self.unescape => Ok(field.into()),
            NULL => Err("a key or a value is null (\\N): leave such rows out of the export".into()),
            _ => Ok(if is_text { unescape(field) } else { field.into() }),
        }
    }
}
