//! The sweep: add the edges of one start, peel the cells that can gain no more edges, and bump keys
//! where peeling stalls.
//!
//! The segments that are being worked on form a *ring* of at most 2^16 cells. An edge is computed once, as places in
//! that ring, and is read in that form by peeling and by assignment.

use std::ops::Range;

use fusefn_query::fuse::shape::{BUMP_ALL, Shape};

use super::equation::Cell;
use super::plan::Plan;
use super::setting::RING_SEGMENTS;
use super::window::{Window, slot_capacity};
use crate::hints::{huge_vec, prefetch};
use crate::peeler::{self, Edges, Peeler};

/// If a start and the next have no more unpeeled edges than this, peeling has not stalled: it has
/// moved on, and left a few edges behind that block each other.
const SMALL_CORE: u32 = 4;

#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub(super) struct Edge<C, const K: usize> {
    pub(super) cells: [u16; K],
    pub(super) value: C,
    pub(super) priority: u8,
}

impl<C: Cell, const K: usize> Default for Edge<C, K> {
    fn default() -> Self {
        Self { cells: [0; K], value: C::default(), priority: 0 }
    }
}

/// A peeled edge.
#[derive(Clone, Copy)]
pub(super) struct Step<C: Copy, const K: usize> {
    pub(super) edge: Edge<C, K>,
    pub(super) pivot: u16,
}

/// The state of a sweep over one stretch. Segments count from the beginning of the stretch.
pub(super) struct Sweep<C: Copy, const K: usize, const PAIRED: bool> {
    pub(super) shape: Shape,
    pub(super) window: Window<C>,
    pub(super) thresholds: Vec<u8>,
    /// The peeled edges, first to last.
    pub(super) log: Vec<Step<C, K>>,
    /// The length of the log before each step of the sweep, and after the last.
    pub(super) marks: Vec<usize>,
    pub(super) lag: usize,
    /// The segments in the ring: a power of two.
    pub(super) ring: usize,
    peeler: Peeler<u32>,
    /// A slot of edges for each start in the ring. An edge's place here is its id.
    edges: Vec<Edge<C, K>>,
    /// The priority of each of `edges` again, a byte each, so that `memchr` can search them.
    priorities: Vec<u8>,
    /// The number of unpeeled edges of each start, by its place in the ring.
    live: [u32; RING_SEGMENTS],
    /// The hashes and ids of the edges that one bump removes.
    victims: Vec<(u64, usize)>,
    solved: Range<u64>,
}

impl<C: Cell, const K: usize, const PAIRED: bool> Sweep<C, K, PAIRED> {
    const SPAN: usize = if PAIRED { K / 2 } else { K };

    pub(super) fn new(shape: &Shape) -> Self {
        Self {
            shape: *shape,
            window: Window::default(),
            thresholds: Vec::new(),
            log: Vec::new(),
            marks: Vec::new(),
            lag: 0,
            ring: 0,
            peeler: Peeler::default(),
            edges: Vec::new(),
            priorities: Vec::new(),
            live: [0; RING_SEGMENTS],
            victims: Vec::new(),
            solved: 0..0,
        }
    }

    /// Begins a stretch whose entries arrive in slices that touch at most `slice_starts` starts.
    pub(super) fn reset(&mut self, plan: &Plan, stretch: u64, slice_starts: usize) {
        (self.shape, self.solved, self.lag) =
            (*plan.shape(), plan.solved_starts(stretch), plan.lag());
        let (starts, log) = (self.starts(), self.shape.segment_log());
        self.window.reset(&self.shape, self.solved.clone(), (slice_starts + self.lag).min(starts));
        self.ring = (self.lag + Self::SPAN).min(self.segments()).next_power_of_two();
        self.peeler.reset(self.ring << log);
        self.edges.resize((self.lag + 1).min(starts) * slot_capacity(log), Edge::default());
        self.priorities.resize(self.edges.len(), 0);

        // Each peeled edge has a pivot to itself, so the log needs no more steps than there are
        // cells. The next stretch may be one segment longer, and should not have to grow it.
        if self.log.capacity() < self.segments() << log {
            self.log = huge_vec((self.segments() + 1) << log);
        }
        self.log.clear();
        self.marks.clear();
        self.marks.push(0);
        self.thresholds.clear();
        self.thresholds.resize(starts, 0);
    }

    fn starts(&self) -> usize {
        (self.solved.end - self.solved.start) as usize
    }

    pub(super) fn segments(&self) -> usize {
        self.starts() + Self::SPAN - 1
    }

    /// The start whose edges are added next.
    fn front(&self) -> usize {
        self.marks.len() - 1
    }

    /// The places in the ring of a segment's cells.
    pub(super) fn in_ring(&self, segment: usize) -> Range<usize> {
        let place = segment & (self.ring - 1);
        place << self.shape.segment_log()..(place + 1) << self.shape.segment_log()
    }

    /// The id of the first edge of a start.
    fn first_id(&self, start: usize) -> usize {
        start % (self.lag + 1) * slot_capacity(self.shape.segment_log())
    }

    fn live(&self, start: usize) -> u32 {
        if start < self.starts() { self.live[start & (self.ring - 1)] } else { 0 }
    }

    /// Sweeps the starts below `end`, counted from the beginning of the layer. The window must have
    /// all of their entries.
    pub(super) fn advance(&mut self, end: u64) {
        while self.solved.start + (self.front() as u64) < end.min(self.solved.end) {
            self.step();
        }
    }

    /// Sweeps to the end, after which every entry is peeled or bumped.
    pub(super) fn finish(&mut self) {
        while self.front() < self.starts() + self.lag {
            self.step();
        }
    }

    #[inline(never)]
    fn step(&mut self) {
        let front = self.front();
        if front < self.starts() {
            self.peeler.close(self.in_ring(front + Self::SPAN - 1));
            self.add(front);
        }
        if front < self.segments() {
            self.peeler.open(self.in_ring(front));
            self.drain();
        }
        if let Some(oldest) = front.checked_sub(self.lag) {
            while self.live(oldest) > 0 {
                self.bump(self.start_to_bump(oldest));
                self.drain();
            }
            self.window.release(oldest);
        }
        self.marks.push(self.log.len());
    }

    /// Adds the edges of a start. If they are too many for their slot, or for the degree of one cell,
    /// it bumps all of them instead.
    #[inline(never)]
    fn add(&mut self, start: usize) {
        let (shape, first_id, live) = (self.shape, self.first_id(start), start & (self.ring - 1));
        let base = |i: usize| {
            (self.in_ring(start + if PAIRED { i / 2 } else { i }).start as u64) << (16 * (i % 4))
        };
        let bases = [0..4, 4..8].map(|fields| fields.map(base).sum::<u64>());
        let entries = &self.window.entries[self.window.places(start)];
        let edges = &mut self.edges[first_id..][..entries.len()];
        for ((edge, priority), entry) in
            edges.iter_mut().zip(&mut self.priorities[first_id..]).zip(entries)
        {
            *priority = shape.place(entry.hash).1;
            let cells = places::<K, PAIRED>(&shape, bases, entry.hash);
            *edge = Edge { cells, value: entry.value, priority: *priority };
        }
        let edges = || (first_id..).zip(edges.iter().map(|edge| edge.cells.map(usize::from)));
        if !self.window.overflowed(start) {
            if self.peeler.add(edges()) {
                self.live[live] = entries.len() as u32;
                return;
            }
            self.peeler.retract(edges());
        }
        self.window.bumped.extend_from_slice(entries);
        (self.thresholds[start], self.live[live]) = (BUMP_ALL, 0);
    }

    #[inline(never)]
    fn drain(&mut self) {
        self.peeler.drain(&mut Front {
            segment_log: self.shape.segment_log(),
            edges: &self.edges,
            live: &mut self.live,
            log: &mut self.log,
        });
    }

    /// Peeling stalls in the middle of the ring, so bump from the oldest start that is at least half
    /// unpeeled. Bumping from the very oldest would remove most of its keys before peeling went on.
    fn start_to_bump(&self, oldest: usize) -> usize {
        if self.live(oldest) <= SMALL_CORE && self.live(oldest + 1) <= SMALL_CORE {
            return oldest;
        }
        let half_unpeeled = |&start: &usize| {
            self.live(start) > 0 && 2 * self.live(start) as usize >= self.window.places(start).len()
        };
        (oldest..self.front()).find(half_unpeeled).unwrap_or(oldest)
    }

    /// Raises the threshold of a start by one, which bumps the keys of the lowest priority left.
    #[inline(never)]
    fn bump(&mut self, start: usize) {
        let (priority, places, first_id) =
            (self.thresholds[start], self.window.places(start), self.first_id(start));
        self.thresholds[start] += 1;
        self.victims.clear();
        for index in memchr::memchr_iter(priority, &self.priorities[first_id..][..places.len()]) {
            let entry = self.window.entries[places.start + index];
            self.window.bumped.push(entry);
            if self.peeler.holds(self.edges[first_id + index].cells.map(usize::from)) {
                self.victims.push((entry.hash, first_id + index));
            }
        }
        // The order of removal decides the order of peeling, which must not depend on the input's.
        self.victims.sort_unstable();
        for &(_, id) in &self.victims {
            self.peeler.remove(id, self.edges[id].cells.map(usize::from));
        }
        self.live[start & (self.ring - 1)] -= self.victims.len() as u32;
    }
}

/// The cells of [`Shape::edge`] as 16-bit places in the ring, computed four to a word.
/// `bases` has, in the same 16-bit fields, the first place of each cell's segment.
#[inline(always)]
fn places<const K: usize, const PAIRED: bool>(
    shape: &Shape,
    bases: [u64; 2],
    hash: u64,
) -> [u16; K] {
    /// The lowest bit of the second field of each pair.
    const SECONDS: u64 = 0x0001_0000_0001_0000;
    let mut words = [0, 1].map(|word| shape.fields(hash, word));
    if PAIRED {
        // Adding 0x7FFF sets the top bit of a field unless it is zero.
        let zeros = !(words[0] + 0x7FFF * SECONDS) >> 15 & SECONDS;
        words[0] = (words[0] | zeros) ^ (words[0] << 16 & (0xFFFF * SECONDS));
    }
    std::array::from_fn(|i| ((bases[i / 4] | words[i / 4]) >> (16 * (i % 4))) as u16)
}

/// The edges in the ring, as the peeler sees them.
struct Front<'a, C: Copy, const K: usize> {
    segment_log: u32,
    edges: &'a [Edge<C, K>],
    live: &'a mut [u32; RING_SEGMENTS],
    log: &'a mut Vec<Step<C, K>>,
}

impl<C: Cell, const K: usize> Edges for Front<'_, C, K> {
    type Edge = Edge<C, K>;

    #[inline(always)]
    fn get(&self, id: usize, _pivot: u32) -> Self::Edge {
        self.edges.get(id).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn prefetch(&self, id: usize) {
        prefetch(self.edges.as_ptr().wrapping_add(id));
    }

    #[inline(always)]
    fn cells(edge: &Self::Edge) -> impl ExactSizeIterator<Item = usize> {
        { edge.cells }.into_iter().map(usize::from)
    }

    #[inline(always)]
    fn record(&mut self, peeled: &[peeler::Step<Self::Edge>]) {
        self.log.extend(peeled.iter().map(|step| {
            self.live[usize::from(step.edge.cells[0] >> self.segment_log) % RING_SEGMENTS] -= 1;
            Step { edge: step.edge, pivot: step.pivot as u16 }
        }));
    }
}
