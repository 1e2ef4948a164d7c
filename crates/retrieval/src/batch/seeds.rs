//! Perfect hashes by seeds, in [lanes](super::lanes). Buckets and slots are computed in vectors, and the seeds between
//! them are read by plain loads, which are as quick as a gather.

#![allow(unsafe_code)]

use fusefn_query::Key;
use fusefn_query::cpu::Cpu;
use fusefn_query::format::plane::Width;
use fusefn_query::keys::signature::{Signature, Signer};
use fusefn_query::prefetch::prefetch;
use fusefn_query::seeds::query::Query;
use fusefn_query::seeds::table::Table;

use super::lanes::{Findings, LANES, PerLane, Signatures, each_of, lanes_where};
use super::request::Request;

/// Fewer bytes of seeds than this are taken to be in a near cache.
const PREFETCH_FROM: usize = 1 << 19;

/// Fewer keys than this are quicker one by one.
const FEWEST: usize = LANES / 2;

pub(super) fn many<Q: Key, A>(
    query: &Query<'_>,
    request @ Request { signer, checked, cpu, .. }: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    let admits = |signature| !checked || query.admits(signature);
    let Some(table) = query.direct.filter(|_| keys.len() >= FEWEST) else {
        for (answer, signature) in answers.iter_mut().zip(keys.iter().map(|key| sign(&signer, key)))
        {
            *answer = convert(query.number(signature), admits(signature));
        }
        return;
    };
    let is_large = table.bytes().len() >= PREFETCH_FROM;
    let (mut chunks, mut both) = (keys.chunks(LANES), [Lanes::new(&table), Lanes::new(&table)]);
    let mut load = |lanes: &mut Lanes<'_>| {
        let Some(keys) = chunks.next() else { return false };
        match checked {
            true => lanes.keys.fill::<Q, true>(request, keys),
            false => lanes.keys.fill::<Q, false>(request, keys),
        }
        lanes.locate(cpu);
        true
    };
    // Bumped keys are put aside, so that their reads can be prefetched too.
    let (mut aside, mut count) = ([(0, Signature::default()); 2 * LANES], 0);
    let (mut found, [mut current, mut next]) = (Findings::EMPTY, both.each_mut());
    load(current);
    for first in (0..keys.len()).step_by(LANES) {
        let (has_next, length) = (load(next), LANES.min(keys.len() - first));
        let bumped = current.read(cpu, (has_next && is_large).then_some(next), &mut found.numbers);
        if checked {
            current.check(query, &mut found);
        }
        found.convert(cpu, &mut answers[first..first + length], &convert);
        for lane in each_of(bumped & u64::MAX >> (LANES - length)) {
            aside[count] = (first + lane, sign(&signer, &keys[first + lane]));
            count += 1;
        }
        if count > LANES / 2 || !has_next {
            let aside = &aside[..std::mem::take(&mut count)];
            if is_large {
                prefetch_bumped(query, aside);
            }
            for &(at, signature) in aside {
                answers[at] = convert(query.number_indirectly(signature), admits(signature));
            }
        }
        (current, next) = (next, current);
    }
}

/// Signs one of the few keys that the lanes do not answer.
#[inline(never)]
fn sign(signer: &Signer, key: &impl Key) -> Signature {
    signer.sign(key)
}

/// Keys, and their buckets.
#[repr(C, align(64))]
struct Lanes<'t> {
    keys: Signatures,
    /// These are always buckets of `table`: they begin as zero, and are only ever set to those that its shape gives.
    buckets: PerLane,
    table: &'t Table<'t>,
    /// Whether the table's shape fits vector lanes. If that were tested next to a loop, the compiler would widen the
    /// loop's narrow products again.
    fits: bool,
}

impl<'t> Lanes<'t> {
    #[inline(always)]
    fn new(table: &'t Table<'t>) -> Self {
        Self {
            keys: Signatures::EMPTY,
            buckets: [0; LANES],
            table,
            fits: table.shape().fits_lanes(),
        }
    }

    /// The first stage: finds the bucket of each lane.
    fn locate(&mut self, cpu: Cpu) {
        cpu.run(
            #[inline(always)]
            |cpu| {
                let (shape, hashes) = (*self.table.shape(), &self.keys.hashes);
                let lanes = self.buckets.iter_mut().zip(hashes);
                match cpu.has_avx2() && self.fits {
                    true => lanes.for_each(|(bucket, &hash)| *bucket = shape.bucket_in_lane(hash)),
                    false => lanes.for_each(|(bucket, &hash)| *bucket = shape.bucket(hash)),
                }
            },
        );
    }

    /// The second stage: sets the slots, and meanwhile prefetches the seeds of the `next` lanes. Returns a bit for
    /// each lane that is bumped, and so has no true slot.
    fn read(&self, cpu: Cpu, next: Option<&Self>, slots: &mut PerLane) -> u64 {
        cpu.run(
            #[inline(always)]
            |cpu| {
                self.table.with_fixed_width(
                    #[inline(always)]
                    |table| self.read_as(cpu, table, next, slots),
                )
            },
        )
    }

    /// `table` is a copy of the lanes' own, whose width is a constant.
    #[inline(always)]
    fn read_as(&self, cpu: Cpu, table: Table<'_>, next: Option<&Self>, slots: &mut PerLane) -> u64 {
        let (shape, width, mut seeds) = (*table.shape(), table.width(), [0; LANES]);
        for (lane, seed) in seeds.iter_mut().enumerate() {
            if let Some(next) = next {
                prefetch(table.address(next.buckets[lane]));
            }
            // SAFETY: this is a bucket of the table.
            *seed = unsafe { table.seed(self.buckets[lane]) };
        }
        let (hashes, buckets) = (&self.keys.hashes, &self.buckets);
        if cpu.has_avx2() && self.fits {
            for lane in 0..LANES {
                slots[lane] =
                    shape.slot_in_lane(buckets[lane], width.place(hashes[lane], seeds[lane]));
            }
        } else {
            for lane in 0..LANES {
                slots[lane] = shape.slot(width, hashes[lane], buckets[lane], seeds[lane]);
            }
        }
        lanes_where(|lane| seeds[lane] == 0)
    }

    /// Compares the check bits in the slots that were found.
    fn check(&self, query: &Query<'_>, Findings { numbers, mismatches }: &mut Findings) {
        numbers.iter().for_each(|&slot| query.checks.prefetch::<{ Width::Narrow as u8 }>(slot));
        for lane in 0..LANES {
            mismatches[lane] = (!query.matches(numbers[lane], self.keys.get(lane))).into();
        }
    }
}

/// Prefetches what the second layer needs for keys that the first has bumped, a step at a time.
#[inline(never)]
fn prefetch_bumped(query: &Query<'_>, keys: &[(usize, Signature)]) {
    let Some(second) = query.second else { return };
    let hashes = || keys.iter().map(|(_, signature)| signature.bumped().hash);
    hashes().for_each(|hash| prefetch(second.address(second.shape().bucket(hash))));
    let mut slots = [0; 2 * LANES];
    for (slot, hash) in slots.iter_mut().zip(hashes()) {
        *slot = second.slot(hash).unwrap_or(0);
        query.holes.prefetch_group(*slot);
    }
    slots[..keys.len()].iter().for_each(|&slot| query.holes.prefetch_bits(slot));
}
