//! Retrieval of one bit by peeling alone, without bumping, as the fuse paper measures it.

use std::fmt;

use anyhow::Result;
use fuse_core::Hypergraph;
use fuse_core::random::Random;
use xxhash_rust::xxh3::xxh3_64_with_seed;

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

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain { load } => write!(f, "plain k=3 c={load}"),
            Self::Fuse { arity, load, types } => write!(f, "fuse k={arity} c={load} l={types}"),
            Self::Luby { load, d } => write!(f, "Luby et al. c={load} D={d}"),
        }
    }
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

    fn edge(self, cells: usize, hash: u64) -> Edge {
        let mut edge = Edge { cells: [0; 16], len: 0, random: Random::new(hash) };
        match self {
            Self::Plain { .. } => edge.draw(3, 0, cells),
            Self::Fuse { arity, types, .. } => {
                let (first, segment) = (edge.random.below(types), cells / (types + arity - 1));
                (first..first + arity).for_each(|at| edge.draw(1, at * segment, segment));
            }
            Self::Luby { d, .. } => {
                // The chance of at most i is (d + 1) i / (d (i + 1)). This is its inverse.
                let uniform = (edge.random.word() >> 32) * d as u64;
                let i = (uniform / (((d as u64 + 1) << 32) - uniform)) as usize + 1;
                let reserve = cells / (d * d);
                edge.draw(i + 1, reserve, cells - reserve);
                edge.draw(3, 0, reserve);
            }
        }
        edge
    }
}

struct Edge {
    cells: [u32; 16],
    len: usize,
    random: Random,
}

impl Edge {
    fn cells(&self) -> &[u32] {
        &self.cells[..self.len]
    }

    /// Adds `count` distinct cells out of the `range` that follow `start`.
    fn draw(&mut self, count: usize, start: usize, range: usize) {
        let end = self.len + count;
        while self.len < end {
            let cell = (start + self.random.below(range)) as u32;
            self.cells[self.len] = cell;
            self.len += usize::from(!self.cells().contains(&cell));
        }
    }
}

/// A bit for each cell, such that the cells of each key XOR to its value.
pub(super) struct Retrieved {
    scheme: Scheme,
    cells: usize,
    seed: u64,
    bits: Vec<u8>,
}

impl Retrieved {
    /// `None` if the graph does not peel.
    pub(super) fn build(
        scheme: Scheme,
        keys: &[&str],
        values: &[bool],
        seed: u64,
    ) -> Result<Option<Self>> {
        let empty = Self { scheme, cells: scheme.cells(keys.len()), seed, bits: Vec::new() };
        let mut graph = Hypergraph::new(empty.cells)?;
        keys.iter().try_for_each(|key| graph.add_edge(empty.edge(key).cells()).map(drop))?;
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let solved = graph.peel().solve(values).ok();
        Ok(solved.map(|bits| Self { bits: bits.chunks(8).map(byte).collect(), ..empty }))
    }

    fn edge(&self, key: &str) -> Edge {
        self.scheme.edge(self.cells, xxh3_64_with_seed(key.as_bytes(), self.seed))
    }

    pub(super) fn get(&self, key: &str) -> bool {
        let bit = |&cell: &u32| self.bits[cell as usize / 8] >> (cell % 8);
        self.edge(key).cells().iter().map(bit).fold(0, |sum, bit| sum ^ bit) & 1 == 1
    }

    pub(super) fn bytes(&self) -> usize {
        self.bits.len()
    }
}
