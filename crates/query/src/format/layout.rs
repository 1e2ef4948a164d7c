//! The ids by which a header says how the answers are stored.

use core::fmt;

use crate::keys::signature::Mixer;
use crate::kinds::Task;

/// How the answers are stored, and so which cells a query reads.
///
/// ```
/// # let file = retrieval::Mphf::build(0..1000)?;
/// # let bytes = file.as_bytes();
/// let info = fusefn_query::View::from_slice(bytes)?.info();
/// assert_eq!(info.layout, fusefn_query::Layout::Seeds8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// A perfect hash with seeds of 12 bits.
    Seeds12 = 9,
    /// A ribbon: a query reads about half of a run of neighbouring cells.
    Ribbon = 10,
    /// A code that gives common values fewer bits, in a ribbon for each of its stages.
    Coded = 11,
}

/// The construction that a layout belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Fuse,
    Seeds,
    Ribbon,
}

impl Layout {
    /// In the order of their ids, which have no gap.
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
    #[inline]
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

    #[inline(always)]
    pub(crate) fn with_id(id: u8) -> Option<Self> {
        Self::ALL.get(usize::from(id).wrapping_sub(Self::ALL[0] as usize)).copied()
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn family(self) -> Family {
        match self {
            Self::Paired | Self::K3 | Self::K4 | Self::K5 | Self::K6 | Self::K7 => Family::Fuse,
            Self::Seeds8 | Self::Seeds12 => Family::Seeds,
            Self::Ribbon | Self::Coded => Family::Ribbon,
        }
    }

    /// Whether a file of this layout may hash its integer keys with `mixer`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn allows(self, task: Task, mixer: Mixer) -> bool {
        match (self, task) {
            (Self::Seeds8 | Self::Seeds12, _) => mixer == Mixer::Stir,
            (Self::Paired | Self::K3 | Self::K4, Task::Membership | Task::Retrieval) => true,
            _ => mixer == Mixer::Mix,
        }
    }

    /// The number of places that a query reads: the cells of an edge, or one seed or run of cells.
    ///
    /// ```
    /// assert_eq!(fusefn_query::Layout::Paired.arity(), 4);
    /// ```
    #[inline]
    pub const fn arity(self) -> u32 {
        self.facts().1
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().0)
    }
}
