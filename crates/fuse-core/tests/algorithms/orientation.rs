//! Orientation, against an independent matching.

use fuse_core::{Hypergraph, Strategy};
use proptest::prelude::{ProptestConfig, prop, proptest};
use proptest::test_runner::RngSeed;

const STRATEGIES: [Strategy; 4] =
    [Strategy::LocalSearch, Strategy::RandomWalk, Strategy::BlindWalk, Strategy::BreadthFirst];

/// How many of the first edges have a matching into the slots, by Kuhn's depth-first algorithm.
fn matchable(graph: &Hypergraph, capacity: usize) -> usize {
    fn augment(
        slots_of: &[Vec<usize>],
        owners: &mut [Option<usize>],
        seen: &mut [bool],
        edge: usize,
    ) -> bool {
        slots_of[edge].iter().any(|&slot| {
            let found = !std::mem::replace(&mut seen[slot], true)
                && owners[slot].is_none_or(|other| augment(slots_of, owners, seen, other));
            if found {
                owners[slot] = Some(edge);
            }
            found
        })
    }
    let slots = |&cell: &u32| cell as usize * capacity..(cell as usize + 1) * capacity;
    let slots_of: Vec<Vec<_>> =
        graph.edges().map(|edge| edge.iter().flat_map(slots).collect()).collect();
    let total = graph.cell_count() * capacity;
    let mut owners = vec![None; total];
    (0..graph.edge_count())
        .take_while(|&edge| augment(&slots_of, &mut owners, &mut vec![false; total], edge))
        .count()
}

/// Checks the orientation, or the proof that there is none. Returns how many edges were placed.
fn placed(graph: &Hypergraph, capacity: usize, strategy: Strategy) -> usize {
    match graph.orient(capacity, strategy, 7) {
        Ok(orientation) => {
            let mut loads = vec![0; graph.cell_count()];
            assert_eq!(orientation.cells.len(), graph.edge_count());
            for (edge, cell) in graph.edges().zip(&orientation.cells) {
                assert!(edge.contains(cell));
                loads[*cell as usize] += 1;
            }
            assert!(loads.iter().all(|&load| load <= capacity));
            assert!(orientation.moves >= graph.edge_count() as u64);
            graph.edge_count()
        }
        Err(proof) => {
            let within =
                |edge: &&[u32]| edge.iter().all(|cell| proof.cells.binary_search(cell).is_ok());
            let contained = graph.edges().take(proof.placed + 1).filter(within).count();
            assert!(contained > capacity * proof.cells.len());
            proof.placed
        }
    }
}

#[test]
fn every_strategy_agrees_with_a_maximum_matching() {
    let mut outcomes = [0, 0];
    for (arity, capacity, seed) in
        (2..=7).flat_map(|k| (1..=4).flat_map(move |l| (0..8).map(move |s| (k, l, s))))
    {
        let share = 0.44 + 0.08 * seed as f64;
        let plain = Hypergraph::random(150, arity, (share * 150.0) as usize * capacity, seed);
        let fuse = Hypergraph::fuse(8, arity, 1.25 * share * capacity as f64, 16, seed);
        for graph in [plain.unwrap(), fuse.unwrap()] {
            let expected = matchable(&graph, capacity);
            outcomes[usize::from(expected == graph.edge_count())] += 1;
            for strategy in STRATEGIES {
                assert_eq!(
                    placed(&graph, capacity, strategy),
                    expected,
                    "{arity} {capacity} {strategy:?}"
                );
            }
        }
    }
    assert!(outcomes[0] > 30 && outcomes[1] > 30, "{outcomes:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn so_it_does_on_any_edges(
        edges in prop::collection::vec(prop::collection::btree_set(0..12u32, 1..5), 0..30),
        capacity in 0..3usize,
    ) {
        let mut graph = Hypergraph::new(12).unwrap();
        edges.into_iter().for_each(|edge| _ = graph.add_edge(&Vec::from_iter(edge)).unwrap());
        for strategy in STRATEGIES {
            assert_eq!(placed(&graph, capacity, strategy), matchable(&graph, capacity));
        }
    }
}

#[test]
fn large_graphs_fill_up_to_the_threshold_and_no_further() {
    for (arity, capacity, threshold) in
        [(3, 1, 0.9179), (4, 1, 0.9768), (2, 2, 0.8970), (3, 2, 0.9882)]
    {
        let graph = Hypergraph::random(30_000, arity, 30_000 * capacity, 3).unwrap();
        let counts = STRATEGIES.map(|strategy| placed(&graph, capacity, strategy));
        assert_eq!(counts, [counts[0]; 4]);
        assert!((counts[0] as f64 / graph.edge_count() as f64 - threshold).abs() < 0.004);
    }
}

#[test]
fn a_path_that_defeats_a_random_walk_is_finished_by_search() {
    // Each edge leads one cell on, or back to the start: a walk needs some 2^60 moves to reach the end.
    let mut graph = Hypergraph::new(61).unwrap();
    graph.add_edge(&[0, 1]).unwrap();
    (1..60).for_each(|cell| _ = graph.add_edge(&[cell, 0, cell + 1]).unwrap());
    graph.add_edge(&[0]).unwrap();
    assert_eq!(STRATEGIES.map(|strategy| placed(&graph, 1, strategy)), [61; 4]);
    assert!(graph.orient(1, Strategy::RandomWalk, 0).unwrap().searched > 0);
    assert_eq!(graph.orient(1, Strategy::BreadthFirst, 0).unwrap().most_moves, 61);
}

#[test]
fn local_search_moves_less_than_a_walk() {
    let graph = Hypergraph::random(50_000, 3, 45_000, 1).unwrap();
    let [local, random, blind, breadth] =
        STRATEGIES.map(|how| graph.orient(1, how, 1).unwrap().moves);
    assert!(
        breadth < local && local < random && random < blind,
        "{breadth} {local} {random} {blind}"
    );
    assert_eq!(graph.orient(usize::MAX, Strategy::RandomWalk, 1).unwrap().moves, 45_000);
}
