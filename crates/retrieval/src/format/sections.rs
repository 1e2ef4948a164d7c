//! Where the sections of a file lie, given their lengths.

use std::ops::Range;

/// A section that is not empty starts at a multiple of this, which is a cache line.
pub(crate) const ALIGNMENT: u64 = 64;

/// The place of a section of `length` bytes, when what comes before it stops at `end`. An empty one
/// takes no room, not even padding.
pub(crate) fn after(end: u64, length: u64) -> Range<u64> {
    let start = if length == 0 { end } else { end.next_multiple_of(ALIGNMENT) };
    start..start + length
}
