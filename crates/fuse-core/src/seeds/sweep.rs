//! Solving one stretch, from left to right.
//!
//! Large buckets run ahead, where the slots are still empty, and small ones follow to fill the holes. The
//! order follows from the sizes alone. It has runs of one size, which keep the branches predictable.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use fusefn_query::seeds::shape::Width;

use super::grid::Grid;
use super::search::{Entry, Scratch, Search};
use super::tuning::{LARGEST, Plan, Prices};

/// A bucket that has no seed yet.
#[derive(Clone, Copy)]
struct Waiting {
    /// Its number within the stretch.
    bucket: u32,
    /// Where its keys start.
    start: u32,
}

/// The buckets of one size.
struct Queue {
    buckets: Vec<Waiting>,
    /// How many of `buckets` have been searched.
    done: usize,
    /// By how many buckets they stay behind the front of the sweep.
    delay: u32,
    prices: Prices,
}

/// Takes the lots of a stretch in order. It keeps its buffers from one stretch to the next.
pub struct Sweep {
    level: Level,
    plan: Plan,
    buckets: Range<u64>,
    grid: Grid,
    /// The keys, by bucket, from the first bucket that waits.
    keys: Vec<Entry>,
    /// One for each size, and one for all that are too large.
    queues: Vec<Queue>,
    cursors: Vec<u32>,
    /// The bucket that the front of the sweep comes to next.
    front: u32,
    /// One for each bucket that has been added.
    seeds: Vec<u16>,
    bumped: Vec<Entry>,
}

impl Sweep {
    /// Every level of vector instructions gives the same seeds.
    pub fn new(level: Level, plan: Plan) -> Self {
        let (grid, keys, queues, cursors, seeds, bumped) = Default::default();
        Self { level, plan, buckets: 0..0, grid, keys, queues, cursors, front: 0, seeds, bumped }
    }

    /// Starts on a stretch, and forgets any other.
    pub fn start(&mut self, plan: Plan, stretch: u64) {
        (self.plan, self.buckets, self.front) = (plan, plan.buckets(stretch), 0);
        self.grid.reset(&plan.shape, self.buckets.clone(), plan.slots(stretch));
        self.queues.resize_with(LARGEST + 2, || Queue {
            buckets: Vec::new(),
            done: 0,
            delay: 0,
            prices: [0; 128],
        });
        for (size, queue) in self.queues.iter_mut().enumerate() {
            queue.buckets.clear();
            (queue.done, queue.delay, queue.prices) = (0, plan.delay(size), plan.prices(size));
        }
        self.keys.clear();
        self.seeds.clear();
        self.bumped.clear();
    }

    /// Takes all keys of the next [lot](super::Shape::lot_log), in any order.
    pub fn add(&mut self, mut lot: &[Entry]) {
        // Only crafted keys make a lot this large. It is bumped whole, since keys are indexed in 32 bits.
        if lot.len() >> 30 > 0 {
            self.bumped.extend(std::mem::take(&mut lot));
        }
        self.sort(lot);
        let is_last = self.buckets.start + self.seeds.len() as u64 == self.buckets.end;
        let overrun = if is_last { self.plan.longest_delay() + self.plan.stride() } else { 0 };
        let (until, width) = (self.seeds.len() as u32 + overrun, self.plan.width);
        match width {
            Width::Narrow => {
                dispatch!(self.level, simd => self.advance(simd, Width::Narrow, until))
            }
            Width::Wide => dispatch!(self.level, simd => self.advance(simd, Width::Wide, until)),
        }
        self.forget_done();
    }

    /// The results, once every lot has been added.
    pub fn seeds(&self) -> &[u16] {
        &self.seeds
    }

    pub fn bumped(&self) -> &[Entry] {
        &self.bumped
    }

    /// The slot of a key of the stretch, unless it is bumped.
    #[inline]
    pub fn slot(&self, hash: u64) -> Option<u64> {
        let (Plan { shape, width, .. }, bucket) = (&self.plan, self.plan.shape.bucket(hash));
        let seed = self.seeds[(bucket - self.buckets.start) as usize];
        (seed != 0).then(|| shape.slot(*width, hash, bucket, seed.into()))
    }

    /// The slots of the layer that belong to this stretch.
    pub fn slots(&self) -> Range<u64> {
        self.grid.slots()
    }

    /// Sets `holes` to the slots of this stretch that no key has, in order.
    pub fn holes(&self, holes: &mut Vec<u64>) {
        self.grid.holes(holes);
    }

    /// Appends the keys by bucket, and the buckets to the queues.
    fn sort(&mut self, lot: &[Entry]) {
        let (shape, before) = (self.plan.shape, self.seeds.len());
        let (first, count) =
            (self.buckets.start + before as u64, (shape.buckets() >> shape.lot_log()) as usize);
        let index = |key: &Entry| (shape.bucket(key.hash) - first) as usize;
        self.seeds.resize(before + count, 0);
        self.cursors.clear();
        self.cursors.resize(count, 0);
        let (cursors, mut start) = (&mut self.cursors[..], self.keys.len() as u32);
        lot.iter().for_each(|key| cursors[index(key)] += 1);
        for (bucket, cursor) in (before as u32..).zip(&mut *cursors) {
            let size = std::mem::replace(cursor, start);
            self.queues[(size as usize).min(LARGEST + 1)].buckets.push(Waiting { bucket, start });
            start += size;
        }
        self.keys.resize(start as usize, Entry::default());
        let keys = &mut self.keys[..];
        for key in lot {
            let cursor = &mut cursors[index(key)];
            keys[*cursor as usize] = *key;
            *cursor += 1;
        }
        self.queues[0].buckets.clear();
        for Waiting { bucket, start } in self.queues[LARGEST + 1].buckets.drain(..) {
            self.bumped.extend(&keys[start as usize..cursors[bucket as usize - before] as usize]);
        }
    }

    /// Moves the front up to a bucket, and gives a seed to each bucket whose turn comes.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, width: Width, until: u32) {
        let (shape, stride, mut scratch) =
            (self.plan.shape, self.plan.stride(), Scratch::new(simd));
        while self.front <= until {
            for size in (1..=LARGEST).rev() {
                let Queue { buckets, done, delay, prices } = &mut self.queues[size];
                let end = self.front.saturating_sub(*delay);
                while let Some(&Waiting { bucket, start }) =
                    buckets.get(*done).filter(|next| next.bucket < end)
                {
                    *done += 1;
                    let keys = &self.keys[start as usize..][..size];
                    let (blocks, start) =
                        self.grid.span(shape.column(self.buckets.start + u64::from(bucket)));
                    match (Search { simd, shape: &shape, keys, prices, blocks, start })
                        .run(width, &mut scratch)
                    {
                        0 => self.bumped.extend(keys),
                        seed => self.seeds[bucket as usize] = seed as u16,
                    }
                }
            }
            self.front += stride;
        }
    }

    fn forget_done(&mut self) {
        for queue in &mut self.queues {
            queue.buckets.drain(..std::mem::take(&mut queue.done));
        }
        let starts = self.queues.iter().filter_map(|queue| Some(queue.buckets.first()?.start));
        let first = starts.min().unwrap_or(self.keys.len() as u32);
        self.keys.drain(..first as usize);
        self.queues
            .iter_mut()
            .flat_map(|queue| &mut queue.buckets)
            .for_each(|waiting| waiting.start -= first);
    }
}
