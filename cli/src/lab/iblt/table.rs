//! The invertible Bloom lookup table of Goodrich and Mitzenmacher, for keys of 64 bits.

use fuse_core::Hypergraph;
use fuse_core::peeler::{Edges, Peeler, State, Step};
use fuse_core::random::{Random, mix};

use crate::lab::edge::fuse_edge;

/// The graph under a table: a key has one cell in each of `arity` segments in a row, and `types` choices for
/// the first of them. One type gives the plain table, and more give a fuse graph.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) arity: usize,
    pub(super) types: usize,
    pub(super) segment: usize,
}

impl Shape {
    pub(super) const MAX_ARITY: usize = 7;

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
}

impl State for Cell {
    /// The key, and a count that says which table has it.
    type Id = Self;

    /// The count alone cannot tell, since the keys of the two tables cancel in it.
    fn is_leaf(self) -> bool {
        matches!(self.count, 1 | -1) && self == Self::of(self.keys, self.count)
    }

    fn id(self) -> Self {
        self
    }

    fn without(self, other: Self) -> Self {
        Self {
            keys: self.keys ^ other.keys,
            checksums: self.checksums ^ other.checksums,
            count: self.count.wrapping_sub(other.count),
        }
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

impl Difference {
    fn len(&self) -> usize {
        self.ours.len() + self.theirs.len()
    }
}

impl Table {
    pub(super) fn new(shape: Shape, keys: impl Iterator<Item = u64>) -> Self {
        let mut cells = vec![Cell::default(); shape.cells()];
        for key in keys {
            // Taking a key away with a count of -1 adds it.
            shape.edge(key).for_each(|at| cells[at] = cells[at].without(Cell::of(key, -1)));
        }
        Self { shape, cells }
    }

    /// Reads the difference from the cells alone, or gives `None` if its graph does not peel.
    pub(super) fn difference(self, theirs: &Self) -> Option<Difference> {
        let Self { shape, mut cells } = self;
        cells
            .iter_mut()
            .zip(&theirs.cells)
            .for_each(|(ours, &theirs)| *ours = ours.without(theirs));
        let mut peeler = Peeler::of(cells);
        let mut decoder = Decoder { shape, found: Difference::default() };
        loop {
            let before = decoder.found.len();
            peeler.round(&mut decoder);
            // Each key empties a cell for good, so more keys than cells mean that a checksum has lied.
            if !(before + 1..=shape.cells()).contains(&decoder.found.len()) {
                break;
            }
            decoder.found.rounds += 1;
        }
        peeler.states().iter().all(|&cell| cell == Cell::default()).then_some(decoder.found)
    }
}

/// The edges of a difference. They are not known beforehand: each is hashed from the key in a leaf.
struct Decoder {
    shape: Shape,
    found: Difference,
}

/// What a leaf held, and the cells of that key, which are the first `arity`.
#[derive(Clone, Copy, Default)]
struct Edge {
    leaf: Cell,
    cells: [u32; Shape::MAX_ARITY],
    arity: usize,
}

impl Edges<Cell> for Decoder {
    type Edge = Edge;

    fn get(&self, leaf: Cell, pivot: u32) -> Edge {
        let mut cells = [0; Shape::MAX_ARITY];
        cells.iter_mut().zip(self.shape.edge(leaf.keys)).for_each(|(cell, at)| *cell = at as u32);
        // A key that does not belong in the pivot has passed its checksum by chance. It gets no cells.
        let belongs = cells[..self.shape.arity].contains(&pivot);
        Edge { leaf, cells, arity: if belongs { self.shape.arity } else { 0 } }
    }

    fn cells(edge: &Edge) -> impl ExactSizeIterator<Item = usize> {
        edge.cells[..edge.arity].iter().map(|&cell| cell as usize)
    }

    fn record(&mut self, peeled: &[Step<Edge>]) {
        let Difference { ours, theirs, .. } = &mut self.found;
        for Edge { leaf, .. } in peeled.iter().map(|step| step.edge).filter(|edge| edge.arity > 0) {
            if leaf.count == 1 { ours.push(leaf.keys) } else { theirs.push(leaf.keys) }
        }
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

    #[test]
    fn a_checksum_that_lies_gives_no_key_and_no_endless_loop() {
        let shape = Shape { arity: 3, types: 1, segment: 10 };
        // One of the key's cells holds it and the others do not, or a cell holds it that is not its own.
        for at in 0..shape.cells() {
            let [mut ours, theirs] = [(); 2].map(|()| Table::new(shape, std::iter::empty()));
            ours.cells[at] = Cell::of(7, 1);
            assert!(ours.difference(&theirs).is_none());
        }
    }
}
