//! Orientation: placing each edge in one of its cells, as a cuckoo table places its keys.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use crate::graph::Hypergraph;
use crate::random::Random;
use crate::walk::{CuckooTable, Walk};

/// A walk that has taken this many moves for each edge of the graph hands over to a search.
const PATIENCE: u64 = 16;

/// How an edge finds room when its cells are full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Khosla's local search allocation. Each full cell has a label that guesses its distance from
    /// a cell with room, and an edge goes to its cell of least label.
    #[default]
    LocalSearch,
    /// An edge takes a cell with room. Failing that it evicts a random edge, though not from the cell
    /// that it has just left.
    RandomWalk,
    /// An edge takes a random one of its cells, full or not. Khosla compares with this walk.
    BlindWalk,
    /// Searches for the nearest cell with room, and only then moves edges. It makes the fewest moves,
    /// but looks at far more cells than it changes.
    BreadthFirst,
}

/// A cell for each edge, and the work that it took to find them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orientation {
    /// The cell of each edge.
    pub cells: Vec<u32>,
    /// How many times an edge was put in a cell, for the first time or after being evicted.
    pub moves: u64,
    /// The most moves that one insertion took.
    pub most_moves: u64,
    /// How many full cells were searched through, without a move.
    pub searched: u64,
}

/// The proof that a graph has no orientation: cells that wholly contain more edges than they can hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("edge {placed} finds no room: {} cells contain more edges than they can hold", .cells.len())]
#[non_exhaustive]
pub struct Overfull {
    /// The edges before this one can all be placed, but not together with it.
    pub placed: usize,
    /// The cells, ascending.
    pub cells: Vec<u32>,
}

impl Hypergraph {
    /// Places each edge in one of its cells, with at most `capacity` edges a cell. The edges are
    /// inserted in order, and `seed` decides the random choices.
    ///
    /// Every strategy is exact: it fails only if there is no orientation. A walk cannot tell that, so
    /// one that has taken 16 moves for each edge of the graph is finished by a breadth-first search.
    /// No insertion therefore takes more than linear time, and the first that fails is the last.
    ///
    /// ```
    /// use fuse_core::{Hypergraph, Strategy};
    ///
    /// let graph = Hypergraph::random(10_000, 3, 9_000, 1)?;
    /// assert!(graph.peel().core().is_some());
    /// let orientation = graph.orient(1, Strategy::LocalSearch, 0)?;
    /// assert!(graph.edge(7).contains(&orientation.cells[7]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn orient(
        &self,
        capacity: usize,
        strategy: Strategy,
        seed: u64,
    ) -> Result<Orientation, Overfull> {
        let walk = match strategy {
            _ if capacity == 0 => None,
            Strategy::LocalSearch => Some(Walk::LocalSearch),
            Strategy::RandomWalk => Some(Walk::Random),
            Strategy::BlindWalk => Some(Walk::Blind),
            Strategy::BreadthFirst => None,
        };
        let (mut table, mut search) = (Placement::new(self, capacity), Search::new(self));
        let (mut random, patience) = (Random::new(seed), PATIENCE * self.edge_count() as u64);
        let (mut moves, mut most_moves) = (0, 0);
        for edge in 0..self.edge_count() as u32 {
            let taken = match walk.map(|walk| walk.place(&mut table, edge, &mut random, patience)) {
                Some(Ok(taken)) => Some(taken),
                Some(Err(left)) => search.place(&mut table, left).map(|taken| patience + taken),
                None => search.place(&mut table, edge),
            };
            let taken =
                taken.ok_or_else(|| Overfull { placed: edge as usize, cells: search.cells() })?;
            (moves, most_moves) = (moves + taken, most_moves.max(taken));
        }
        Ok(Orientation { cells: table.cells, moves, most_moves, searched: search.searched })
    }
}

/// The edges in each cell.
struct Placement<'g> {
    graph: &'g Hypergraph,
    capacity: usize,
    /// Where each cell's slots start. It has no more slots than edges, however large the capacity.
    starts: Vec<usize>,
    counts: Vec<u32>,
    slots: Vec<u32>,
    labels: Vec<u32>,
    /// The cell that each edge was last put in.
    cells: Vec<u32>,
}

impl<'g> Placement<'g> {
    fn new(graph: &'g Hypergraph, capacity: usize) -> Self {
        let mut starts = vec![0; graph.cell_count()];
        graph.edges().flatten().for_each(|&cell| starts[cell as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            (*start, total) = (total, total + capacity.min(*start));
        }
        let (counts, labels) = (vec![0; starts.len()], vec![0; starts.len()]);
        let (slots, cells) = (vec![0; total], vec![0; graph.edge_count()]);
        Self { graph, capacity, starts, counts, slots, labels, cells }
    }

    fn edges_in(&self, cell: usize) -> &[u32] {
        &self.slots[self.starts[cell]..][..self.counts[cell] as usize]
    }
}

impl CuckooTable for Placement<'_> {
    type Item = u32;

    fn choices(&self, &edge: &u32) -> impl ExactSizeIterator<Item = usize> {
        self.graph.edge(edge as usize).iter().map(|&cell| cell as usize)
    }

    fn capacity(&self) -> usize {
        self.capacity
    }

    fn has_room(&self, cell: usize) -> bool {
        (self.counts[cell] as usize) < self.capacity
    }

    fn put(&mut self, cell: usize, edge: u32) {
        self.exchange(cell, self.counts[cell] as usize, edge);
        self.counts[cell] += 1;
    }

    fn exchange(&mut self, cell: usize, slot: usize, edge: u32) -> u32 {
        self.cells[edge as usize] = cell as u32;
        std::mem::replace(&mut self.slots[self.starts[cell] + slot], edge)
    }

    fn label(&self, cell: usize) -> u32 {
        self.labels[cell]
    }

    fn set_label(&mut self, cell: usize, label: u32) {
        self.labels[cell] = label;
    }
}

/// A cell that a search has reached.
#[derive(Clone, Copy)]
struct Visit {
    cell: usize,
    /// The visit before it, and the slot there whose edge would move here.
    from: Option<(usize, usize)>,
}

/// Breadth-first search for a cell with room.
struct Search {
    visits: Vec<Visit>,
    reached: BitVec,
    searched: u64,
}

impl Search {
    fn new(graph: &Hypergraph) -> Self {
        Self { visits: Vec::new(), reached: bitvec![0; graph.cell_count()], searched: 0 }
    }

    /// Places an edge along a shortest path, and returns the number of moves.
    fn place(&mut self, table: &mut Placement<'_>, edge: u32) -> Option<u64> {
        let mut visit = self.find_room(table, edge)?;
        let mover = |table: &Placement<'_>, visit: Visit| {
            visit.from.map_or(edge, |(before, slot)| table.edges_in(self.visits[before].cell)[slot])
        };
        table.put(visit.cell, mover(table, visit));
        let mut moves = 1;
        while let Some((before, slot)) = visit.from {
            visit = self.visits[before];
            table.exchange(visit.cell, slot, mover(table, visit));
            moves += 1;
        }
        Some(moves)
    }

    fn find_room(&mut self, table: &Placement<'_>, edge: u32) -> Option<Visit> {
        self.visits.drain(..).for_each(|visit| self.reached.set(visit.cell, false));
        let (mut found, mut next) = (self.reach(table, edge, None), 0);
        while found.is_none() {
            let mut edges = table.edges_in(self.visits.get(next)?.cell).iter().enumerate();
            found = edges.find_map(|(slot, &edge)| self.reach(table, edge, Some((next, slot))));
            (next, self.searched) = (next + 1, self.searched + 1);
        }
        found
    }

    /// Queues the cells of an edge, until one has room.
    fn reach(
        &mut self,
        table: &Placement<'_>,
        edge: u32,
        from: Option<(usize, usize)>,
    ) -> Option<Visit> {
        for cell in table.choices(&edge) {
            if table.has_room(cell) {
                return Some(Visit { cell, from });
            }
            if !self.reached.replace(cell, true) {
                self.visits.push(Visit { cell, from });
            }
        }
        None
    }

    /// The cells that the last search reached.
    fn cells(&self) -> Vec<u32> {
        let mut cells = Vec::from_iter(self.visits.iter().map(|visit| visit.cell as u32));
        cells.sort_unstable();
        cells
    }
}
