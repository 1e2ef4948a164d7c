//! Peeling a whole graph, and solving its XOR equations.

use std::fmt;

use bitvec::bitvec;

use crate::elimination::settle;
use crate::graph::Hypergraph;
use crate::peeler::{Edges, Peeler, Step};
use crate::xor::{Xor, sum};

/// An edge that was peeled. [`Peeling`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Peeled {
    /// The number of the edge.
    pub edge: u32,
    /// The cell in which it was alone at the time.
    pub pivot: u32,
}

/// The edges that peeling cannot remove, and their cells. Each of those cells holds two or more of the edges.
///
/// It is also the error of [`Peeling::solve`], since only the equations of a core can contradict each other. That is
/// what its `Display` says.
///
/// ```
/// let mut graph = fuse_core::Hypergraph::new(4)?;
/// for edge in [[0, 1], [1, 2], [0, 2], [2, 3]] {
///     graph.add_edge(&edge)?;
/// }
/// let core = graph.peel().core().unwrap();
/// assert_eq!((core.edges(), core.cells()), (&[0, 1, 2][..], &[0, 1, 2][..]));
/// assert_eq!(graph.peel().solve(&[1, 1, 1, 0]), Err(core));
/// # Ok::<(), fuse_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("the equations of the core, {} edges in {} cells, contradict each other", .edges.len(), .cells.len())]
pub struct Core {
    edges: Vec<u32>,
    cells: Vec<u32>,
}

impl Core {
    /// The numbers of the edges, ascending.
    pub fn edges(&self) -> &[u32] {
        &self.edges
    }

    /// The cells of those edges, ascending.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }
}

/// Shows only the counts, since this is what `unwrap` and `main` print.
impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Core of {} edges in {} cells", self.edges.len(), self.cells.len())
    }
}

/// The outcome of [`Hypergraph::peel`].
///
/// ```
/// // A path of three edges peels from both ends, and then its middle.
/// let mut path = fuse_core::Hypergraph::new(4)?;
/// for edge in [[0, 1], [1, 2], [2, 3]] {
///     path.add_edge(&edge)?;
/// }
/// let peeling = path.peel();
/// assert!(peeling.rounds().map(|round| round.len()).eq([2, 1]));
/// assert_eq!((peeling.order()[0].edge, peeling.order()[0].pivot), (0, 0));
/// assert!(peeling.core().is_none());
/// # Ok::<(), fuse_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Peeling<'g> {
    graph: &'g Hypergraph,
    order: Vec<Peeled>,
    /// Where in `order` each round starts, and where the last one ends.
    bounds: Vec<usize>,
}

impl Hypergraph {
    /// Peels the graph as far as it goes, round by round, in time linear in its size.
    pub fn peel(&self) -> Peeling<'_> {
        let mut peeler = self.peeler(0..self.edge_count());
        let mut recorder = Recorder { graph: self, order: Vec::with_capacity(self.edge_count()) };
        let mut bounds = Vec::new();
        while bounds.last() != Some(&recorder.order.len()) {
            bounds.push(recorder.order.len());
            peeler.round(&mut recorder);
        }
        Peeling { graph: self, order: recorder.order, bounds }
    }

    /// A peeler that holds some of the edges.
    fn peeler(&self, edges: impl Iterator<Item = usize>) -> Peeler<u64> {
        let mut peeler = Peeler::default();
        peeler.reset(self.cell_count());
        let fits = peeler.add(edges.map(|edge| (edge, widen(self.edge(edge)))));
        assert!(fits, "a degree is at most the limit on edges");
        peeler.open(0..self.cell_count());
        peeler
    }
}

impl Peeling<'_> {
    /// The peeled edges, first to last.
    pub fn order(&self) -> &[Peeled] {
        &self.order
    }

    /// The same edges by round. A round peels every edge that is alone in one of its cells when the round begins.
    pub fn rounds(&self) -> impl ExactSizeIterator<Item = &[Peeled]> {
        self.bounds.windows(2).map(|bounds| &self.order[bounds[0]..bounds[1]])
    }

    /// The edges that remain, or `None` if the whole graph peeled.
    pub fn core(&self) -> Option<Core> {
        let graph = self.graph;
        (self.order.len() < graph.edge_count()).then(|| {
            let mut edges = bitvec![1; graph.edge_count()];
            self.order.iter().for_each(|peeled| edges.set(peeled.edge as usize, false));
            let mut cells = bitvec![0; graph.cell_count()];
            edges
                .iter_ones()
                .flat_map(|edge| widen(graph.edge(edge)))
                .for_each(|cell| cells.set(cell, true));
            let [edges, cells] =
                [edges, cells].map(|set| set.iter_ones().map(|at| at as u32).collect());
            Core { edges, cells }
        })
    }

    /// Finds a value for each cell such that the cells of edge `i` XOR to `values[i]`. A value is [any type with
    /// XOR](Xor). It fails, with the core, only if there is no solution.
    ///
    /// Without a core this takes linear time. A core is solved by Gaussian elimination on a few percent of its edges,
    /// in time that grows with the cube of its size: under a second for a random core of 10^5 edges.
    ///
    /// ```
    /// // This graph is too dense to peel.
    /// let graph = fuse_core::Hypergraph::random(1000, 3, 880, 1)?;
    /// let values = Vec::from_iter((0..880).map(|edge| [edge as u8; 32]));
    /// let cells = graph.peel().solve(&values)?;
    /// assert_eq!(graph.edge(7).iter().fold(0, |sum, &cell| sum ^ cells[cell as usize][31]), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// Unless there is one value for each edge.
    pub fn solve<T: Xor<How>, How>(&self, values: &[T]) -> Result<Vec<T>, Core> {
        let graph = self.graph;
        assert_eq!(values.len(), graph.edge_count(), "one value for each edge");
        let mut cells = vec![T::zero(); graph.cell_count()];
        let substitute = |order: &[Peeled], cells: &mut [T]| {
            for &Peeled { edge, pivot } in order.iter().rev() {
                let edge = edge as usize;
                cells[pivot as usize] = sum(values[edge].clone(), graph.edge(edge), cells);
            }
        };
        if let Some(core) = self.core() {
            let (order, aside) = take_apart(graph, &core);
            substitute(&order, &mut cells);
            let peeled =
                order.iter().rev().map(|step| (step.pivot, graph.edge(step.edge as usize)));
            let aside = aside.into_iter().map(|edge| (graph.edge(edge), values[edge].clone()));
            if !settle(&Vec::from_iter(peeled), &Vec::from_iter(aside), &mut cells) {
                return Err(core);
            }
        }
        substitute(&self.order, &mut cells);
        Ok(cells)
    }
}

/// Peels a core by setting an edge aside whenever peeling stalls. Returns the peeled edges, and those set aside.
///
/// Each edge set aside costs a row of elimination. One with many cells of degree two makes many leaves, so each pass
/// over the edges takes only those with a given number of such cells. The last pass takes any edge.
fn take_apart(graph: &Hypergraph, core: &Core) -> (Vec<Peeled>, Vec<usize>) {
    let mut left = Vec::from_iter(widen(core.edges()));
    let mut peeler = graph.peeler(left.iter().copied());
    let (mut recorder, mut aside) = (Recorder { graph, order: Vec::new() }, Vec::new());
    for wanted in [5, 4, 4, 3, 3, 3, 3, 2, 2, 2, 2, 1, 1, 0] {
        left.retain(|&edge| {
            let cells = || widen(graph.edge(edge));
            if !peeler.holds(cells()) {
                return false;
            }
            let is_taken = cells().filter(|&cell| peeler.degree(cell) == 2).count() >= wanted;
            if is_taken {
                aside.push(edge);
                peeler.remove(edge, cells());
                peeler.drain(&mut recorder);
            }
            !is_taken
        });
    }
    (recorder.order, aside)
}

#[inline(always)]
fn widen(cells: &[u32]) -> impl ExactSizeIterator<Item = usize> {
    cells.iter().map(|&cell| cell as usize)
}

/// Gives the peeler the edges of a graph, and records the order in which it peels them.
struct Recorder<'g> {
    graph: &'g Hypergraph,
    order: Vec<Peeled>,
}

impl<'g> Edges for Recorder<'g> {
    /// Its number and its cells.
    type Edge = (u32, &'g [u32]);

    #[inline(always)]
    fn get(&self, id: usize, _pivot: u32) -> Self::Edge {
        if id < self.graph.edge_count() { (id as u32, self.graph.edge(id)) } else { (0, &[]) }
    }

    #[inline(always)]
    fn cells((_, cells): &Self::Edge) -> impl ExactSizeIterator<Item = usize> {
        widen(cells)
    }

    fn record(&mut self, peeled: &[Step<Self::Edge>]) {
        self.order
            .extend(peeled.iter().map(|step| Peeled { edge: step.edge.0, pivot: step.pivot }));
    }
}
