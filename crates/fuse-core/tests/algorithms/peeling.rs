//! The peeler against a naive one, and the solver against Gaussian elimination.

use std::collections::BTreeSet;

use fuse_core::random::mix;
use fuse_core::{Error, Hypergraph, Peeled, Xor};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Removes edges one at a time, recounting every degree each time.
fn naive_core(graph: &Hypergraph) -> Vec<u32> {
    let mut edges: Vec<u32> = (0..graph.edge_count() as u32).collect();
    loop {
        let degree =
            |cell: &u32| edges.iter().filter(|&&e| graph.edge(e as usize).contains(cell)).count();
        match edges
            .iter()
            .position(|&e| graph.edge(e as usize).iter().any(|cell| degree(cell) == 1))
        {
            Some(at) => edges.remove(at),
            None => return edges,
        };
    }
}

/// The edges that each round removes, if it looks at all degrees when it begins.
fn naive_rounds(graph: &Hypergraph) -> Vec<Vec<u32>> {
    let (mut left, mut rounds) = (Vec::from_iter(0..graph.edge_count() as u32), Vec::new());
    loop {
        let mut degrees = vec![0; graph.cell_count()];
        left.iter()
            .flat_map(|&edge| graph.edge(edge as usize))
            .for_each(|&cell| degrees[cell as usize] += 1);
        let has_leaf = |edge: &mut u32| {
            graph.edge(*edge as usize).iter().any(|&cell| degrees[cell as usize] == 1)
        };
        match Vec::from_iter(left.extract_if(.., has_leaf)) {
            round if round.is_empty() => return rounds,
            round => rounds.push(round),
        }
    }
}

/// Whether there is a solution, by Gaussian elimination on the whole matrix.
fn is_solvable(graph: &Hypergraph, values: &[u8]) -> bool {
    let mut leaders = [None::<(u128, u8)>; 128];
    graph.edges().zip(values).all(|(edge, &(mut value))| {
        let mut row = edge.iter().fold(0u128, |row, cell| row | 1 << cell);
        while let Some(leader) = leaders.get_mut(row.trailing_zeros() as usize) {
            let (other, its_value) = *leader.get_or_insert((row, value));
            (row, value) = (row ^ other, value ^ its_value);
        }
        value == 0
    })
}

/// The XOR of the cells of each edge.
fn sums<T: Xor<How>, How>(graph: &Hypergraph, cells: &[T]) -> Vec<T> {
    let sum =
        |edge: &[u32]| edge.iter().fold(T::zero(), |sum, &cell| sum.xor(&cells[cell as usize]));
    graph.edges().map(sum).collect()
}

fn small_graph() -> impl Strategy<Value = Hypergraph> {
    prop_oneof![
        (8..100usize, prop::collection::vec(1..8usize, 0..60), any::<u64>())
            .prop_map(|(cells, sizes, seed)| Hypergraph::mixed(cells, sizes, seed).unwrap()),
        (3..8usize, 0.3..1.2, any::<u64>())
            .prop_map(|(k, load, seed)| Hypergraph::fuse(8, k, load, 9, seed).unwrap()),
        (0.3..1.2, any::<u64>())
            .prop_map(|(load, seed)| Hypergraph::paired(16, 8, load, 6, seed).unwrap()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_core_is_that_of_a_naive_peeler(graph in small_graph()) {
        let core = graph.peel().core().map_or_else(Default::default, |core| [core.edges().to_vec(), core.cells().to_vec()]);
        let edges = naive_core(&graph);
        let cells = BTreeSet::from_iter(edges.iter().flat_map(|&edge| graph.edge(edge as usize)).copied());
        prop_assert_eq!(core, [edges, Vec::from_iter(cells)]);
    }

    #[test]
    fn a_system_is_solved_if_gaussian_elimination_solves_it(graph in small_graph(), values in prop::collection::vec(0..2u8, 128)) {
        let (peeling, values) = (graph.peel(), &values[..graph.edge_count()]);
        match peeling.solve(values) {
            Ok(cells) => prop_assert_eq!(sums(&graph, &cells), values),
            Err(core) => prop_assert!(!is_solvable(&graph, values) && Some(core) == peeling.core()),
        }
    }

    #[test]
    fn the_sums_of_any_cells_are_solved(graph in small_graph(), cells in prop::collection::vec(any::<[u8; 3]>(), 128)) {
        let values = sums(&graph, &cells);
        prop_assert_eq!(sums(&graph, &graph.peel().solve(&values).unwrap()), values);
    }
}

#[test]
fn the_rounds_are_those_of_a_naive_peeler() {
    for (seed, load) in (0..).zip([0.0, 0.5, 0.85, 0.88, 0.95]) {
        let graph = Hypergraph::fuse(300, 3, load, 12, seed).unwrap();
        let edges = |round: &[Peeled]| {
            Vec::from_iter(BTreeSet::from_iter(round.iter().map(|peeled| peeled.edge)))
        };
        assert_eq!(Vec::from_iter(graph.peel().rounds().map(edges)), naive_rounds(&graph));
    }
}

#[test]
fn a_large_core_is_solved_up_to_the_threshold_and_is_a_short_error_beyond() {
    let values = |count| Vec::from_iter((0..count).map(|edge| [mix(edge); 4]));
    for (cells, arity, edges) in [(30_000, 3, 27_000), (20_000, 4, 19_300), (12_000, 6, 11_800)] {
        let graph = Hypergraph::random(cells, arity, edges, 1).unwrap();
        let (peeling, values) = (graph.peel(), values(edges as u64));
        assert!(peeling.core().unwrap().edges().len() > 10_000);
        assert!(sums(&graph, &peeling.solve(&values).unwrap()) == values);
    }
    let error = Hypergraph::random(30_000, 3, 29_000, 1)
        .unwrap()
        .peel()
        .solve(&values(29_000))
        .unwrap_err();
    assert!(format!("{error} {error:?}").len() < 150 && error.edges().len() > 10_000);
}

#[test]
fn fuse_graphs_peel_at_loads_where_plain_graphs_do_not() {
    for (arity, load) in [(3, 0.88), (4, 0.93), (5, 0.94), (6, 0.94), (7, 0.94)] {
        assert!(
            Hypergraph::fuse(2000, arity, load, 40, 1).unwrap().peel().core().is_none(),
            "k={arity}"
        );
        let plain = Hypergraph::random(80_000, arity, (80_000.0 * load) as usize, 1).unwrap();
        assert!(plain.peel().core().unwrap().edges().len() > 40_000, "k={arity}");
    }
    assert!(Hypergraph::paired(4096, 256, 0.92, 20, 1).unwrap().peel().core().is_none());
}

#[test]
fn a_cell_may_hold_very_many_edges() {
    let mut star = Hypergraph::new(100_001).unwrap();
    (1..=100_000).for_each(|leaf| _ = star.add_edge(&[0, leaf]).unwrap());
    assert_eq!(star.peel().order().len(), 100_000);
}

#[test]
fn bad_arguments_are_errors() {
    let mut graph = Hypergraph::new(40).unwrap();
    assert!(matches!(graph.add_edge(&[1, 40]), Err(Error::NoSuchCell { cell: 40, .. })));
    assert!(matches!(graph.add_edge(&[1, 2, 1]), Err(Error::RepeatedCell { cell: 1, .. })));
    let long: Vec<u32> = (0..30).chain([17]).collect();
    assert!(matches!(graph.add_edge(&long), Err(Error::RepeatedCell { cell: 17, .. })));
    assert!(graph.add_edge(&[]).is_err());
    assert_eq!(graph.edge_count(), 0);
    assert!(Hypergraph::random(2, 3, 1, 0).is_err());
    assert!(Hypergraph::fuse(10, 3, f64::NAN, 10, 0).is_err());
    assert!(Hypergraph::fuse(usize::MAX, 3, 0.0, 10, 0).is_err());
    assert!(Hypergraph::paired(10, 4, 0.5, 10, 0).is_err());
    assert!(Hypergraph::new(0).unwrap().peel().core().is_none());
}
