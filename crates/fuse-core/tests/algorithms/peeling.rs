//! The peeler against a naive one, and the solver against Gaussian elimination.

use fuse_core::{Error, Hypergraph};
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

/// Solves by Gauss-Jordan elimination over the cells in `unknowns`, with the others at zero.
/// Returns `None` unless the rows are independent there.
fn eliminate(graph: &Hypergraph, values: &[u64], unknowns: u128) -> Option<Vec<u64>> {
    let row = |edge: &[u32]| edge.iter().fold(0u128, |row, cell| row | 1 << cell) & unknowns;
    let mut rows: Vec<(u128, u64)> = graph.edges().map(row).zip(values.iter().copied()).collect();
    for i in 0..rows.len() {
        let (bits, value) = rows[i];
        let lowest = 1u128.checked_shl(bits.trailing_zeros())?;
        for (_, other) in
            rows.iter_mut().enumerate().filter(|(j, other)| *j != i && other.0 & lowest != 0)
        {
            *other = (other.0 ^ bits, other.1 ^ value);
        }
    }
    let mut cells = vec![0; graph.cell_count()];
    rows.iter().for_each(|&(bits, value)| cells[bits.trailing_zeros() as usize] = value);
    Some(cells)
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
        let core = graph.peel().core().map_or(Vec::new(), |core| core.edges().to_vec());
        prop_assert_eq!(core, naive_core(&graph));
    }

    #[test]
    fn the_solution_is_that_of_gaussian_elimination(graph in small_graph(), values in prop::collection::vec(any::<u64>(), 128)) {
        let (peeling, values) = (graph.peel(), &values[..graph.edge_count()]);
        match peeling.solve(values) {
            Ok(cells) => {
                let pivots = peeling.order().iter().fold(0u128, |set, peeled| set | 1 << peeled.pivot);
                prop_assert_eq!(Some(cells), eliminate(&graph, values, pivots));
            }
            Err(core) => prop_assert_eq!(Some(core), peeling.core()),
        }
    }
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
