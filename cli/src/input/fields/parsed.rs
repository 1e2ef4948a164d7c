//! What parsing a block came to, besides its records.

use crate::input::notes::Notes;

#[derive(Debug, Default)]
pub struct Parsed {
    pub records: u64,
    /// The first line that was skipped as blank, and the number of records before it.
    pub first_blank: Option<(u64, u64)>,
    /// The first warning on each topic. They wait here, so that they are shown in the order of the input.
    warnings: Vec<(&'static str, String)>,
}

impl Parsed {
    pub fn of(records: u64) -> Self {
        Self { records, ..Self::default() }
    }

    pub fn has_warning(&self, topic: &str) -> bool {
        self.warnings.iter().any(|&(seen, _)| seen == topic)
    }

    pub fn add_warning(&mut self, topic: &'static str, text: String) {
        self.warnings.push((topic, text));
    }

    pub fn warn(&self, notes: &Notes) {
        self.warnings.iter().for_each(|(topic, text)| notes.warn(topic, text));
    }
}

/// A row that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct BadRow {
    pub message: String,
    /// What the rows before it in its block came to.
    pub before: Parsed,
}

impl Notes {
    /// If `error` is about a bad row, gives the warnings about the rows before it. They may explain it.
    pub fn explain(&self, error: &anyhow::Error) {
        error.downcast_ref::<BadRow>().inspect(|row| row.before.warn(self));
    }
}
