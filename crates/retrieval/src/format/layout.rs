//! The ids by which a header says how the answers are stored.

use std::fmt;

/// How a key picks its cells.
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
}

impl Layout {
    #[doc(hidden)]
    pub const ALL: [Self; 6] = [Self::Paired, Self::K3, Self::K4, Self::K5, Self::K6, Self::K7];

    /// Its name and its arity.
    const fn facts(self) -> (&'static str, u32) {
        match self {
            Self::Paired => ("paired", 4),
            Self::K3 => ("k3", 3),
            Self::K4 => ("k4", 4),
            Self::K5 => ("k5", 5),
            Self::K6 => ("k6", 6),
            Self::K7 => ("k7", 7),
        }
    }

    /// The number of cells in an edge.
    pub const fn arity(self) -> u32 {
        self.facts().1
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().0)
    }
}
