//! Drawing the cells of an edge.

use std::ops::Range;

use fuse_core::random::Random;

/// Adds `count` random cells of `range` to `edge`, no two the same. A range with fewer gives them all.
#[inline(always)]
pub(super) fn draw(edge: &mut Vec<u32>, count: usize, range: Range<usize>, random: &mut Random) {
    let before = edge.len();
    while edge.len() < before + count.min(range.len()) {
        let cell = (range.start + random.below(range.len())) as u32;
        if !edge[before..].contains(&cell) {
            edge.push(cell);
        }
    }
}

/// An edge of a fuse graph: one cell in each of `arity` segments in a row, the first of them below `types`.
#[inline(always)]
pub(super) fn fuse_edge(
    arity: usize,
    types: usize,
    segment: usize,
    mut random: Random,
) -> impl Iterator<Item = usize> {
    let first = random.below(types);
    (first..first + arity).map(move |at| at * segment + random.below(segment))
}
