//! The ids by which a header says how the answers are stored.

use std::fmt;

use crate::keys::signature::Mixer;
use crate::kinds::facts::Task;

/// How the answers are stored, and so which cells a query reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Four cells in two cache lines: two cells in each of two segments.
    Paired = 2,
    /// One cell in each of three segments.
    K3 = 3,
    /// One cell in each of four segments.
    K4 = 4,
    /// One cell in each of five segments.
    K5 = 5,
    /// One cell in each of six segments.
    K6 = 6,
    /// One cell in each of seven segments.
    K7 = 7,
    /// A perfect hash with a seed of 8 bits for every few keys.
    Seeds8 = 8,
    /// The same with seeds of 12 bits.
    Seeds12 = 9,
    /// About half of a run of neighbouring cells.
    Ribbon = 10,
    /// A code that gives common values fewer bits, in a ribbon for each of its stages.
    Coded = 11,
}

impl Layout {
    #[doc(hidden)]
    pub const ALL: [Self; 10] = [
        Self::Paired,
        Self::K3,
        Self::K4,
        Self::K5,
        Self::K6,
        Self::K7,
        Self::Seeds8,
        Self::Seeds12,
        Self::Ribbon,
        Self::Coded,
    ];

    /// Its name and its arity.
    const fn facts(self) -> (&'static str, u32) {
        match self {
            Self::Paired => ("paired", 4),
            Self::K3 => ("k3", 3),
            Self::K4 => ("k4", 4),
            Self::K5 => ("k5", 5),
            Self::K6 => ("k6", 6),
            Self::K7 => ("k7", 7),
            Self::Seeds8 => ("seeds8", 1),
            Self::Seeds12 => ("seeds12", 1),
            Self::Ribbon => ("ribbon", 1),
            Self::Coded => ("coded", 1),
        }
    }

    /// The ways in which its integer keys may be hashed, the oldest first.
    pub(crate) const fn mixers(self, task: Task) -> &'static [Mixer] {
        match (self, task) {
            (Self::Seeds8 | Self::Seeds12, _) => &[Mixer::Stir],
            (Self::Paired | Self::K3 | Self::K4, Task::Membership | Task::Retrieval) => {
                &[Mixer::Mix, Mixer::Stir]
            }
            _ => &[Mixer::Mix],
        }
    }

    /// The number of places that a query reads: the cells of an edge, or one seed or run of cells.
    pub const fn arity(self) -> u32 {
        self.facts().1
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().0)
    }
}
