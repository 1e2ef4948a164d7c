//! Taking back the bumped entries of a small layer, by [elimination](crate::elimination). If that finds a solution,
//! nothing needs to be bumped.

use super::equation::Cell;
use super::sweep::Sweep;
use crate::elimination::settle;

/// With more bumped entries than this, the layer is too crowded to have a solution.
const MOST_BUMPED: usize = 6000;

/// Given the `cells` of a swept layer of one stretch, changes them so that no entry is bumped, or else
/// changes nothing.
pub(super) fn rescue<C: Cell, const K: usize, const PAIRED: bool>(
    sweep: &mut Sweep<C, K, PAIRED>,
    cells: &mut [C],
) {
    if !(1..=MOST_BUMPED).contains(&sweep.window.bumped.len()) {
        return;
    }
    let shape = sweep.shape;
    let edge = |hash| shape.edge::<K, PAIRED>(shape.place(hash).0, hash).map(|cell| cell as u32);
    // The order of the rows decides the solution, which must not depend on the order of the input.
    sweep.window.bumped.sort_unstable_by_key(|entry| (entry.hash, entry.spare));
    // An entry that was peeled before it was bumped gets a row of zeros, which does no harm.
    let aside =
        Vec::from_iter(sweep.window.bumped.iter().map(|entry| (edge(entry.hash), entry.value)));
    if settle(&Vec::from_iter(sweep.peeled()), &aside, cells) {
        sweep.thresholds.fill(0);
        sweep.window.bumped.clear();
    }
}
