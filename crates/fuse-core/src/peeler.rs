//! The one peeler. It serves whole graphs, the moving window of the bumped sweep, and the lab's lookup tables.

use std::ops::Range;

/// What the peeler knows of a cell: a sum over its edges.
pub trait State: Copy {
    /// What names an edge.
    type Id;

    /// Whether the cell has just one edge, which may be peeled.
    fn is_leaf(self) -> bool;

    /// The edge of a leaf. For any other cell the result is meaningless.
    fn id(self) -> Self::Id;

    /// The sum without the edge of `leaf`.
    fn without(self, leaf: Self) -> Self;
}

/// A [`State`] in one word: from the top, the wrapping sum of the ids of the cell's edges, a bit that
/// says the cell is *closed*, and its degree.
///
/// A closed cell may still gain edges, so it must not be peeled. With the bit next to the degree,
/// one comparison finds the open cells of degree one, and there the sum is the id itself.
pub(crate) trait Word: Copy {
    /// The width of the degree and the closed bit together.
    const LOW_BITS: u32;
    const CLOSED: u64 = 1 << (Self::LOW_BITS - 1);

    fn narrow(word: u64) -> Self;
    fn widen(self) -> u64;

    #[inline(always)]
    fn of_edge(id: usize) -> u64 {
        (id as u64) << Self::LOW_BITS | 1
    }
}

impl<W: Word> State for W {
    type Id = usize;

    #[inline(always)]
    fn is_leaf(self) -> bool {
        self.widen() & (2 * Self::CLOSED - 1) == 1
    }
    #[inline(always)]
    fn id(self) -> usize {
        (self.widen() >> Self::LOW_BITS) as usize
    }
    #[inline(always)]
    fn without(self, leaf: Self) -> Self {
        Self::narrow(self.widen().wrapping_sub(leaf.widen()))
    }
}

/// For ids below 2^24 and degrees below 128.
impl Word for u32 {
    const LOW_BITS: u32 = 8;

    #[inline(always)]
    fn narrow(word: u64) -> Self {
        word as u32
    }
    #[inline(always)]
    fn widen(self) -> u64 {
        self.into()
    }
}

/// For ids below 2^32 and degrees below 2^31.
impl Word for u64 {
    const LOW_BITS: u32 = 32;

    #[inline(always)]
    fn narrow(word: u64) -> Self {
        word
    }
    #[inline(always)]
    fn widen(self) -> u64 {
        self
    }
}

/// The edges that a [`Peeler`] works on.
pub trait Edges<Id = usize> {
    /// An edge, with what it takes to find its cells.
    type Edge: Copy + Default;

    /// The edge with this id, which was read from the cell `pivot`. If there is no such edge, any will do.
    fn get(&self, id: Id, pivot: u32) -> Self::Edge;

    /// Says that the edge with this id, if there is one, will soon be wanted.
    fn prefetch(&self, _id: Id) {}

    /// The cells of an edge.
    fn cells(edge: &Self::Edge) -> impl ExactSizeIterator<Item = usize>;

    /// Is told of edges that were peeled, in order, each with its pivot.
    fn record(&mut self, peeled: &[Step<Self::Edge>]);
}

/// An edge, and a cell in which it is alone.
#[derive(Clone, Copy, Default)]
pub struct Step<E> {
    /// The edge.
    pub edge: E,
    /// The cell.
    pub pivot: u32,
}

/// How many leaves are peeled at a time.
const BATCH: usize = 64;

/// The states of a ring of cells, and a queue of the leaves among them.
///
/// Cell numbers are below 2^32, and are taken modulo the size of the ring.
#[derive(Default)]
pub struct Peeler<S> {
    states: Vec<S>,
    /// The first `queued` are cells that were leaves when they were put here.
    queue: Vec<u32>,
    queued: usize,
}

/// Building a graph in the ring, edge by edge.
#[expect(private_bounds, reason = "these methods are as private as the trait")]
impl<S: Word> Peeler<S> {
    /// Makes a ring of at least `cells` cells, all closed and empty.
    pub(crate) fn reset(&mut self, cells: usize) {
        let ring = cells.next_power_of_two();
        self.states.clear();
        self.states.resize(ring, S::narrow(S::CLOSED));
        self.queued = 0;
    }

    /// Closes empty cells so that the ring can use them again. The range must not wrap.
    pub(crate) fn close(&mut self, cells: Range<usize>) {
        let start = cells.start & (self.states.len() - 1);
        self.states[start..][..cells.len()].fill(S::narrow(S::CLOSED));
    }

    /// Adds edges, given with their ids, to closed cells. Returns false if a degree reached half
    /// of its limit: the caller must then [`retract`](Self::retract) the same edges.
    #[inline(always)]
    pub(crate) fn add<C: IntoIterator<Item = usize>>(
        &mut self,
        edges: impl Iterator<Item = (usize, C)>,
    ) -> bool {
        let (states, mask) = ring(&mut self.states);
        let mut seen = 0;
        for (id, cells) in edges {
            for cell in cells {
                let state = states[cell & mask].widen().wrapping_add(S::of_edge(id));
                states[cell & mask] = S::narrow(state);
                seen |= state;
            }
        }
        seen & (S::CLOSED / 2) == 0
    }

    /// Undoes [`add`](Self::add) exactly, even where a degree overflowed.
    pub(crate) fn retract<C: IntoIterator<Item = usize>>(
        &mut self,
        edges: impl Iterator<Item = (usize, C)>,
    ) {
        let (states, mask) = ring(&mut self.states);
        for (id, cells) in edges {
            for cell in cells {
                states[cell & mask] =
                    S::narrow(states[cell & mask].widen().wrapping_sub(S::of_edge(id)));
            }
        }
    }

    /// Opens cells that will gain no more edges, and queues the leaves among them. The range must
    /// not wrap.
    pub(crate) fn open(&mut self, cells: Range<usize>) {
        let start = cells.start & (self.states.len() - 1);
        let (queue, mut found) = (room(&mut self.queue, self.queued, cells.len()), 0);
        for (state, cell) in self.states[start..][..cells.len()].iter_mut().zip(cells) {
            *state = S::narrow(state.widen() & !S::CLOSED);
            queue[found] = cell as u32;
            found += usize::from(state.is_leaf());
        }
        self.queued += found;
    }

    /// Whether the edge with these cells is still in the graph, given that it was added and never
    /// [`remove`](Self::remove)d. Peeling leaves its pivot empty for good.
    pub(crate) fn holds(&self, cells: impl IntoIterator<Item = usize>) -> bool {
        cells.into_iter().all(|cell| self.degree(cell) != 0)
    }

    /// The number of edges that a cell still has.
    #[inline(always)]
    pub(crate) fn degree(&self, cell: usize) -> u64 {
        self.states[cell & (self.states.len() - 1)].widen() & (S::CLOSED - 1)
    }

    /// Takes an edge out without peeling it, and queues the leaves that this makes.
    pub(crate) fn remove(&mut self, id: usize, cells: impl IntoIterator<Item = usize>) {
        let (states, mask) = ring(&mut self.states);
        for cell in cells {
            states[cell & mask] =
                S::narrow(states[cell & mask].widen().wrapping_sub(S::of_edge(id)));
            room(&mut self.queue, self.queued, 1)[0] = cell as u32;
            self.queued += usize::from(states[cell & mask].is_leaf());
        }
    }
}

/// Peeling.
impl<S: State> Peeler<S> {
    /// Takes over cells that hold their sums already. The default state must stand for an empty cell.
    pub fn of(mut states: Vec<S>) -> Self
    where
        S: Default,
    {
        let leaves = (0..).zip(&states).filter(|(_, state)| state.is_leaf());
        let queue = Vec::from_iter(leaves.map(|(cell, _)| cell));
        states.resize(states.len().next_power_of_two(), S::default());
        Self { states, queued: queue.len(), queue }
    }

    /// The state of every cell, with the empty ones that fill the ring up to a power of two.
    pub fn states(&self) -> &[S] {
        &self.states
    }

    /// Peels until no cell is a leaf. The order depends on the cells alone, not on the ids.
    #[inline(always)]
    pub(crate) fn drain(&mut self, edges: &mut impl Edges<S::Id>) {
        self.peel::<_, false>(edges);
    }

    /// Peels the cells that are leaves now, and queues the leaves that this makes for the next round.
    pub fn round(&mut self, edges: &mut impl Edges<S::Id>) {
        self.peel::<_, true>(edges);
    }

    /// Peels the queued leaves. Unless `ONE_ROUND`, it also peels the leaves that appear on the way.
    ///
    /// A batch goes through three short loops. In one long loop each load would wait for the stores
    /// before it, whose addresses depend on earlier loads.
    #[inline(always)]
    fn peel<E: Edges<S::Id>, const ONE_ROUND: bool>(&mut self, edges: &mut E) {
        let (states, mask) = ring(&mut self.states);
        let (mut head, mut tail, mut batch) = (0, self.queued, [Step::default(); BATCH]);
        let end = |tail| if ONE_ROUND { self.queued } else { tail };
        while head < end(tail) {
            let pivots = &self.queue[head..end(tail).min(head + BATCH)];
            head += pivots.len();
            for (step, &pivot) in batch.iter_mut().zip(pivots) {
                *step = Step { edge: edges.get(states[pivot as usize & mask].id(), pivot), pivot };
            }
            let (mut peeled, mut touched) = (0, 0);
            for index in 0..pivots.len() {
                if let Some(&later) = self.queue.get(head + index) {
                    edges.prefetch(states[later as usize & mask].id());
                }
                let step = batch[index];
                let state = states[step.pivot as usize & mask];
                if state.is_leaf() {
                    for cell in E::cells(&step.edge) {
                        states[cell & mask] = states[cell & mask].without(state);
                    }
                    batch[peeled % BATCH] = step;
                    (peeled, touched) = (peeled + 1, touched + E::cells(&step.edge).len());
                }
            }
            edges.record(&batch[..peeled]);
            let (queue, mut found) = (room(&mut self.queue, tail, touched), 0);
            for step in &batch[..peeled] {
                for cell in E::cells(&step.edge) {
                    // Whether it is a leaf is a coin toss, so write first and keep it without a branch.
                    queue[found] = cell as u32;
                    found += usize::from(states[cell & mask].is_leaf());
                }
            }
            tail += found;
        }
        self.queue.copy_within(head..tail, 0);
        self.queued = tail - head;
    }
}

/// The ring and its mask, in a form that lets the compiler drop the bounds checks.
#[inline(always)]
fn ring<S>(states: &mut [S]) -> (&mut [S], usize) {
    let mask = states.len().checked_sub(1).expect("the peeler was reset");
    (states, mask)
}

/// Room for `count` cells after the first `queued`.
#[inline(always)]
fn room(queue: &mut Vec<u32>, queued: usize, count: usize) -> &mut [u32] {
    if queue.len() < queued + count {
        queue.resize(queued + count, 0);
    }
    &mut queue[queued..][..count]
}
