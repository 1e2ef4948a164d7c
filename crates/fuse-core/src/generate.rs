//! Random hypergraphs. The same arguments give the same graph on every platform.

use crate::error::{Error, require};
use crate::graph::{Hypergraph, LIMIT};
use crate::random::Random;

impl Hypergraph {
    /// A plain random graph: `edges` edges, each of `arity` distinct cells out of `cells`.
    pub fn random(cells: usize, arity: usize, edges: usize, seed: u64) -> Result<Self, Error> {
        Self::mixed(cells, std::iter::repeat_n(arity, edges), seed)
    }

    /// A plain random graph with an edge of each of the given `sizes`.
    pub fn mixed(
        cells: usize,
        sizes: impl IntoIterator<Item = usize>,
        seed: u64,
    ) -> Result<Self, Error> {
        let sizes = sizes.into_iter();
        require(sizes.size_hint().0 <= LIMIT, "a graph has at most 2^29 edges")?;
        let (mut graph, mut random, mut edge) = (Self::new(cells)?, Random::new(seed), Vec::new());
        for size in sizes {
            require(size <= cells, "an edge cannot have more cells than the graph")?;
            edge.clear();
            random.draw(&mut edge, size, 0..cells);
            graph.add_edge(&edge)?;
        }
        Ok(graph)
    }

    /// The fuse graph F(n, k, c, l) of Dietzfelbinger and Walzer, with n = `segment`, k = `arity`,
    /// c = `load` and l = `types`.
    ///
    /// It has `types + arity - 1` segments of `segment` cells, and `load * segment * types` edges.
    /// An edge picks a first segment `j` below `types`, and then one cell in each of the segments `j..j + arity`.
    pub fn fuse(
        segment: usize,
        arity: usize,
        load: f64,
        types: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        Self::segmented(segment, arity, load, types, seed, |random, start, edge| {
            edge.push((start + random.below(segment)) as u32);
        })
    }

    /// A fuse graph in the paired layout, with `types + 1` segments cut into lines of `line` cells.
    ///
    /// An edge that starts in segment `j` has two cells in one line of segment `j`, and two in one line of segment
    /// `j + 1`. The other arguments are those of [`fuse`](Self::fuse).
    pub fn paired(
        segment: usize,
        line: usize,
        load: f64,
        types: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        require(
            line >= 2 && segment.is_multiple_of(line),
            "a segment is whole lines of two or more cells",
        )?;
        Self::segmented(segment, 2, load, types, seed, |random, start, edge| {
            let first = random.below(segment);
            let second = first / line * line + (first + 1 + random.below(line - 1)) % line;
            edge.extend([(start + first) as u32, (start + second) as u32]);
        })
    }

    /// A graph whose edges `pick` cells from `span` segments in a row, given the start of each.
    fn segmented(
        segment: usize,
        span: usize,
        load: f64,
        types: usize,
        seed: u64,
        pick: impl Fn(&mut Random, usize, &mut Vec<u32>),
    ) -> Result<Self, Error> {
        require(segment > 0 && span > 0 && types > 0, "segment, arity and types are at least 1")?;
        let edges = (load * segment as f64 * types as f64).round();
        require((0.0..=LIMIT as f64).contains(&edges), "the load must give from 0 to 2^29 edges")?;
        let mut graph = Self::new(types.saturating_add(span - 1).saturating_mul(segment))?;
        let (mut random, mut edge) = (Random::new(seed), Vec::new());
        for _ in 0..edges as usize {
            let first = random.below(types);
            edge.clear();
            (first..first + span).for_each(|at| pick(&mut random, at * segment, &mut edge));
            graph.add_edge(&edge)?;
        }
        Ok(graph)
    }
}
