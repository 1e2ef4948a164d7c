//! Finding the seed of one bucket. The 64 turns of a pattern are priced at once, a byte for each.

use fearless_simd::prelude::*;
use fearless_simd::{mask8x64, u8x64, u64x8};
use fusefn_query::seeds::shape::{ROWS, Shape, TURNS, Width};

use super::grid::Block;
use super::tuning::{Prices, TAKEN};

/// A key. The spare bits are only carried along, in case it is bumped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
pub struct Entry {
    pub hash: u64,
    pub spare: u32,
}

/// One bucket, and the slots that it may use.
pub(super) struct Search<'a, S> {
    pub(super) simd: S,
    pub(super) shape: &'a Shape,
    pub(super) keys: &'a [Entry],
    pub(super) prices: &'a Prices,
    pub(super) blocks: &'a mut [Block; 2],
    /// The column of the first block at which the span starts.
    pub(super) start: usize,
}

/// Room for a search to work in.
pub(super) struct Scratch<S: Simd> {
    /// The words of the span. Each is still rotated as in its blocks: the first column is bit `start`.
    span: Block,
    costs: [u8x64<S>; 64],
    patterns: [usize; 64],
}

impl<S: Simd> Scratch<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self { span: [0; ROWS], costs: [u8x64::splat(simd, 0); 64], patterns: [0; 64] }
    }
}

impl<S: Simd> Search<'_, S> {
    /// Takes the slots of the cheapest seed that has them all free, and returns that seed, or else 0. Of
    /// equals, the lowest pattern wins, and then the lowest turn.
    #[inline(always)]
    pub(super) fn run(mut self, width: Width, scratch: &mut Scratch<S>) -> u32 {
        let (simd, Scratch { span, costs, patterns }) = (self.simd, scratch);
        let in_first = u64x8::splat(simd, u64::MAX << self.start);
        for row in (0..ROWS).step_by(8).take(self.shape.rows().div_ceil(8)) {
            let first = u64x8::from_slice(simd, &self.blocks[0][row..row + 8]);
            let second = u64x8::from_slice(simd, &self.blocks[1][row..row + 8]);
            (second ^ ((first ^ second) & in_first)).store_slice(&mut span[row..row + 8]);
        }
        match width {
            Width::Narrow => {
                let mut costs = self.price_narrow(span);
                self.take_cheapest(width, &mut costs, &[0, 1, 2, 3])
            }
            Width::Wide => {
                let count = self.price_wide(span, costs, patterns);
                self.take_cheapest(width, &mut costs[..count], &patterns[..count])
            }
        }
    }

    /// The cost of each turn of each pattern.
    #[inline(always)]
    fn price_narrow(&self, span: &Block) -> [u8x64<S>; 4] {
        let (mut taken, mut costs) = ([self.seed_zero(), 0, 0, 0], [u8x64::splat(self.simd, 0); 4]);
        for key in self.keys {
            for pattern in 0..4 {
                let (row, column) = self.unturned(Width::Narrow, key, pattern);
                taken[pattern] |= span[row].rotate_right(column as u32);
                costs[pattern] += self.prices_from(column);
            }
        }
        for pattern in 0..4 {
            costs[pattern] = self.without(costs[pattern], taken[pattern]);
        }
        costs
    }

    /// As [`price_narrow`](Self::price_narrow), for only the patterns that have a free turn, which are few. Returns their number.
    #[inline(always)]
    fn price_wide(
        &self,
        span: &Block,
        costs: &mut [u8x64<S>; 64],
        patterns: &mut [usize; 64],
    ) -> usize {
        let mut taken = [0; 64];
        taken[0] = self.seed_zero();
        for (group, taken) in taken.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut words = *taken;
            for key in self.keys {
                for (member, word) in words.iter_mut().enumerate() {
                    let (row, column) = self.unturned(Width::Wide, key, 8 * group + member);
                    *word |= span[row].rotate_right(column as u32);
                }
            }
            *taken = words;
        }
        let mut count = 0;
        for (pattern, &taken) in taken.iter().enumerate() {
            patterns[count % 64] = pattern;
            count += usize::from(taken != u64::MAX);
        }
        for (cost, &pattern) in costs.iter_mut().zip(&patterns[..count]) {
            let mut sum = u8x64::splat(self.simd, 0);
            for key in self.keys {
                sum += self.prices_from(self.unturned(Width::Wide, key, pattern).1);
            }
            *cost = self.without(sum, taken[pattern]);
        }
        count
    }

    #[inline(always)]
    fn take_cheapest(&mut self, width: Width, costs: &mut [u8x64<S>], patterns: &[usize]) -> u32 {
        loop {
            let mut least = u8x64::splat(self.simd, TAKEN);
            for &cost in &*costs {
                least = least.min(cost);
            }
            let least = least.reduce_min();
            if least == TAKEN {
                return 0;
            }
            let (mut at, mut turns) = (0, 0);
            for (index, cost) in costs.iter().enumerate().rev() {
                let cheapest = cost.simd_eq(least).to_bitmask();
                (at, turns) =
                    std::hint::select_unpredictable(cheapest != 0, (index, cheapest), (at, turns));
            }
            let seed = width.seed(patterns[at], turns.trailing_zeros() as usize);
            if self.flip(width, seed) {
                return seed;
            }
            // Two keys of the bucket share a slot, and do so in every turn of the pattern.
            self.flip(width, seed);
            costs[at] = u8x64::splat(self.simd, TAKEN);
        }
    }

    /// Flips the slot of each key, and says whether each was free.
    #[inline(always)]
    fn flip(&mut self, width: Width, seed: u32) -> bool {
        let mut clashes = 0;
        for key in self.keys {
            let (row, column) = self.shape.split(width.place(key.hash, seed));
            let column = self.start + column;
            let (word, bit) = (&mut self.blocks[column / TURNS % 2][row], 1 << (column % TURNS));
            clashes |= *word & bit;
            *word ^= bit;
        }
        clashes == 0
    }

    /// The row and column of a key in turn 0.
    #[inline(always)]
    fn unturned(&self, width: Width, key: &Entry, pattern: usize) -> (usize, usize) {
        self.shape.split(width.place(key.hash, width.seed(pattern, 0)))
    }

    #[inline(always)]
    fn prices_from(&self, column: usize) -> u8x64<S> {
        u8x64::from_slice(self.simd, &self.prices[column..column + TURNS])
    }

    /// Turn 0 of pattern 0 is never free, since that seed bumps.
    #[inline(always)]
    fn seed_zero(&self) -> u64 {
        1 << self.start
    }

    /// `taken` has a bit for each turn, rotated as the span is.
    #[inline(always)]
    fn without(&self, costs: u8x64<S>, taken: u64) -> u8x64<S> {
        let taken = mask8x64::from_bitmask(self.simd, taken.rotate_right(self.start as u32));
        costs | taken.select(u8x64::splat(self.simd, TAKEN), u8x64::splat(self.simd, 0))
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::random::Random;
    use crate::seeds::{Aim, Plan};

    /// Tries one seed after another.
    fn naive(plan: &Plan, keys: &[Entry], blocks: &mut [Block; 2], start: usize) -> u32 {
        let (prices, width) = (plan.prices(keys.len()), plan.width);
        let spots = |seed| {
            Vec::from_iter(keys.iter().map(|key| plan.shape.split(width.place(key.hash, seed))))
        };
        let take = |seed| {
            let mut blocks = *blocks;
            for (row, column) in spots(seed) {
                let (word, bit) =
                    (&mut blocks[(start + column) / 64][row], 1 << ((start + column) % 64));
                *word = (*word & bit == 0).then_some(*word | bit)?;
            }
            Some((seed, blocks))
        };
        let cost =
            |seed| spots(seed).iter().map(|&(_, column)| u32::from(prices[column])).sum::<u32>();
        let seeds = (1..1 << width as u32).map(|index| width.seed(index / 64, index % 64));
        let (seed, after) =
            seeds.filter_map(take).min_by_key(|&(seed, _)| cost(seed)).unwrap_or((0, *blocks));
        *blocks = after;
        seed
    }

    /// The portable one, and each that this processor has.
    fn levels() -> Vec<Level> {
        let mut levels = vec![Level::fallback(), Level::baseline(), Level::new()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            [levels[2].as_sse4_2().map(Level::Sse4_2), levels[2].as_avx2().map(Level::Avx2)]
                .into_iter()
                .flatten(),
        );
        levels.dedup_by_key(|level| std::mem::discriminant(level));
        levels
    }

    #[test]
    fn every_instruction_set_finds_the_seed_of_a_naive_search() {
        let (mut random, mut outcomes) = (Random::new(1), [0; 2]);
        for round in 0..600 {
            let plan = Plan::new(
                [Aim::Fast, Aim::Balanced, Aim::Compact][round % 3],
                true,
                1 << random.below(22),
            );
            let keys = Vec::from_iter(
                (0..=random.below(14)).map(|_| Entry { hash: random.word(), spare: 0 }),
            );
            let mut word = |_| [random.word() & random.word(), random.word()][round % 2];
            let (before, start) =
                ([std::array::from_fn(&mut word), std::array::from_fn(&mut word)], round % 64);
            let mut expected = before;
            let seed = naive(&plan, &keys, &mut expected, start);
            outcomes[usize::from(seed == 0)] += 1;
            for level in levels() {
                let (mut after, shape, keys, prices) =
                    (before, &plan.shape, &keys[..], &plan.prices(keys.len()));
                let blocks = &mut after;
                let found = dispatch!(level, simd => Search { simd, shape, keys, prices, blocks, start }.run(plan.width, &mut Scratch::new(simd)));
                assert_eq!((found, after), (seed, expected), "{level:?}, round {round}");
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
