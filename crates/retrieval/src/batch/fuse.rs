//! Fuse graphs: [`LANES`] keys at a time, in a pipeline of two stages.
//!
//! While the cells of one set of lanes are read, the cells of the next are prefetched. The prefetches are
//! spread between the reads. In a burst of their own they would stall the processor, and memory would
//! then sit idle while it caught up.

#![allow(unsafe_code)]

use fusefn_query::cpu::Cpu;
use fusefn_query::format::plane::Plane;
use fusefn_query::fuse::graph::Graph;
use fusefn_query::fuse::layers::is_ranked;
use fusefn_query::fuse::ranks::{Ranks, owned_spot, rank, spot_in_lane};
use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Mixer, Signature, Signer};
use fusefn_query::kinds::Task;
use fusefn_query::prefetch::prefetch;
use fusefn_query::{Key, for_layout, for_width};

use super::request::Request;

const LANES: usize = 32;

/// A number for each lane.
type PerLane = [u64; LANES];

/// A first layer of fewer bytes stays in a near cache, where prefetching only adds instructions.
const PREFETCH_FROM: u64 = 3 << 19;

pub(super) fn many<Q: Key, A>(
    graph: &Graph<'_>,
    request: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    let (mut keys, mut both) = (keys.chunks(LANES), [Lanes::new(graph), Lanes::new(graph)]);
    let mut load = |lanes: &mut Lanes<'_>| {
        let Some(keys) = keys.next() else { return false };
        let later = keys.as_ptr().wrapping_add(4 * LANES).cast::<u8>();
        (0..LANES * size_of::<Q>()).step_by(64).for_each(|byte| prefetch(later.wrapping_add(byte)));
        let needs_hashing = lanes.fill(request.signer, keys);
        lanes.locate(request.cpu, needs_hashing.then_some(request.signer));
        true
    };
    let value_bits = if is_ranked(graph.task()) { 2 } else { graph.values().bits() };
    let bytes = graph.first().cells() / 8 * u64::from(value_bits + graph.checks().bits());
    let mut found = Findings::default();
    let [mut current, mut next] = both.each_mut();
    load(current);
    for answers in answers.chunks_mut(LANES) {
        let ahead = (load(next) && bytes >= PREFETCH_FROM).then_some(&*next);
        current.read(request, ahead, &mut found);
        for ((answer, &number), &mismatch) in
            answers.iter_mut().zip(&found.numbers).zip(&found.mismatches)
        {
            *answer = convert(number, mismatch == 0);
        }
        (current, next) = (next, current);
    }
}

/// Keys, and their edges. A lane without a key keeps an earlier hash, and is answered like any other.
#[repr(C, align(64))]
struct Lanes<'g> {
    hashes: PerLane,
    starts: PerLane,
    priorities: PerLane,
    /// For each position in an edge, the cell of each lane.
    ///
    /// Up to the graph's arity, these are always cells of `graph`: they begin as zero, and are only ever set to the
    /// edges that it gives. So they are read without bounds checks.
    cells: [PerLane; 7],
    /// In a minimal perfect hash, the spots of the three cells.
    spots: [PerLane; 3],
    spares: [u32; LANES],
    /// A bit for each lane whose key every layer bumps.
    without_edge: u64,
    graph: &'g Graph<'g>,
}

/// What the second stage finds.
#[derive(Default)]
struct Findings {
    numbers: PerLane,
    /// Zero for a key that may be in the set.
    mismatches: PerLane,
}

impl<'g> Lanes<'g> {
    fn new(graph: &'g Graph<'g>) -> Self {
        let (hashes, starts, priorities, cells, spots, spares) = Default::default();
        Self { hashes, starts, priorities, cells, spots, spares, without_edge: 0, graph }
    }

    /// Signs keys, but leaves integers as they are, to be hashed in vectors. Returns whether they are integers.
    #[inline(always)]
    fn fill<Q: Key>(&mut self, signer: Signer, keys: &[Q]) -> bool {
        for ((key, hash), spare) in keys.iter().zip(&mut self.hashes).zip(&mut self.spares) {
            match key.plain() {
                Plain::Integer(number) => *hash = number,
                _ => Signature { hash: *hash, spare: *spare } = signer.sign(key),
            }
        }
        matches!(keys.first().map(Q::plain), Some(Plain::Integer(_)))
    }

    /// The first stage: finds the cells of each lane. Given a signer, it first hashes the integer keys.
    fn locate(&mut self, cpu: Cpu, signer: Option<Signer>) {
        let graph = self.graph;
        for_layout!(graph.first().layout(), K, PAIRED => {
            cpu.run(#[inline(always)] |cpu| self.place::<K, PAIRED>(cpu, signer))
        });
        self.without_edge = 0;
        for lane in 0..LANES {
            // SAFETY: `place` has just set this to a start of the first layer, and a graph has a threshold for each.
            let threshold =
                unsafe { *graph.thresholds().get_unchecked(self.starts[lane] as usize) };
            if (self.priorities[lane] as u8) < threshold {
                self.divert(lane);
            }
        }
        if is_ranked(graph.task()) {
            let (spots, cells) = (self.spots.as_flattened_mut(), self.cells.as_flattened());
            cpu.run(
                #[inline(always)]
                |_| {
                    spots
                        .iter_mut()
                        .zip(cells)
                        .for_each(|(spot, &cell)| *spot = spot_in_lane(cell));
                },
            );
        }
    }

    /// Fills in the starts, priorities and cells of the first layer. The constants must match its layout.
    #[inline(always)]
    fn place<const K: usize, const PAIRED: bool>(&mut self, cpu: Cpu, signer: Option<Signer>) {
        if let Some(signer) = signer {
            // Each mixer gets a loop of its own.
            let mut hash_with = |mixer| {
                let signer = signer.with(mixer);
                self.hashes.iter_mut().for_each(|key| *key = signer.hash_integer(*key));
            };
            match signer.mixer() {
                Mixer::Mix => hash_with(Mixer::Mix),
                Mixer::Stir => hash_with(Mixer::Stir),
            }
        }
        let shape = *self.graph.first();
        for lane in 0..LANES {
            let hash = self.hashes[lane];
            let (start, priority) = match cpu.has_avx2() {
                true => shape.place_in_lane(hash),
                false => (shape.place(hash).0, shape.place(hash).1.into()),
            };
            (self.starts[lane], self.priorities[lane]) = (start, priority);
            for (position, cell) in shape.edge::<K, PAIRED>(start, hash).into_iter().enumerate() {
                self.cells[position][lane] = cell;
            }
        }
    }

    /// Gives a lane that the first layer bumps the signature and the cells that it has in a later layer.
    #[cold]
    #[inline(never)]
    fn divert(&mut self, lane: usize) {
        let found = self.graph.find(self.signature(lane));
        let Some(found) = found.filter(|found| found.cells().len() > 1) else {
            self.without_edge |= 1 << lane;
            return;
        };
        self.hashes[lane] = found.signature.hash;
        for (cells, &cell) in self.cells.iter_mut().zip(found.cells()) {
            cells[lane] = cell;
        }
    }

    /// The second stage: reads the answers, and meanwhile prefetches the cells of the `next` lanes.
    fn read(&self, request: Request, next: Option<&Self>, found: &mut Findings) {
        let (graph, Findings { numbers, mismatches }) = (self.graph, found);
        match graph.task() {
            Task::Membership => {}
            Task::Retrieval => self.xor(Graph::values, next, numbers),
            Task::PerfectHash { minimal: false } => {
                self.xor(Graph::values, next, numbers);
                let last = graph.first().layout().arity() as usize - 1;
                for (lane, number) in numbers.iter_mut().enumerate() {
                    *number = self.cells[last.min(*number as usize % 4)][lane];
                }
            }
            Task::PerfectHash { minimal: true } => {
                let (ranks, next) = (*graph.ranks(), next.map(|next| &next.spots));
                request.cpu.run(
                    #[inline(always)]
                    |_| rank_lanes(ranks, &self.spots, next, numbers),
                );
            }
        }
        if request.checked {
            self.xor(Graph::checks, next, mismatches);
            for (lane, sum) in mismatches.iter_mut().enumerate() {
                *sum ^= graph.check_of(self.signature(lane));
            }
        }
        if self.without_edge != 0 {
            for lane in (0..LANES).filter(|lane| self.without_edge >> lane & 1 == 1) {
                numbers[lane] = graph.number(self.signature(lane));
                mismatches[lane] = (request.checked && !graph.admits(self.signature(lane))).into();
            }
        }
        if request.largest < u64::MAX {
            numbers.iter_mut().for_each(|number| *number = request.largest.min(*number));
        }
    }

    /// Sets `sums` to the XOR of the cells of each lane, in the plane that `plane_of` takes from the graph.
    #[inline(always)]
    fn xor(
        &self,
        plane_of: impl Fn(&'g Graph<'g>) -> &'g Plane<'g>,
        next: Option<&Self>,
        sums: &mut PerLane,
    ) {
        let plane = plane_of(self.graph);
        for_layout!(self.graph.first().layout(), K, PAIRED => for_width!(plane.width(), WIDTH => {
            // SAFETY: the plane is the graph's, and the constants match both.
            unsafe { self.xor_as::<K, PAIRED, WIDTH>(*plane, next, sums) }
        }))
    }

    /// # Safety
    /// `plane` must be one of the graph's, `WIDTH` its width, and `K` the graph's arity.
    #[inline(never)]
    unsafe fn xor_as<const K: usize, const PAIRED: bool, const WIDTH: u8>(
        &self,
        plane: Plane<'_>,
        next: Option<&Self>,
        sums: &mut PerLane,
    ) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            if let Some(next) = next {
                // The two cells of a pair share a cache line.
                for cell in next.edge::<K>(lane).into_iter().step_by(if PAIRED { 2 } else { 1 }) {
                    plane.prefetch::<WIDTH>(cell);
                }
            }
            // SAFETY: these are cells of the graph, and its planes cover all of its cells.
            *sum = unsafe { plane.xor_unchecked::<K, WIDTH>(self.edge(lane)) };
        }
    }

    #[inline(always)]
    fn signature(&self, lane: usize) -> Signature {
        Signature { hash: self.hashes[lane], spare: self.spares[lane] }
    }

    #[inline(always)]
    fn edge<const K: usize>(&self, lane: usize) -> [u64; K] {
        std::array::from_fn(|position| self.cells[position][lane])
    }
}

/// Sets `numbers` to the rank of the cell that each lane owns. Meanwhile it prefetches the `next` spots.
///
/// Loops that only read alternate with loops that only compute, so that the latter vectorise.
#[inline(always)]
fn rank_lanes(
    ranks: Ranks<'_>,
    spots: &[PerLane; 3],
    next: Option<&[PerLane; 3]>,
    numbers: &mut PerLane,
) {
    let edge = |spots: &[PerLane; 3], lane: usize| spots.each_ref().map(|spots| spots[lane]);
    let (mut bytes, mut owned) = ([[0; LANES]; 3], [0; LANES]);
    for lane in 0..LANES {
        next.inspect(|next| ranks.prefetch(next[0][lane]));
        for (bytes, spot) in bytes.iter_mut().zip(edge(spots, lane)) {
            bytes[lane] = ranks.byte(spot);
        }
    }
    for lane in 0..LANES {
        owned[lane] = owned_spot(edge(spots, lane), bytes.each_ref().map(|bytes| bytes[lane]));
    }
    let (mut words, mut middles) = ([[0; 4]; LANES], [0; LANES]);
    for lane in 0..LANES {
        next.inspect(|next| edge(next, lane)[1..].iter().for_each(|&spot| ranks.prefetch(spot)));
        (middles[lane], words[lane]) = ranks.between(owned[lane]);
    }
    for lane in 0..LANES {
        numbers[lane] = rank(owned[lane], middles[lane], words[lane]);
    }
}
