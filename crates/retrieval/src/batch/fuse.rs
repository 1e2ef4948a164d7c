//! Fuse graphs, in [lanes](super::lanes).

#![allow(unsafe_code)]

use fusefn_query::cpu::Cpu;
use fusefn_query::format::plane::Plane;
use fusefn_query::fuse::graph::{Found, Graph};
use fusefn_query::fuse::layers::is_ranked;
use fusefn_query::fuse::query::Query;
use fusefn_query::fuse::ranks::{Ranks, owned_spot, rank, spot_in_lane};
use fusefn_query::keys::plain::Plain;
use fusefn_query::kinds::Task;
use fusefn_query::{Key, for_layout, for_width};

use super::lanes::{FEWEST, Findings, LANES, PerLane, Signatures, each_of, lanes_where, sign};
use super::request::Request;

/// A first layer of fewer bytes stays in a near cache, where prefetching only adds instructions.
const PREFETCH_FROM: u64 = 3 << 19;

pub(super) fn many<Q: Key, A>(
    query: &Query<'_>,
    request: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    let graph = query.graph();
    if keys.len() < FEWEST {
        for (answer, key) in answers.iter_mut().zip(keys) {
            let signature = sign(&request.signer, key);
            let number = query.number(graph.task(), signature).min(request.largest);
            *answer = convert(number, !request.checked || query.admits(signature));
        }
        return;
    }
    let (mut keys, mut both) = (keys.chunks(LANES), [Lanes::new(graph), Lanes::new(graph)]);
    let mut load = |lanes: &mut Lanes<'_>| {
        let Some(keys) = keys.next() else { return false };
        lanes.keys.fill(request, keys);
        let bumped = lanes.locate(request.cpu) & u64::MAX >> (LANES - keys.len());
        if !request.checked && !matches!(keys[0].plain(), Plain::Integer(_)) {
            each_of(bumped)
                .for_each(|lane| lanes.keys.set(lane, sign(&request.signer, &keys[lane])));
        }
        lanes.settle(request.cpu, bumped);
        true
    };
    let value_bits = if is_ranked(graph.task()) { 2 } else { graph.values().bits() };
    let bytes = graph.first().cells() / 8 * u64::from(value_bits + graph.checks().bits());
    let mut found = Findings::EMPTY;
    let [mut current, mut next] = both.each_mut();
    load(current);
    for answers in answers.chunks_mut(LANES) {
        let ahead = (load(next) && bytes >= PREFETCH_FROM).then_some(&*next);
        current.read(query, request, ahead, &mut found);
        found.convert(request.cpu, answers, &convert);
        (current, next) = (next, current);
    }
}

/// Keys, and their edges.
#[repr(C, align(64))]
struct Lanes<'g> {
    keys: Signatures,
    starts: PerLane,
    priorities: PerLane,
    /// For each position in an edge, the cell of each lane.
    ///
    /// Up to the graph's arity, these are always cells of `graph`: they begin as zero, and are only ever set to the
    /// edges that it gives. So they are read without bounds checks.
    cells: [PerLane; 7],
    /// In a minimal perfect hash, the spots of the three cells.
    spots: [PerLane; 3],
    /// A bit for each lane whose key every layer bumps.
    without_edge: u64,
    graph: &'g Graph<'g>,
}

impl<'g> Lanes<'g> {
    #[inline(always)]
    fn new(graph: &'g Graph<'g>) -> Self {
        let (cells, spots) = ([[0; LANES]; 7], [[0; LANES]; 3]);
        let [starts, priorities] = [[0; LANES]; 2];
        Self { keys: Signatures::EMPTY, starts, priorities, cells, spots, without_edge: 0, graph }
    }

    /// The first stage: finds the cells of each lane in the first layer. Returns a bit for each lane that it bumps.
    fn locate(&mut self, cpu: Cpu) -> u64 {
        for_layout!(self.graph.first().layout(), K, PAIRED => {
            cpu.run(#[inline(always)] |cpu| self.place::<K, PAIRED>(cpu))
        })
    }

    /// Ends the first stage. The `bumped` lanes must have their whole signatures.
    fn settle(&mut self, cpu: Cpu, bumped: u64) {
        let graph = self.graph;
        self.without_edge = 0;
        for_layout!(graph.first().layout(), K, PAIRED => {
            each_of(bumped).for_each(|lane| self.divert::<K, PAIRED>(lane))
        });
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

    /// As [`locate`](Self::locate). The constants must match the layout.
    #[inline(always)]
    fn place<const K: usize, const PAIRED: bool>(&mut self, cpu: Cpu) -> u64 {
        let (shape, thresholds) = (*self.graph.first(), self.graph.thresholds());
        for lane in 0..LANES {
            let hash = self.keys.hashes[lane];
            let (start, priority) = match cpu.has_avx2() {
                true => shape.place_in_lane(hash),
                false => (shape.place(hash).0, shape.place(hash).1.into()),
            };
            (self.starts[lane], self.priorities[lane]) = (start, priority);
            for (position, cell) in shape.edge::<K, PAIRED>(start, hash).into_iter().enumerate() {
                self.cells[position][lane] = cell;
            }
        }
        // SAFETY: these are starts of the first layer, and a graph has a threshold for each.
        let threshold =
            |lane: usize| unsafe { *thresholds.get_unchecked(self.starts[lane] as usize) };
        lanes_where(|lane| self.priorities[lane] < threshold(lane).into())
    }

    /// Gives a lane that the first layer bumps the hash and the cells that it has in a later layer.
    #[inline(always)]
    fn divert<const K: usize, const PAIRED: bool>(&mut self, lane: usize) {
        self.graph.follow(
            self.keys.get(lane),
            #[inline(always)]
            |found, signature| match found {
                Found::Kept { shape, before, start } => {
                    self.keys.hashes[lane] = signature.hash;
                    let edge = shape.edge::<K, PAIRED>(start, signature.hash);
                    self.cells
                        .iter_mut()
                        .zip(edge)
                        .for_each(|(cells, cell)| cells[lane] = before + cell);
                }
                Found::Listed(_) => self.without_edge |= 1 << lane,
            },
        );
    }

    /// The second stage: reads the answers, and meanwhile prefetches the cells of the `next` lanes.
    fn read(&self, query: &Query<'_>, request: Request, next: Option<&Self>, found: &mut Findings) {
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
                *sum ^= graph.fingerprint(self.keys.get(lane)) & graph.checks().mask();
            }
        }
        for lane in each_of(self.without_edge) {
            numbers[lane] = query.number(graph.task(), self.keys.get(lane));
            mismatches[lane] = (request.checked && !query.admits(self.keys.get(lane))).into();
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
