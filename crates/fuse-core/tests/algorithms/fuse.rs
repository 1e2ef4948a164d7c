//! The bumped sweep, on ordinary and on hostile sets of hashes.

use std::io;

use fuse_core::fuse::{EdgeLayout as Layout, Entry, Plan, Solver, Source, Window, Xor};
use fuse_core::random::{Random, mix};
use fuse_core::workers::{Crew, run_in_order};
use fusefn_query::for_layout;

struct Hashes<'a> {
    hashes: &'a [u64],
    slice_log: u32,
    failing_slice: Option<u64>,
}

impl Source<u32> for Hashes<'_> {
    type Error = io::Error;

    fn slice_log(&self) -> u32 {
        self.slice_log
    }

    fn read(&self, slice: u64, window: &mut Window<u32>) -> io::Result<()> {
        let within =
            self.hashes.iter().filter(|hash| hash.unbounded_shr(64 - self.slice_log) == slice);
        window.extend(within.map(|&hash| Entry { hash, spare: 0, value: mix(hash) as u32 }));
        if self.failing_slice == Some(slice) {
            Err(io::Error::other(slice.to_string()))
        } else {
            Ok(())
        }
    }
}

#[derive(Default, PartialEq)]
struct Layer {
    cells: Vec<u32>,
    thresholds: Vec<u8>,
    bumped: Vec<u64>,
}

fn solve_stretches(plan: &Plan, source: &Hashes<'_>, workers: usize) -> io::Result<Layer> {
    let mut layer = Layer::default();
    let solve = |(solver, part): &mut (Solver<u32>, Layer), stretch| {
        let solved = solver.solve::<Xor, _>(plan, stretch, source)?;
        part.cells.extend(solved.cells);
        part.thresholds.extend(solved.thresholds);
        part.bumped.extend(solved.bumped.iter().map(|entry| entry.hash));
        Ok(())
    };
    run_in_order(plan.stretches(), Crew::of_own(workers), Default::default, solve, |(_, part)| {
        layer.cells.append(&mut part.cells);
        layer.thresholds.append(&mut part.thresholds);
        layer.bumped.append(&mut part.bumped);
        Ok(())
    })
    .map(|()| layer)
}

/// Solves a layer, and checks that each hash has its value or is among the bumped.
fn solve(layout: Layout, hashes: &[u64], extra_slice_log: u32, workers: usize) -> Layer {
    let plan = Plan::new(layout, 6, hashes.len() as u64);
    let source =
        Hashes { hashes, slice_log: plan.stretch_log() + extra_slice_log, failing_slice: None };
    let mut layer = solve_stretches(&plan, &source, workers).unwrap();
    let (shape, mut bumped) = (plan.shape(), Vec::new());
    assert_eq!(
        (layer.cells.len() as u64, layer.thresholds.len() as u64),
        (shape.cells(), shape.starts())
    );
    for &hash in hashes {
        let (start, priority) = shape.place(hash);
        if priority < layer.thresholds[start as usize] {
            bumped.push(hash);
        } else {
            let xor =
                |edge: &[u64]| edge.iter().fold(0, |sum, &cell| sum ^ layer.cells[cell as usize]);
            assert_eq!(
                for_layout!(layout, K, P => xor(&shape.edge::<K, P>(start, hash))),
                mix(hash) as u32
            );
        }
    }
    bumped.sort_unstable();
    layer.bumped.sort_unstable();
    assert!(bumped == layer.bumped);
    layer
}

fn random_hashes(count: usize) -> Vec<u64> {
    let mut random = Random::new(count as u64);
    (0..count).map(|_| random.word()).collect()
}

#[test]
fn order_slices_and_workers_change_nothing() {
    let mut hashes = random_hashes(1_300_000);
    assert!(Plan::new(Layout::K3, 6, hashes.len() as u64).stretches() > 1);
    for layout in Layout::ALL {
        let layer = solve(layout, &hashes, 0, 1);
        assert!(layer.bumped.len() < hashes.len() / 20, "{layout:?} bumps {}", layer.bumped.len());
        hashes.reverse();
        assert!(layer == solve(layout, &hashes, 3, 4), "{layout:?}");
    }
}

#[test]
fn crowds_are_bumped_and_the_rest_is_solved() {
    let ordinary = random_hashes(50_000);
    let one_segment: Vec<u64> =
        random_hashes(5000).iter().map(|hash| (1 << 63) + (hash >> 20)).collect();
    // Enough copies to overflow a degree, then its byte, and few enough to fit in a slot.
    for crowd in
        [one_segment, vec![77 << 56; 2], vec![77 << 56; 70], vec![77 << 56; 130], vec![0; 300]]
    {
        let mut hashes = [&ordinary[..], &crowd].concat();
        for layout in Layout::ALL {
            let layer = solve(layout, &hashes, 0, 1);
            assert!(layer.bumped.len() < crowd.len() + 5000);
            hashes.reverse();
            assert!(layer == solve(layout, &hashes, 2, 1));
        }
    }
}

#[test]
fn a_cell_of_any_degree_is_bumped_from_an_empty_stretch() {
    for copies in (2..600).step_by(7).chain([64, 128, 129, 256, 257]) {
        let mut hashes: Vec<u64> = random_hashes(40_000).iter().map(|hash| hash >> 1).collect();
        hashes.extend(vec![3 << 62; copies]);
        assert!(solve(Layout::K3, &hashes, 0, 1).bumped.ends_with(&vec![3 << 62; copies]));
    }
}

#[test]
fn an_error_stops_every_worker() {
    let hashes = random_hashes(3_000_000);
    let plan = Plan::new(Layout::K3, 0, hashes.len() as u64);
    for failing in 0..plan.stretches() {
        let source =
            Hashes { hashes: &hashes, slice_log: plan.stretch_log(), failing_slice: Some(failing) };
        let error = solve_stretches(&plan, &source, 4).err().unwrap();
        assert_eq!(error.to_string(), failing.to_string());
    }
}
