//! The edge of one key in a fuse graph.

use fuse_core::random::Random;

/// One cell in each of `arity` segments in a row, the first of them below `types`.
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
