//! A small layer of a perfect hash that bumps nothing, and so has few gaps.
//!
//! Peeling picks the cell that a key owns as it goes, which elimination cannot do. Here an orientation
//! picks the cells first. What remains is an XOR system like that of any function.

use std::convert::Infallible;

use fuse_core::fuse::{Entry, Plan, Solved, Solver, Source, Window, Xor};
use fuse_core::{Hypergraph, Strategy, for_layout};

use super::rules::Word;

struct Entries<C>(Vec<Entry<C>>);

impl<C: Word> Source<C> for Entries<C> {
    type Error = Infallible;

    fn slice_log(&self) -> u32 {
        0
    }

    fn read(&self, _: u64, window: &mut Window<C>) -> Result<(), Infallible> {
        window.extend(self.0.iter().copied());
        Ok(())
    }
}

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
        &Entries(entries.iter().zip(positions).map(with_position).collect()),
    );
    Some(solved)
}
