//! The tunable part of a plan, and its limits.

/// The sweep keeps the segments that it works on in a *ring*, and numbers their cells in 16 bits.
/// These are the most segments in a ring, and the most cells.
pub(super) const RING_SEGMENTS: usize = 32;
pub(super) const RING_CELLS: usize = 1 << 16;

/// How long segments are, how full they are made, and how long the sweep waits before it bumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// A segment has 2^`segment_log` cells.
    pub segment_log: u8,
    /// Keys per thousand cells, leaving out the last segments, in which no edge starts.
    pub load: u16,
    /// By how many segments the sweep may run ahead of an edge that has not been peeled.
    pub lag: u8,
}
