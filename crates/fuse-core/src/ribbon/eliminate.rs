//! Solving one layer.
//!
//! The result depends only on the set of equations. A threshold is the least that leaves them independent,
//! and of all solutions this finds the one with zeros in the cells where no reduced equation starts.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use fusefn_query::ribbon::band::Band;
use fusefn_query::ribbon::shape::{BLOCK, Shape, WORD_BYTES};

use crate::hints::huge_vec;

/// The starts of a bucket fall in three *zones*, by the least threshold that bumps them.
const ZONES: usize = 3;

/// Each step of an elimination waits for the one before. So `ABREAST` equations take turns.
const ABREAST: usize = 3;

/// Solves layers, and keeps its buffers from one to the next.
pub struct Solver<B> {
    level: Level,
    /// The hash and the value of each key, by zone.
    sorted: Vec<(u64, u64)>,
    /// Where each zone ends in `sorted`.
    ends: Vec<usize>,
    /// For each cell, the reduced equation that starts there, or an empty band.
    pivots: Vec<(B, u64)>,
    /// The cells that the current zone has filled.
    filled: Vec<usize>,
    thresholds: Vec<u8>,
}

/// An equation on its way to an empty cell.
#[derive(Clone, Copy)]
struct Moving<B> {
    at: usize,
    band: B,
    value: u64,
}

impl<B: Band> Solver<B> {
    pub fn new(level: Level) -> Self {
        let (sorted, ends, pivots, filled, thresholds) = Default::default();
        Self { level, sorted, ends, pivots, filled, thresholds }
    }

    /// Takes the hash and the value of each key. Keys of equal hash are bumped.
    pub fn eliminate(
        &mut self,
        shape: Shape<B>,
        keys: impl ExactSizeIterator<Item = (u64, u64)> + Clone,
    ) {
        self.sort(shape, keys);
        renew(&mut self.pivots, shape.cells() as usize);
        renew(&mut self.thresholds, shape.threshold_bytes() as usize);
        self.insert_all(shape);
    }

    /// The thresholds of the layer that was last eliminated. They are all zero if it bumps nothing.
    pub fn thresholds(&self) -> &[u8] {
        &self.thresholds
    }

    fn sort(&mut self, shape: Shape<B>, keys: impl ExactSizeIterator<Item = (u64, u64)> + Clone) {
        let zone = |hash| {
            let start = shape.start(hash);
            let past = |cut: usize| usize::from(start % B::BUCKET >= B::CUTS[cut]);
            ZONES * (start / B::BUCKET) as usize + past(1) + past(2)
        };
        renew(&mut self.ends, ZONES * 4 * shape.threshold_bytes() as usize);
        renew(&mut self.sorted, keys.len());
        let (ends, sorted) = (&mut self.ends[..], &mut self.sorted[..]);
        keys.clone().for_each(|(hash, _)| ends[zone(hash)] += 1);
        ends.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for key in keys {
            let end = &mut ends[zone(key.0)];
            sorted[*end] = key;
            *end += 1;
        }
    }

    fn insert_all(&mut self, shape: Shape<B>) {
        dispatch!(self.level, _ => {
            for bucket in 0..self.ends.len() / ZONES {
                // From right to left, so that a failure bumps the leftmost keys, whose cells the bucket before has crowded.
                for zone in (0..ZONES).rev() {
                    let index = ZONES * bucket + zone;
                    let first = index.checked_sub(1).map_or(0, |before| self.ends[before]);
                    if !self.insert(shape, first..self.ends[index]) {
                        self.filled.iter().for_each(|&at| self.pivots[at] = Default::default());
                        self.thresholds[bucket / 4] |= (zone as u8 + 1) << (bucket % 4 * 2);
                        break;
                    }
                }
            }
        })
    }

    /// Inserts the keys of a zone. Returns false as soon as one depends on the others.
    #[inline(always)]
    fn insert(&mut self, shape: Shape<B>, zone: Range<usize>) -> bool {
        let (pivots, filled, keys) = (&mut self.pivots[..], &mut self.filled, &self.sorted[zone]);
        filled.clear();
        let begin = |&(hash, value): &(u64, u64)| Moving {
            at: shape.start(hash) as usize,
            band: B::of(hash),
            value,
        };
        let mut waiting = keys.iter();
        if let Some((first, rest)) = keys.split_first_chunk::<ABREAST>() {
            let mut abreast = first.each_ref().map(begin);
            waiting = rest.iter();
            // Loop while enough keys wait to replace every key that this turn may place.
            while waiting.len() >= ABREAST {
                for key in &mut abreast {
                    match key.step(pivots) {
                        Step::Moved => {}
                        Step::Placed => {
                            filled.push(key.at);
                            *key = waiting.next().map_or(*key, begin);
                        }
                        Step::Vanished => return false,
                    }
                }
            }
            for key in abreast {
                let Some(at) = key.finish(pivots) else { return false };
                filled.push(at);
            }
        }
        for key in waiting {
            let Some(at) = begin(key).finish(pivots) else { return false };
            filled.push(at);
        }
        true
    }

    /// Appends the cells of the layer that was last eliminated, for values of `width` bits.
    pub fn write(&self, width: u32, cells: &mut Vec<u8>) {
        let (before, stride) = (cells.len(), WORD_BYTES * width as usize);
        cells.resize(before + self.pivots.len() / BLOCK as usize * stride, 0);
        let cells = &mut cells[before..];
        dispatch!(self.level, _ => match width {
            1 => self.substitute::<1>(0, stride, cells),
            _ => {
                for first in (0..width as usize).step_by(4) {
                    self.substitute::<4>(first, stride, cells);
                }
            }
        })
    }

    /// Works out `N` bits of each cell, from the last cell to the first.
    #[inline(always)]
    fn substitute<const N: usize>(&self, first: usize, stride: usize, cells: &mut [u8]) {
        // For each bit of a value, that bit of the cells from here on.
        let mut ahead = [B::default(); N];
        let blocks = self.pivots.as_chunks::<{ BLOCK as usize }>().0;
        for (pivots, block) in blocks.iter().zip(cells.chunks_exact_mut(stride)).rev() {
            for &(band, value) in pivots.iter().rev() {
                let value = value >> first;
                for (bit, ahead) in ahead.iter_mut().enumerate() {
                    let later = *ahead << 1;
                    *ahead = later | B::from(((later & band).parity() ^ (value >> bit)) & 1);
                }
            }
            for (word, ahead) in block.as_chunks_mut().0[first..].iter_mut().zip(ahead) {
                *word = (ahead.low() as u32).to_le_bytes();
            }
        }
    }
}

enum Step {
    Moved,
    Placed,
    /// It was the XOR of other equations.
    Vanished,
}

impl<B: Band> Moving<B> {
    #[inline(always)]
    fn step(&mut self, pivots: &mut [(B, u64)]) -> Step {
        let pivot = &mut pivots[self.at];
        if pivot.0.low() == 0 {
            *pivot = (self.band, self.value);
            return Step::Placed;
        }
        (self.band, self.value) = (self.band ^ pivot.0, self.value ^ pivot.1);
        if self.band.low() == 0 {
            if self.band == B::default() {
                return Step::Vanished;
            }
            (self.at, self.band) = (self.at + 64, self.band >> 32 >> 32);
        }
        let zeros = self.band.low().trailing_zeros() % 64;
        (self.at, self.band) = (self.at + zeros as usize, self.band >> zeros);
        Step::Moved
    }

    /// The cell in which it comes to rest, unless it vanishes.
    #[inline(always)]
    fn finish(mut self, pivots: &mut [(B, u64)]) -> Option<usize> {
        loop {
            match self.step(pivots) {
                Step::Moved => {}
                Step::Placed => return Some(self.at),
                Step::Vanished => return None,
            }
        }
    }
}

/// Makes a buffer `length` zeros.
fn renew<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.capacity() < length {
        *buffer = huge_vec(length + length / 64);
    }
    buffer.clear();
    buffer.resize(length, T::default());
}
