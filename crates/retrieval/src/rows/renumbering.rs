//! From the values that were stored as they came to those of the file, which depend on all of them.

/// What is done to each value on its way to a solver.
#[derive(Clone, Copy)]
pub(crate) enum Renumbering<'a> {
    Same,
    /// Labels were numbered as they came. This has the final number of each.
    Places(&'a [u64]),
    /// Signed values were stored [folded](fold). They become their distance from this, the least.
    Distance(i64),
    /// The values are not for the solver, and become zero.
    Dropped,
}

impl Renumbering<'_> {
    #[inline(always)]
    pub(crate) fn apply(self, value: u64) -> u64 {
        match self {
            Self::Same => value,
            Self::Places(places) => places[value as usize],
            Self::Distance(least) => unfold(value).wrapping_sub(least) as u64,
            Self::Dropped => 0,
        }
    }
}

/// Numbers 0, -1, 1, -2 and so on from 0, so that a small negative value takes few bytes in a store.
#[inline(always)]
pub(crate) fn fold(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

#[inline(always)]
pub(crate) fn unfold(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}
