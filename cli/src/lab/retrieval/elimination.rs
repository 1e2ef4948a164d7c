//! Solves XOR equations that need not peel, by the lazy elimination of Genuzio, Ottaviano and Vigna.
//!
//! The unknown bits come in *blocks*. Peeling removes what it can. The remaining blocks are then *settled* one
//! at a time: each of their bits is written as a sum of a few *free* bits, by way of an equation whose other
//! blocks are settled. A bit without such an equation becomes free itself. Equations that are left over speak
//! of free bits alone, so only they need Gaussian elimination.

use std::collections::BinaryHeap;
use std::mem::take;

use anyhow::Result;
use fuse_core::{Hypergraph, Peeled};

/// Says that the bits under the masks XOR to `value`.
#[derive(Clone, Copy)]
pub(super) struct Equation<const K: usize> {
    /// No two are the same.
    pub(super) blocks: [u32; K],
    /// None is zero.
    pub(super) masks: [u16; K],
    pub(super) value: bool,
}

impl<const K: usize> Equation<K> {
    fn terms(&self) -> impl Iterator<Item = (usize, u16)> {
        self.blocks.into_iter().map(|block| block as usize).zip(self.masks)
    }

    /// The XOR of its bits, where `read` gives a block.
    #[inline(always)]
    pub(super) fn sum(&self, read: impl Fn(usize) -> u16) -> bool {
        self.terms().fold(0, |sum, (block, mask)| sum ^ (read(block) & mask)).count_ones() % 2 == 1
    }

    fn mask(&self, wanted: usize) -> u16 {
        self.terms().find(|&(block, _)| block == wanted).map_or(0, |(_, mask)| mask)
    }
}

/// Finds `blocks` blocks of `width` bits that satisfy the equations, if there are any.
pub(super) fn solve<const K: usize>(
    blocks: usize,
    width: usize,
    equations: &[Equation<K>],
) -> Result<Option<Vec<u16>>> {
    let mut graph = Hypergraph::new(blocks)?;
    equations.iter().try_for_each(|equation| graph.add_edge(&equation.blocks).map(drop))?;
    let peeling = graph.peel();
    let core = peeling.core().map_or(Vec::new(), |core| {
        Vec::from_iter(core.edges().iter().map(|&edge| equations[edge as usize]))
    });
    let Some(mut solution) = Settling::new(blocks, width).solve(&core) else { return Ok(None) };
    for &Peeled { edge, pivot, .. } in peeling.order().iter().rev() {
        let equation = &equations[edge as usize];
        if equation.sum(|block| solution[block]) != equation.value {
            solution[pivot as usize] ^= 1 << equation.mask(pivot as usize).trailing_zeros();
        }
    }
    Ok(Some(solution))
}

/// The blocks of a core, as they are settled.
struct Settling {
    width: usize,
    /// What each bit of a settled block equals.
    bits: Vec<Sum>,
    free: usize,
    /// Sums that must be zero.
    left_over: Vec<Sum>,
}

impl Settling {
    fn new(blocks: usize, width: usize) -> Self {
        Self { width, bits: vec![Sum::default(); blocks * width], free: 0, left_over: Vec::new() }
    }

    fn solve<const K: usize>(mut self, core: &[Equation<K>]) -> Option<Vec<u16>> {
        let blocks = self.bits.len() / self.width;
        let mut members = vec![Vec::new(); blocks];
        for (id, equation) in core.iter().enumerate() {
            equation.terms().for_each(|(block, _)| members[block].push(id));
        }
        // An equation is *ready* for a block when all its other blocks are settled. The block with the most
        // of them goes next, since it adds the fewest free bits; of equals, the one in the most equations.
        let mut ready = vec![Vec::new(); blocks];
        let mut settled = Vec::from_iter(members.iter().map(Vec::is_empty));
        let mut next = BinaryHeap::from_iter((0..blocks).map(|at| (0, members[at].len(), at)));
        while let Some((_, _, block)) = next.pop() {
            if std::mem::replace(&mut settled[block], true) {
                continue;
            }
            self.settle(block, &take(&mut ready[block]));
            for &id in &members[block] {
                let mut open = core[id].terms().filter(|&(other, _)| !settled[other]);
                if let (Some((last, _)), None) = (open.next(), open.next()) {
                    ready[last].push(&core[id]);
                    next.push((ready[last].len(), members[last].len(), last));
                }
            }
        }
        let free = eliminate(self.left_over, self.free)?;
        let block = |bits: &[Sum]| {
            bits.iter().rev().fold(0, |block, bit| block << 1 | u16::from(bit.value(&free)))
        };
        Some(self.bits.chunks(self.width).map(block).collect())
    }

    fn settle<const K: usize>(&mut self, block: usize, ready: &[&Equation<K>]) {
        // For a bit of this block, a mask whose lowest bit it is, and what the bits under that mask sum to.
        let mut pivots: [Option<(u16, Sum)>; 16] = Default::default();
        for equation in ready {
            let (mut mask, mut sum) = (equation.mask(block), Sum::constant(equation.value));
            for (other, mask) in equation.terms().filter(|&(other, _)| other != block) {
                self.add_bits(&mut sum, other, mask);
            }
            while let Some(Some((known_mask, known))) = pivots.get(mask.trailing_zeros() as usize) {
                mask ^= known_mask;
                sum.add(known);
            }
            match mask {
                0 => self.left_over.push(sum),
                _ => pivots[mask.trailing_zeros() as usize] = Some((mask, sum)),
            }
        }
        for bit in (0..self.width).rev() {
            self.bits[block * self.width + bit] = match pivots[bit].take() {
                Some((mask, mut sum)) => {
                    self.add_bits(&mut sum, block, mask & (mask - 1));
                    sum
                }
                None => {
                    self.free += 1;
                    Sum::single(self.free)
                }
            };
        }
    }

    fn add_bits(&self, sum: &mut Sum, block: usize, mut mask: u16) {
        while mask != 0 {
            sum.add(&self.bits[block * self.width + mask.trailing_zeros() as usize]);
            mask &= mask - 1;
        }
    }
}

/// Gaussian elimination. Returns the terms that are one, such that each of `sums` is zero.
fn eliminate(sums: Vec<Sum>, free: usize) -> Option<Sum> {
    let mut by_highest = vec![None; free + 1];
    for mut sum in sums {
        while let Some(highest) = sum.highest() {
            match &by_highest[highest] {
                // The equations add up to 1 = 0.
                _ if highest == 0 => return None,
                Some(known) => sum.add(known),
                None => by_highest[highest] = Some(take(&mut sum)),
            }
        }
    }
    let mut ones = Sum::constant(true);
    for (term, sum) in by_highest.iter().enumerate() {
        if sum.as_ref().is_some_and(|sum| sum.value(&ones)) {
            ones.add(&Sum::single(term));
        }
    }
    Some(ones)
}

/// An XOR of terms, with a bit for each. Term 0 is the constant 1, and the others are the free bits.
#[derive(Clone, Default)]
struct Sum(Vec<u64>);

impl Sum {
    fn constant(value: bool) -> Self {
        Self(vec![value.into()])
    }

    fn single(term: usize) -> Self {
        let mut words = vec![0; term / 64 + 1];
        words[term / 64] = 1 << (term % 64);
        Self(words)
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word ^= other);
    }

    /// Its highest term. The empty words above that are dropped, so that adding skips them.
    #[inline]
    fn highest(&mut self) -> Option<usize> {
        while self.0.pop_if(|word| *word == 0).is_some() {}
        self.0.last().map(|word| 64 * (self.0.len() - 1) + word.ilog2() as usize)
    }

    /// Its value if just the terms of `ones` are one.
    fn value(&self, ones: &Self) -> bool {
        let both = self.0.iter().zip(&ones.0).fold(0, |both, (word, ones)| both ^ (word & ones));
        both.count_ones() % 2 == 1
    }
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;

    use super::*;

    /// Compares with a search through every setting of the bits.
    fn agrees_with_trying_everything<const K: usize>(blocks: usize, width: usize) {
        let (mut random, mut solvable) = (Random::new(1), 0);
        for seed in 0..300 {
            let graph = Hypergraph::random(blocks, K, 6 + random.below(10), seed).unwrap();
            let equations = Vec::from_iter(graph.edges().map(|edge| Equation::<K> {
                blocks: edge.try_into().unwrap(),
                masks: [(); K].map(|()| 1 + random.below((1 << width) - 1) as u16),
                value: random.below(2) == 1,
            }));
            let satisfy = |read: &dyn Fn(usize) -> u16| {
                equations.iter().all(|equation| equation.sum(read) == equation.value)
            };
            let exists =
                (0..1u16 << (blocks * width)).any(|all| satisfy(&|block| all >> (block * width)));
            let found = solve(blocks, width, &equations).unwrap();
            assert_eq!(found.is_some(), exists, "seed {seed}");
            assert!(found.is_none_or(|found| satisfy(&|block| found[block])), "seed {seed}");
            solvable += usize::from(exists);
        }
        assert!((50..270).contains(&solvable), "{solvable}");
    }

    #[test]
    fn a_solution_is_found_just_if_there_is_one() {
        agrees_with_trying_everything::<3>(12, 1);
        agrees_with_trying_everything::<4>(12, 1);
        agrees_with_trying_everything::<2>(4, 3);
    }
}
