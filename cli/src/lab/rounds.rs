//! Peeling in rounds, as a parallel machine would: a round peels every edge that is alone in a cell.

use fuse_core::{Hypergraph, Peeled};

/// The round, from 1, in which each edge is peeled, or `None` for an edge of the core.
pub(super) fn rounds(graph: &Hypergraph) -> Vec<Option<u32>> {
    let (mut rounds, mut last_loss) = (vec![None; graph.edge_count()], vec![0; graph.cell_count()]);
    for &Peeled { edge, pivot, .. } in graph.peel().order() {
        let round = last_loss[pivot as usize] + 1;
        rounds[edge as usize] = Some(round);
        for &cell in graph.edge(edge as usize) {
            last_loss[cell as usize] = round.max(last_loss[cell as usize]);
        }
    }
    rounds
}
