//! Reading the first layer of a ribbon for many keys, in short loops that the compiler turns into vector code.

use std::marker::PhantomData;

use fusefn_query::cpu::Cpu;
use fusefn_query::ribbon::band::Band;
use fusefn_query::ribbon::directory::Entry;
use fusefn_query::ribbon::read::{MOST_BLOCKS, Width, blocks};
use fusefn_query::ribbon::ribbons::Ribbons;
use fusefn_query::ribbon::shape::{Shape, block_at, start};

pub(super) const LANES: usize = 32;

/// Where the cells of some keys are.
#[derive(Default)]
#[repr(C, align(64))]
pub(super) struct Lanes<B> {
    at: [u64; LANES],
    masks: [[u32; LANES]; MOST_BLOCKS],
    /// A bit for each key that the layer bumps.
    bumped: u32,
    band: PhantomData<B>,
}

impl<B: Band> Lanes<B> {
    /// Finds the cells of each hash, which is a key's `placing`.
    #[inline(always)]
    pub(super) fn locate(&mut self, hashes: &[u64; LANES], ribbons: &Ribbons<'_>, width: u32) {
        let (mut sizes, mut bytes_at) = ([0; LANES], [0; LANES]);
        let (mut cells_at, mut words) = ([0; LANES], [[0; LANES]; MOST_BLOCKS]);
        for (lane, &hash) in hashes.iter().enumerate() {
            let entry = Entry::decode(ribbons.entry(hash).expect("each shard has an entry"));
            cells_at[lane] = entry.cells_at;
            bytes_at[lane] = entry.thresholds_at;
            sizes[lane] = entry.starts[0];
            let band: u128 = B::of(hash).into();
            (0..blocks::<B>() - 1)
                .for_each(|word| words[word][lane] = (band >> (32 * word)) as u32);
        }
        let mut starts = [0; LANES];
        let (mut buckets, mut offsets) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            starts[lane] = start(hashes[lane], sizes[lane]);
            (buckets[lane], offsets[lane]) = Shape::<B>::bucket(starts[lane]);
            let byte_at = bytes_at[lane].wrapping_add((buckets[lane] / 4).into());
            bytes_at[lane] = if sizes[lane] == 0 { u64::MAX } else { byte_at };
            cells_at[lane] = block_at(cells_at[lane], width, starts[lane]);
        }
        self.at = cells_at;
        for block in 0..blocks::<B>() {
            for lane in 0..LANES {
                let before = block.checked_sub(1).map_or(0, |before| words[before][lane]);
                let shift = starts[lane] % 32;
                self.masks[block][lane] = words[block][lane] << shift | before >> 1 >> (31 - shift);
            }
        }
        self.bumped = (0..LANES).rfold(0, |bumped, lane| {
            let byte = ribbons.thresholds.get(bytes_at[lane] as usize).copied().unwrap_or(u8::MAX);
            2 * bumped + u32::from(offsets[lane] < Shape::<B>::cut(byte, buckets[lane]))
        });
    }

    /// Sets the values, and meanwhile starts to load those of the `next` keys. Returns a bit for each lane
    /// whose value must be found in another way: it is bumped, or too near the end.
    #[inline(always)]
    pub(super) fn read<const LEAST: u32, const MOST: u32>(
        &self,
        cpu: Cpu,
        cells: &[u8],
        width: Width<LEAST, MOST>,
        next: &Self,
        values: &mut [u64; LANES],
    ) -> u32 {
        let mut left = self.bumped;
        for (lane, value) in values.iter_mut().enumerate() {
            width.prefetch::<B>(cells, next.at[lane]);
            match width.read::<B>(cpu, cells, self.at[lane], |block| self.masks[block][lane]) {
                Some(read) => *value = read,
                None => left |= 1 << lane,
            }
        }
        left
    }

    /// Starts to load the values of the first lanes, which no earlier `read` has prefetched.
    #[inline(always)]
    pub(super) fn prefetch<const LEAST: u32, const MOST: u32>(
        &self,
        cells: &[u8],
        width: Width<LEAST, MOST>,
    ) {
        self.at.iter().for_each(|&at| width.prefetch::<B>(cells, at));
    }
}
