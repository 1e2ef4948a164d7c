//! Retrieval of one bit by elimination. That takes cubic time, so a hash cuts the keys into chunks.

use anyhow::Result;
use fuse_core::random::Random;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::directory::Directory;
use super::elimination::{Equation, solve};
use super::structure::{Built, Structure};

/// The mean number of keys in a chunk.
const CHUNK: usize = 10_000;

/// A chunk that is not solved with this many seeds is given up.
const SEEDS: u8 = 32;

/// A key's value is the XOR of `K` blocks of `WIDTH` bits in its chunk, each under a random mask.
///
/// With blocks of one bit this is the scheme of Genuzio, Ottaviano and Vigna. With two blocks of 16 bits it is
/// that of Dietzfelbinger and Walzer.
pub(super) struct Chunked<const K: usize, const WIDTH: usize> {
    seed: u64,
    chunks: u32,
    directory: Directory,
    /// The blocks, packed. `WIDTH` divides 16.
    words: Vec<u16>,
}

impl<const K: usize, const WIDTH: usize> Chunked<K, WIDTH> {
    /// `None` if a chunk cannot be solved.
    pub(super) fn build(load: f64, keys: &[&str], values: &[bool], seed: u64) -> Built {
        let chunks = ((keys.len() + CHUNK / 2) / CHUNK).max(1);
        let mut members = vec![Vec::new(); chunks];
        for (key, &value) in keys.iter().zip(values) {
            let (chunk, hash) = locate(key, seed, chunks);
            members[chunk].push((hash, value));
        }
        let (mut blocks, mut starts) = (Vec::new(), Vec::new());
        for members in members {
            let Some((solved, seed)) = Self::solve_chunk(load, &members)? else { return Ok(None) };
            starts.push((blocks.len() as u32, seed));
            blocks.extend(solved);
        }
        starts.push((blocks.len() as u32, 0));
        // The paper's figures leave about 31 bits a chunk for Genuzio et al., which is room for a whole start.
        // For two blocks they leave 20, so there a start is stored as its distance from the expected one.
        let stride = if WIDTH == 1 { 0 } else { (blocks.len() + chunks / 2) / chunks };
        let word = |blocks: &[u16]| {
            (0..).step_by(WIDTH).zip(blocks).fold(0, |word, (shift, block)| word | block << shift)
        };
        Ok(Some(
            Self {
                seed,
                chunks: chunks as u32,
                directory: Directory::new(&starts, stride as u32),
                words: blocks.chunks(16 / WIDTH).map(word).collect(),
            }
            .boxed(),
        ))
    }

    /// The blocks of a chunk, and the first seed that has a solution.
    fn solve_chunk(load: f64, members: &[(u64, bool)]) -> Result<Option<(Vec<u16>, u8)>> {
        let blocks = ((members.len() as f64 / load / WIDTH as f64).ceil() as usize).max(K);
        for seed in 0..SEEDS {
            let equation =
                |&(hash, value): &_| Equation { value, ..Self::equation(hash, seed, blocks) };
            let equations = Vec::from_iter(members.iter().map(equation));
            if let Some(solved) = solve(blocks, WIDTH, &equations)? {
                return Ok(Some((solved, seed)));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn equation(hash: u64, seed: u8, blocks: usize) -> Equation<K> {
        let mut random = Random::new(hash ^ u64::from(seed));
        let mut equation = Equation { blocks: [u32::MAX; K], masks: [1; K], value: false };
        for at in 0..K {
            let mut drawn = std::iter::repeat_with(|| random.below(blocks) as u32);
            equation.blocks[at] = drawn.find(|block| !equation.blocks.contains(block)).unwrap_or(0);
            if WIDTH > 1 {
                equation.masks[at] += random.below((1 << WIDTH) - 1) as u16;
            }
        }
        equation
    }
}

impl<const K: usize, const WIDTH: usize> Structure for Chunked<K, WIDTH> {
    fn get(&mut self, key: &str) -> bool {
        let (chunk, hash) = locate(key, self.seed, self.chunks as usize);
        let (blocks, seed) = self.directory.get(chunk);
        Self::equation(hash, seed, blocks.len()).sum(|block| {
            let bit = (blocks.start + block) * WIDTH;
            self.words[bit / 16] >> (bit % 16)
        })
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.seed)
            + size_of_val(&self.chunks)
            + self.directory.bytes()
            + size_of_val(&*self.words)
    }
}

/// The chunk of a key, and its hash.
#[inline(always)]
fn locate(key: &str, seed: u64, chunks: usize) -> (usize, u64) {
    let hash = xxh3_64_with_seed(key.as_bytes(), seed);
    ((((hash >> 32) * chunks as u64) >> 32) as usize, hash)
}
