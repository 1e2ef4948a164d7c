//! The type of the table's keys. The build script and the library share this file.

use fusefn_query::{Binary, Fields, Key};

/// A character, and a mark that follows it, such as `e` and an acute accent.
pub struct Pair {
    pub base: char,
    pub mark: char,
}

impl Key for Pair {
    type Class = Binary;

    fn key_fields(&self, fields: &mut Fields<'_>) {
        fields.add(self.base).add(self.mark);
    }
}
