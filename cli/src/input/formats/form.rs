//! How the text of a block writes its rows, for a command that prints them again.

use crate::input::cutting::dialect::Dialect;

#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// Delimited text. A list is a table of one column, without a delimiter.
    Table(Table<'a>),
    /// The rows of Parquet are given in this form too.
    JsonLines,
    /// Each row is a JSON value, which may span lines.
    JsonDocument,
    /// Each row is a name and a value of one JSON object.
    JsonMembers,
    Binary,
    /// FASTA or FASTQ. The first row of a block goes on from the last of the block before.
    Sequences,
}

#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub dialect: Dialect,
    /// None if there is no header.
    pub names: &'a [Vec<u8>],
    /// The number of fields in the first row.
    pub columns: usize,
}

impl Form<'_> {
    /// Whether rows of a `later` file can follow these in one output. It need not repeat the header.
    pub fn takes(self, later: Form<'_>) -> bool {
        match (self, later) {
            (Self::Table(first), Form::Table(later)) => {
                let marks =
                    |Table { dialect, .. }| (dialect.delimiter, dialect.runs, dialect.quoted);
                let has_its_width = first.names.is_empty() || first.columns == later.columns;
                marks(first) == marks(later)
                    && (first.names == later.names || (later.names.is_empty() && has_its_width))
            }
            (Self::JsonLines | Self::JsonDocument, Form::JsonLines | Form::JsonDocument)
            | (Self::Binary, Form::Binary)
            | (Self::Sequences, Form::Sequences) => true,
            _ => false,
        }
    }
}
