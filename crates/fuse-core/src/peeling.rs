//! Peeling a whole graph, and back-substitution.

use std::ops::BitXor;

use bitvec::bitvec;

use crate::graph::Hypergraph;
use crate::peeler::{Edges, Peeler, Step};

/// An edge that was peeled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peeled {
    /// The number of the edge.
    pub edge: u32,
    /// The cell in which it was alone at the time.
    pub pivot: u32,
}

/// The edges that peeling cannot remove: each of their cells holds two or more of them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the graph does not peel: {} edges remain", .edges.len())]
pub struct Core {
    edges: Vec<u32>,
}

impl Core {
    /// The numbers of the edges, ascending.
    pub fn edges(&self) -> &[u32] {
        &self.edges
    }
}

/// The outcome of [`Hypergraph::peel`].
#[derive(Clone, Debug)]
pub struct Peeling<'g> {
    graph: &'g Hypergraph,
    order: Vec<Peeled>,
}

impl Hypergraph {
    /// Peels the graph as far as it goes, breadth first, in time linear in its size.
    pub fn peel(&self) -> Peeling<'_> {
        let mut peeler = Peeler::<u64>::default();
        peeler.reset(self.cell_count());
        let fits = peeler.add(self.edges().map(widen).enumerate());
        assert!(fits, "a degree is at most the limit on edges");
        peeler.open(0..self.cell_count());
        let mut peeling = Peeling { graph: self, order: Vec::with_capacity(self.edge_count()) };
        peeler.drain(&mut Recorder(&mut peeling));
        peeling
    }
}

impl Peeling<'_> {
    /// The peeled edges, first to last.
    pub fn order(&self) -> &[Peeled] {
        &self.order
    }

    /// The edges that remain, or `None` if the whole graph peeled.
    pub fn core(&self) -> Option<Core> {
        let count = self.graph.edge_count();
        (self.order.len() < count).then(|| {
            let mut remains = bitvec![1; count];
            self.order.iter().for_each(|peeled| remains.set(peeled.edge as usize, false));
            Core { edges: remains.iter_ones().map(|edge| edge as u32).collect() }
        })
    }

    /// Finds a value for each cell such that the cells of edge `i` XOR to `values[i]`.
    ///
    /// Fails with the core if there is one, although such a system may have a solution.
    ///
    /// # Panics
    /// Unless there is one value for each edge.
    pub fn solve<T: Copy + Default + BitXor<Output = T>>(
        &self,
        values: &[T],
    ) -> Result<Vec<T>, Core> {
        assert_eq!(values.len(), self.graph.edge_count(), "one value for each edge");
        if let Some(core) = self.core() {
            return Err(core);
        }
        let mut cells = vec![T::default(); self.graph.cell_count()];
        for &Peeled { edge, pivot } in self.order.iter().rev() {
            let members = widen(self.graph.edge(edge as usize));
            cells[pivot as usize] =
                members.fold(values[edge as usize], |sum, cell| sum ^ cells[cell]);
        }
        Ok(cells)
    }
}

#[inline(always)]
fn widen(cells: &[u32]) -> impl ExactSizeIterator<Item = usize> {
    cells.iter().map(|&cell| cell as usize)
}

/// Gives the peeler the edges of a graph, and records their order. It is a type of its own so that
/// the public `Peeling` need not implement the internal trait `Edges`.
struct Recorder<'p, 'g>(&'p mut Peeling<'g>);

impl<'g> Edges for Recorder<'_, 'g> {
    /// Its number and its cells.
    type Edge = (u32, &'g [u32]);

    #[inline(always)]
    fn get(&self, id: usize, _pivot: u32) -> Self::Edge {
        let graph = self.0.graph;
        if id < graph.edge_count() { (id as u32, graph.edge(id)) } else { (0, &[]) }
    }

    #[inline(always)]
    fn cells((_, cells): &Self::Edge) -> impl ExactSizeIterator<Item = usize> {
        widen(cells)
    }

    fn record(&mut self, peeled: &[Step<Self::Edge>]) {
        let peeled = peeled.iter().map(|step| Peeled { edge: step.edge.0, pivot: step.pivot });
        self.0.order.extend(peeled);
    }
}
