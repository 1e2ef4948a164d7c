//! The invertible Bloom lookup table of Goodrich and Mitzenmacher, for keys of 64 bits.

use fuse_core::Hypergraph;
use fuse_core::random::{Random, mix};

use crate::lab::draw::fuse_edge;

/// The graph under a table: a key has one cell in each of `arity` segments in a row, and `types` choices for
/// the first of them. One type gives the plain table, and more give a fuse graph.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) arity: usize,
    pub(super) types: usize,
    pub(super) segment: usize,
}

impl Shape {
    pub(super) fn segments(self) -> usize {
        self.types + self.arity - 1
    }

    pub(super) fn cells(self) -> usize {
        self.segments() * self.segment
    }

    pub(super) fn bytes(self) -> usize {
        self.cells() * size_of::<Cell>()
    }

    /// The graph that `keys` make in a table of this shape.
    pub(super) fn graph(self, keys: impl Iterator<Item = u64>) -> anyhow::Result<Hypergraph> {
        let (mut graph, mut edge) = (Hypergraph::new(self.cells())?, Vec::new());
        for key in keys {
            edge.clear();
            edge.extend(self.edge(key).map(|cell| cell as u32));
            graph.add_edge(&edge)?;
        }
        Ok(graph)
    }

    fn edge(self, key: u64) -> impl Iterator<Item = usize> {
        fuse_edge(self.arity, self.types, self.segment, Random::new(key))
    }
}

/// The sums over the keys of a cell, as they are sent. The count wraps, and the others are XORs.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C, packed)]
struct Cell {
    keys: u64,
    checksums: u32,
    count: i8,
}

impl Cell {
    fn of(key: u64, count: i8) -> Self {
        Self { keys: key, checksums: mix(!key) as u32, count }
    }

    fn subtract(&mut self, other: Self) {
        self.keys ^= other.keys;
        self.checksums ^= other.checksums;
        self.count = self.count.wrapping_sub(other.count);
    }

    /// Whether it has just one key, of either side. The count alone cannot tell, since sides cancel.
    fn is_pure(self) -> bool {
        matches!(self.count, 1 | -1) && self == Self::of(self.keys, self.count)
    }
}

pub(super) struct Table {
    shape: Shape,
    cells: Vec<Cell>,
}

/// The keys that just one of two tables holds.
#[derive(Default)]
pub(super) struct Difference {
    pub(super) ours: Vec<u64>,
    pub(super) theirs: Vec<u64>,
    pub(super) rounds: u32,
}

impl Table {
    pub(super) fn new(shape: Shape, keys: impl Iterator<Item = u64>) -> Self {
        let mut cells = vec![Cell::default(); shape.cells()];
        for key in keys {
            shape.edge(key).for_each(|at| cells[at].subtract(Cell::of(key, -1)));
        }
        Self { shape, cells }
    }

    /// Reads the difference from the cells alone, or gives `None` if its graph does not peel.
    ///
    /// [`Hypergraph::peel`] cannot do this: it must be given the edges, and here they are what is sought.
    pub(super) fn difference(mut self, theirs: &Self) -> Option<Difference> {
        self.cells.iter_mut().zip(&theirs.cells).for_each(|(ours, &theirs)| ours.subtract(theirs));
        let mut found = Difference::default();
        let mut changed = Vec::from_iter(0..self.cells.len());
        // Each key empties a cell for good, so more keys than cells mean that a checksum has lied.
        while found.ours.len() + found.theirs.len() <= self.cells.len() {
            let mut pure = std::mem::take(&mut changed);
            pure.retain(|&at| self.cells[at].is_pure());
            if pure.is_empty() {
                break;
            }
            found.rounds += 1;
            for at in pure {
                // It is empty by now if its key was alone in another cell too.
                let cell = self.cells[at];
                if cell.is_pure() && self.shape.edge(cell.keys).any(|own| own == at) {
                    if cell.count == 1 { &mut found.ours } else { &mut found.theirs }
                        .push(cell.keys);
                    for at in self.shape.edge(cell.keys) {
                        self.cells[at].subtract(cell);
                        changed.push(at);
                    }
                }
            }
        }
        self.cells.iter().all(|&cell| cell == Cell::default()).then_some(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rounds that a graph takes to peel, with every cell counted afresh in each.
    fn rounds(graph: &Hypergraph) -> Option<u32> {
        let (mut left, mut rounds) = (Vec::from_iter(graph.edges()), 0);
        while !left.is_empty() {
            let (mut degrees, before) = (vec![0; graph.cell_count()], left.len());
            left.concat().into_iter().for_each(|cell| degrees[cell as usize] += 1);
            left.retain(|edge| edge.iter().all(|&cell| degrees[cell as usize] > 1));
            if left.len() == before {
                return None;
            }
            rounds += 1;
        }
        Some(rounds)
    }

    #[test]
    fn the_cells_give_what_the_peeler_finds_in_the_graph() {
        let mut successes = 0;
        for trial in 0..200 {
            let (types, segment) = [(1, 130), (6, 48)][trial as usize % 2];
            let (shape, first) = (Shape { arity: 3, types, segment }, 100_000 * trial);
            // So many shared keys that the counts wrap.
            let [ours, theirs, shared] =
                [0..100, 100..300, 300..20_000].map(|keys| first + keys.start..first + keys.end);
            let [our_table, their_table] =
                [&ours, &theirs].map(|own| Table::new(shape, own.clone().chain(shared.clone())));
            let graph = shape.graph(ours.start..theirs.end).unwrap();

            let found = our_table.difference(&their_table);
            assert_eq!(found.is_some(), graph.peel().core().is_none(), "trial {trial}");
            assert_eq!(found.as_ref().map(|found| found.rounds), rounds(&graph), "trial {trial}");
            if let Some(mut found) = found {
                found.ours.sort();
                found.theirs.sort();
                assert!(found.ours.into_iter().eq(ours) && found.theirs.into_iter().eq(theirs));
                successes += 1;
            }
        }
        assert!((20..180).contains(&successes), "{successes}");
    }
}
