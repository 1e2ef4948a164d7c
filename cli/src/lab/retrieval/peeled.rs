//! Retrieval of one bit by peeling alone, without bumping, as the fuse paper measures it.

use fuse_core::Hypergraph;
use fuse_core::random::Random;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::structure::{Built, Structure};
use crate::lab::edge::fuse_edge;

/// How a key picks its cells.
#[derive(Clone, Copy)]
pub(super) enum Scheme {
    /// Any three cells.
    Plain {
        load: f64,
    },
    Fuse {
        arity: usize,
        load: f64,
        types: usize,
    },
    /// The heavy tail of Luby, Mitzenmacher, Shokrollahi and Spielman: i + 1 cells, for i from 1 to
    /// `d` with a chance in proportion to 1 / (i (i + 1)). Three more cells come from a reserve of one
    /// cell in `d`^2, and peel the short cycles that edges of two cells leave.
    Luby {
        load: f64,
        d: usize,
    },
}

impl Scheme {
    fn cells(self, keys: usize) -> usize {
        match self {
            Self::Plain { load } | Self::Luby { load, .. } => (keys as f64 / load).ceil() as usize,
            Self::Fuse { arity, load, types } => {
                (keys as f64 / load / types as f64).ceil() as usize * (types + arity - 1)
            }
        }
    }

    /// Replaces `edge` with the cells of the key with this hash.
    #[inline(always)]
    fn edge(self, cells: usize, hash: u64, edge: &mut Vec<u32>) {
        let mut random = Random::new(hash);
        edge.clear();
        match self {
            Self::Plain { .. } => random.draw(edge, 3, 0..cells),
            Self::Fuse { arity, types, .. } => {
                let segment = cells / (types + arity - 1);
                edge.extend(fuse_edge(arity, types, segment, random).map(|cell| cell as u32));
            }
            Self::Luby { d, .. } => {
                // The chance of at most i is (d + 1) i / (d (i + 1)). This is its inverse.
                let uniform = (random.word() >> 32) * d as u64;
                let i = (uniform / (((d as u64 + 1) << 32) - uniform)) as usize + 1;
                let reserve = cells / (d * d);
                random.draw(edge, i + 1, reserve..cells);
                random.draw(edge, 3, 0..reserve);
            }
        }
    }
}

/// A bit for each cell, such that the cells of each key XOR to its value.
pub(super) struct Retrieved {
    scheme: Scheme,
    cells: usize,
    seed: u64,
    bits: Vec<u8>,
    /// Room for the cells of one key.
    edge: Vec<u32>,
}

impl Retrieved {
    /// `None` if the graph does not peel.
    pub(super) fn build(scheme: Scheme, keys: &[&str], values: &[bool], seed: u64) -> Built {
        let cells = scheme.cells(keys.len());
        let mut empty = Self { scheme, cells, seed, bits: Vec::new(), edge: Vec::new() };
        let mut graph = Hypergraph::new(cells)?;
        for key in keys {
            empty.find_edge(key);
            graph.add_edge(&empty.edge)?;
        }
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        // `solve` would eliminate a core, but these rows of the table are about peeling alone.
        let peeling = Some(graph.peel()).filter(|peeling| peeling.core().is_none());
        let solved = peeling.and_then(|peeling| peeling.solve(values).ok());
        Ok(solved.map(|bits| Self { bits: bits.chunks(8).map(byte).collect(), ..empty }.boxed()))
    }

    fn find_edge(&mut self, key: &str) {
        self.scheme.edge(self.cells, xxh3_64_with_seed(key.as_bytes(), self.seed), &mut self.edge);
    }
}

impl Structure for Retrieved {
    fn get(&mut self, key: &str) -> bool {
        self.find_edge(key);
        let bit = |&cell: &u32| self.bits[cell as usize / 8] >> (cell % 8);
        self.edge.iter().map(bit).fold(0, |sum, bit| sum ^ bit) & 1 == 1
    }

    fn bytes(&self) -> usize {
        self.bits.len()
    }
}
