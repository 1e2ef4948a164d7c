//! The doubt about a blank line in an index. It needs the blocks in order.

use super::block::Block;
use super::input::Input;
use crate::input::cutting::text::BLANK_TAKES_NO_ROW;
use crate::input::fields::parsed::Parsed;
use crate::input::notes::Notes;

#[derive(Default)]
pub struct BlankWatch {
    is_on: bool,
    /// A blank line that no record has followed yet, and the name of its file.
    blank: Option<(String, String)>,
}

impl BlankWatch {
    pub fn new(input: &Input) -> Self {
        // A comment leaves a blank line behind, which the user means to be skipped.
        Self {
            is_on: input.schema.numbers_rows && input.options.flags.comment.is_none(),
            blank: None,
        }
    }

    /// Warns if a blank line has moved the row of a key. At the end of a file it does no harm.
    pub fn watch(&mut self, block: &Block, parsed: &Parsed, notes: &Notes) {
        let file = block.about().0;
        let earlier =
            self.blank.take().filter(|blank| blank.1 == file).map(|(place, _)| (place, 0));
        let own = || {
            parsed
                .first_blank
                .filter(|_| self.is_on)
                .map(|(line, before)| (block.place(line), before))
        };
        match earlier.or_else(own) {
            Some((place, before)) if parsed.records > before => {
                notes.warn(BLANK_TAKES_NO_ROW, &format!("{place}: {BLANK_TAKES_NO_ROW}"))
            }
            blank => self.blank = blank.map(|(place, _)| (place, file.into())),
        }
    }
}
