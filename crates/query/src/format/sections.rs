//! Where the sections of a file lie, given their lengths.

use core::ops::Range;

/// A section that is not empty starts at a multiple of this, which is a cache line.
pub const ALIGNMENT: u64 = 64;

/// The place of a section of `length` bytes, when what comes before it stops at `end`. An empty one
/// takes no room, not even padding.
#[inline(always)]
pub fn after(end: u64, length: u64) -> Range<u64> {
    let start = if length == 0 { end } else { end.next_multiple_of(ALIGNMENT) };
    start..start + length
}

/// The most sections that a construction has.
pub(crate) const MOST_OWN: usize = 5;

/// What a construction's parameters add up to.
pub(crate) struct Extent {
    /// The length of each of its sections, and then zeros.
    pub(crate) lengths: [u64; MOST_OWN],
    /// Every number that a perfect hash gives is below this.
    pub(crate) slots: u64,
    pub(crate) layers: u32,
}
