//! What the rest of the library, the program and the bindings need to know of a kind.
//!
//! Match on these enums without a `_` arm. Then the compiler lists the places that a new variant needs.

use crate::value::NumberType;

/// A kind, described.
pub struct Facts {
    /// What `Display` prints, and Python calls it.
    pub name: &'static str,
    /// What a message calls it.
    pub with_article: &'static str,
    /// The word after `fusefn build`, and its line in `--help`. Kinds that share a word are told apart
    /// by their `values`.
    pub command: (&'static str, &'static str),
    /// Where the value of a key comes from.
    pub values: ValueSource,
    /// What a construction has to store.
    pub task: Task,
    /// Ends a sentence about a key that came twice, given its two values.
    pub conflict: fn(&str, &str) -> String,
}

/// Where the value of a key comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueSource {
    /// A key has none.
    Nothing,
    /// The caller gives a number.
    Numbers(NumberType),
    /// The caller gives a label. The value is its place among the distinct labels, which the file
    /// also holds.
    Labels,
    /// The value is the key's row in the input.
    Rows,
    /// The caller gives bytes. The file holds those in a record with the key, and the value is where that
    /// record starts.
    Records,
}

impl ValueSource {
    /// If the values number a list of things, the name of those things. The header has their count,
    /// and every answer is below it.
    pub fn numbered(self) -> Option<&'static str> {
        match self {
            Self::Nothing | Self::Numbers(_) | Self::Records => None,
            Self::Labels => Some("labels"),
            Self::Rows => Some("rows"),
        }
    }
}

/// What a construction has to store. This is all that it learns of the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The check bits of each key, and nothing else.
    Membership,
    /// The value of each key.
    Retrieval,
    /// A number for each key that no other has.
    PerfectHash {
        /// Whether the numbers leave no gap.
        minimal: bool,
    },
}

/// The `conflict` of most kinds.
pub(crate) fn two_values(first: &str, second: &str) -> String {
    format!("has two values, {first} and {second}")
}
