//! Many keys at a time: the two stages of the [`Pipeline`].
//!
//! The second stage reads cells without a bounds check for each. The first records a bound on all of
//! them, and that is checked against the plane once.

#![allow(unsafe_code)]

use fuse_core::for_layout;
use fuse_core::fuse::{EdgeLayout, Shape};

use super::parameters::is_ranked;
use super::query::Query;
use super::ranks::{Spots, find_spots};
use crate::constructions::lanes::{Findings, Keys, LANES, PerLane, Pipeline};
use crate::format::plane::{Plane, for_width};
use crate::keys::signature::{Signature, Signer};
use crate::kinds::facts::Task;

/// A layer of fewer bytes stays in a near cache.
const PREFETCH_FROM: u64 = 3 << 19;

/// Keys, and their edges.
#[derive(Default)]
#[repr(C, align(64))]
pub(crate) struct Lanes {
    keys: Keys,
    starts: PerLane,
    priorities: PerLane,
    /// For each position in an edge, the cell of each lane. A minimal perfect hash has only three
    /// positions, and keeps its [`Spots`] in the next three.
    cells: [PerLane; 7],
    /// A bit for each lane whose key every layer bumps.
    without_edge: u64,
    /// The layout of the edges, and a number that all of their cells are below.
    placed: Option<(EdgeLayout, u64)>,
}

impl AsMut<Keys> for Lanes {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut Keys {
        &mut self.keys
    }
}

impl Lanes {
    /// Fills in the starts, priorities and cells of the first layer. `VECTORS` picks the arithmetic
    /// that vector units have.
    #[inline(always)]
    fn place<const K: usize, const PAIRED: bool, const VECTORS: bool>(
        &mut self,
        shape: Shape,
        signer: Signer,
    ) {
        self.keys.sign(signer);
        for lane in 0..LANES {
            let hash = self.keys.hashes[lane];
            let (start, priority) = if VECTORS {
                shape.place_in_lane(hash)
            } else {
                (shape.place(hash).0, shape.place(hash).1.into())
            };
            (self.starts[lane], self.priorities[lane]) = (start, priority);
            for (position, cell) in shape.edge::<K, PAIRED>(start, hash).into_iter().enumerate() {
                self.cells[position][lane] = cell;
            }
        }
    }

    #[inline(always)]
    fn edge<const K: usize>(&self, lane: usize) -> [u64; K] {
        std::array::from_fn(|position| self.cells[position][lane])
    }

    fn spots(&self) -> &Spots {
        self.cells[3..].first_chunk().expect("room for the spots")
    }
}

impl Pipeline for Query<'_> {
    type Lanes = Lanes;

    fn is_large(&self) -> bool {
        let value_bits = if is_ranked(self.task) { 2 } else { self.first.values().bits() };
        self.first.shape().cells() / 8 * (value_bits + self.first.checks().bits()) >= PREFETCH_FROM
    }

    fn locate(&self, signer: Signer, lanes: &mut Lanes) {
        let (shape, thresholds) = (self.first.shape(), self.first.thresholds());
        for_layout!(shape.layout(), K, PAIRED => match self.cpu.has_lanes() {
            true => self.cpu.run(#[inline(always)] || lanes.place::<K, PAIRED, true>(*shape, signer)),
            false => lanes.place::<K, PAIRED, false>(*shape, signer),
        });
        // The cells of an edge lie in its layer, and a plane has the cells of all layers.
        (lanes.without_edge, lanes.placed) =
            (0, Some((shape.layout(), self.first.values().cells())));
        for lane in 0..LANES {
            // SAFETY: this is a start of the first layer, which has a threshold for each.
            let threshold = unsafe { *thresholds.get_unchecked(lanes.starts[lane] as usize) };
            if (lanes.priorities[lane] as u8) < threshold {
                self.divert(lanes, lane);
            }
        }
        if is_ranked(self.task) {
            let ([cells, spots], _) = lanes.cells.as_chunks_mut::<3>() else { unreachable!() };
            find_spots(self.cpu, cells, spots);
        }
    }

    fn read(&self, checked: bool, lanes: &Lanes, next: Option<&Lanes>, found: &mut Findings) {
        let Findings { numbers, mismatches } = found;
        match self.task {
            Task::Membership => {}
            Task::Retrieval => xor_edges(self.first.values(), lanes, next, numbers),
            Task::PerfectHash { minimal: false } => {
                xor_edges(self.first.values(), lanes, next, numbers);
                let last = self.first.shape().layout().arity() as usize - 1;
                for (lane, number) in numbers.iter_mut().enumerate() {
                    *number = lanes.cells[last.min(*number as usize % 4)][lane];
                }
            }
            Task::PerfectHash { minimal: true } => {
                self.ranks.rank_lanes(self.cpu, lanes.spots(), next.map(Lanes::spots), numbers);
            }
        }
        let checks = self.first.checks();
        if checked && checks.bits() > 0 {
            xor_edges(checks, lanes, next, mismatches);
            for (lane, sum) in mismatches.iter_mut().enumerate() {
                *sum ^= lanes.keys.signature(lane).fingerprint(self.factor) & checks.mask();
            }
        } else {
            mismatches.fill(0);
        }
        if lanes.without_edge != 0 {
            for lane in (0..LANES).filter(|lane| lanes.without_edge >> lane & 1 == 1) {
                numbers[lane] = self.number_plainly(lanes.keys.signature(lane));
                mismatches[lane] = (!self.admits_plainly(lanes.keys.signature(lane))).into();
            }
        }
    }
}

impl Query<'_> {
    /// Gives a lane that the first layer bumps the signature and the cells that it has in a later one.
    #[cold]
    #[inline(never)]
    fn divert(&self, lanes: &mut Lanes, lane: usize) {
        match self.find(lanes.keys.signature(lane)).filter(|found| found.cells().len() > 1) {
            Some(found) => {
                Signature { hash: lanes.keys.hashes[lane], spare: lanes.keys.spares[lane] } =
                    found.signature;
                lanes
                    .cells
                    .iter_mut()
                    .zip(found.cells())
                    .for_each(|(cells, &cell)| cells[lane] = cell);
            }
            None => lanes.without_edge |= 1 << lane,
        }
    }
}

/// The XOR of the cells of each lane. Meanwhile it prefetches those of the `next` lanes.
fn xor_edges(plane: &Plane<'_>, lanes: &Lanes, next: Option<&Lanes>, sums: &mut PerLane) {
    let (layout, _) =
        lanes.placed.filter(|&(_, bound)| bound <= plane.cells()).expect("lanes of this file");
    for_layout!(layout, K, PAIRED => for_width!(plane.width(), WIDTH => {
        // SAFETY: the constants are those of the lanes and of the plane, and the bound was just checked.
        unsafe { xor_edges_as::<K, PAIRED, WIDTH>(*plane, lanes, next, sums) }
    }))
}

/// # Safety
/// The plane has this `WIDTH`, and the first `K` cells of each lane.
#[inline(never)]
unsafe fn xor_edges_as<const K: usize, const PAIRED: bool, const WIDTH: u8>(
    plane: Plane<'_>,
    lanes: &Lanes,
    next: Option<&Lanes>,
    sums: &mut PerLane,
) {
    for (lane, sum) in sums.iter_mut().enumerate() {
        if let Some(next) = next {
            // The two cells of a pair share a cache line.
            for cell in next.edge::<K>(lane).into_iter().step_by(if PAIRED { 2 } else { 1 }) {
                plane.prefetch::<WIDTH>(cell);
            }
        }
        // SAFETY: the caller's promise.
        *sum = unsafe { plane.xor_unchecked::<K, WIDTH>(lanes.edge(lane)) };
    }
}

#[cfg(test)]
mod tests {
    use crate::constructions::lanes::{Request, run};
    use crate::sys::cpu::Cpu;
    use crate::{Image, constructions};
    // The files come from the compiled library, so that these tests need not compile the builder again.
    use retrieval::{Function, Layout, Mphf, Options};

    #[test]
    fn every_instruction_set_agrees_with_the_plain_query() {
        let function = |layout| {
            let pairs = (0..30_000).map(|key| (key, key));
            Function::build_with(Options::new().layout(layout), pairs).unwrap().as_bytes().to_vec()
        };
        let mphf = Mphf::build_with(Options::new().arity(3), 0..70_000).unwrap();
        let keys = Vec::from_iter(0..75_001u64);
        let layouts = [Layout::Paired, Layout::K3, Layout::K4, Layout::K5, Layout::K6, Layout::K7];
        for bytes in layouts.map(function).into_iter().chain([mphf.as_bytes().to_vec()]) {
            let image = Image::from_bytes(bytes).unwrap();
            let (constructions::Query::Fuse(best), signer) =
                (image.views().query, image.views().signer)
            else {
                panic!("not a fuse graph")
            };
            for cpu in Cpu::available() {
                let (mut query, mut numbers) = (best, vec![0; keys.len()]);
                query.cpu = cpu;
                let request = Request { signer, checked: false, largest: u64::MAX };
                run(&query, request, &keys, &mut numbers, |number, _| number);
                assert!(keys.iter().map(|key| best.number_plainly(signer.sign(key))).eq(numbers));
            }
        }
    }
}
