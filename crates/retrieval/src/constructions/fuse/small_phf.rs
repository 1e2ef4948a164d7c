//! A small layer of a perfect hash that bumps nothing, and so has few gaps.
//!
//! Peeling picks the cell that a key owns as it goes, which elimination cannot do. Here an orientation
//! picks the cells first. What remains is an XOR system like that of any function.

use fuse_core::fuse::{Entry, Plan, Slices, Solved, Solver, Xor};
use fuse_core::{Hypergraph, Strategy};
use fusefn_query::for_layout;

use super::rules::Word;

/// Solves one of [`Plan::attempts`]. The entries are sorted, and their value bits are zero.
pub(super) fn solve<'a, C: Word>(
    solver: &'a mut Solver<C>,
    plan: &Plan,
    entries: &[Entry<C>],
) -> Option<Solved<'a, C>> {
    let shape = plan.shape();
    let mut graph = Hypergraph::new(shape.cells() as usize).ok()?;
    for &Entry { hash, .. } in entries {
        for_layout!(shape.layout(), K, PAIRED => {
            graph.add_edge(&shape.edge::<K, PAIRED>(shape.place(hash).0, hash).map(|cell| cell as u32))
        })
        .ok()?;
    }
    let owned = graph.orient(1, Strategy::BreadthFirst, 0).ok()?.cells;
    let positions = graph
        .edges()
        .zip(owned)
        .map(|(edge, owned)| edge.iter().take_while(|&&cell| cell != owned).count());
    let with_position = |(&entry, position): (&Entry<C>, usize)| Entry {
        value: entry.value | C::from_low(position as u64),
        ..entry
    };
    let Ok(solved) = solver.solve::<Xor, _>(
        plan,
        0,
        &Slices::new(plan, entries.iter().zip(positions).map(with_position)),
    );
    Some(solved)
}
