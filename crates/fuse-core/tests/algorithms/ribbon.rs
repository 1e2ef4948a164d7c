//! The ribbon's solver and readers, against Gaussian elimination on a dense matrix.

use fearless_simd::Level;
use fuse_core::random::Random;
use fuse_core::ribbon::{Band, Shape, Solver};
use fusefn_query::cpu::Cpu;
use fusefn_query::ribbon::read::{Spot, Width};

use crate::thinning;

/// For each cell, the equation that has it first: a bit for every cell of the layer, and the value.
struct Dense(Vec<Option<(Vec<u64>, u64)>>);

impl Dense {
    /// The cell that the equation gets, unless it depends on the others.
    fn add(&mut self, cells: impl Iterator<Item = usize>, mut value: u64) -> Option<usize> {
        let mut row = vec![0u64; self.0.len().div_ceil(64)];
        cells.for_each(|cell| row[cell / 64] |= 1 << (cell % 64));
        let mut word = 0;
        loop {
            word += row[word..].iter().position(|&bits| bits != 0)?;
            let first = 64 * word + row[word].trailing_zeros() as usize;
            let Some((other, its_value)) = &self.0[first] else {
                self.0[first] = Some((row, value));
                return Some(first);
            };
            row[word..].iter_mut().zip(&other[word..]).for_each(|(bits, other)| *bits ^= other);
            value ^= its_value;
        }
    }

    /// The solution that has zeros where it is free.
    fn solve(&self) -> Vec<u64> {
        let mut cells = vec![0; self.0.len()];
        for (cell, (row, value)) in
            self.0.iter().enumerate().rev().flat_map(|(cell, row)| Some(cell).zip(row.as_ref()))
        {
            cells[cell] = ones(row).into_iter().fold(*value, |sum, other| sum ^ cells[other]);
        }
        cells
    }
}

fn ones(words: &[u64]) -> Vec<usize> {
    let mut ones = Vec::with_capacity(128);
    for (word, mut bits) in words.iter().copied().enumerate() {
        while bits != 0 {
            ones.push(64 * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
    ones
}

/// Which keys are kept, and the cells. Each bucket takes the least threshold that works.
fn naive<B: Band>(shape: Shape<B>, keys: &[(u64, u64)]) -> (Vec<bool>, Vec<u64>) {
    let (mut dense, mut kept) =
        (Dense(vec![None; shape.cells() as usize]), vec![false; keys.len()]);
    for first in (0..shape.starts()).step_by(B::BUCKET as usize) {
        for cuts in B::CUTS.windows(2).rev() {
            let starts = first + cuts[0]..first + cuts[1];
            let zone = Vec::from_iter(
                (0..keys.len()).filter(|&key| starts.contains(&shape.start(keys[key].0))),
            );
            let filled = Vec::from_iter(zone.iter().map_while(|&key| {
                let (hash, value) = keys[key];
                let band: u128 = B::of(hash).into();
                let cells = ones(&[band as u64, (band >> 64) as u64]);
                dense.add(cells.into_iter().map(|cell| shape.start(hash) as usize + cell), value)
            }));
            if filled.len() < zone.len() {
                filled.into_iter().for_each(|cell| dense.0[cell] = None);
                break;
            }
            zone.into_iter().for_each(|key| kept[key] = true);
        }
    }
    (kept, dense.solve())
}

/// The portable one, and each that this processor has.
fn levels() -> Vec<Level> {
    let (best, mut levels) = (Level::new(), vec![Level::fallback(), Level::baseline()]);
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)]
            .into_iter()
            .flatten(),
    );
    levels.push(best);
    levels
}

/// Returns how many keys were bumped.
fn compare<B: Band>(count: usize, width: u32, level: Level) -> usize {
    let mut random = Random::new(count as u64);
    let keys = Vec::from_iter((0..count).map(|_| (random.word(), random.word() >> (64 - width))));
    let shape = Shape::<B>::of_cells(count as u64 * (90 + random.below(15) as u64) / 100);
    let (mut solver, mut bytes) = (Solver::new(level), Vec::new());
    solver.eliminate(shape, keys.iter().copied());
    solver.write(width, &mut bytes);

    let ((kept, cells), width_bits) = (naive(shape, &keys), width as usize);
    let mut expected = vec![0; cells.len() / 8 * width_bits];
    for (cell, value) in cells.iter().enumerate() {
        for bit in 0..width_bits {
            expected[4 * (cell / 32 * width_bits + bit) + cell % 32 / 8] |=
                (*value >> bit & 1) as u8 * (1 << (cell % 8));
        }
    }
    assert!(bytes == expected, "{count} keys of {width} bits, {level:?}");

    for (&(hash, value), &kept) in keys.iter().zip(&kept) {
        let spot = Spot { cells_at: 0, start: shape.start(hash), hash };
        assert_eq!(Shape::<B>::keeps(solver.thresholds(), 0, spot.start), kept);
        let plain = spot.read_plainly::<B>(&bytes, width);
        assert!(!kept || plain == value, "{count} keys, {level:?}");
        for cpu in Cpu::available() {
            let read = match width {
                1 => spot.read::<B, 1, 1>(cpu, &bytes, Width(width)),
                ..=8 => spot.read::<B, 1, 8>(cpu, &bytes, Width(width)),
                _ => spot.read::<B, 1, 64>(cpu, &bytes, Width(width)),
            };
            assert_eq!(read, plain, "{count} keys, {cpu:?}");
        }
    }
    kept.iter().filter(|&&kept| !kept).count()
}

#[test]
fn every_size_up_to_2000_agrees_with_naive_elimination() {
    let (levels, mut bumped) = (levels(), 0);
    for count in (0..=2000).step_by(thinning()) {
        let (width, level) = (1 + count as u32 % 64, levels[count / 64 % levels.len()]);
        bumped += compare::<u64>(count, width, level);
        if count % 7 == 0 {
            bumped += compare::<u128>(count, width, level);
        }
    }
    assert!(bumped > 50_000 / thinning(), "{bumped}");
}
