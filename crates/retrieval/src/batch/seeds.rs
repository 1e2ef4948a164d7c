//! Perfect hashes by seeds, in [lanes](super::lanes). Buckets and slots are computed in vectors, and the seeds between
//! them are read by plain loads, which are as quick as a gather.

#![allow(unsafe_code)]

use fusefn_query::Key;
use fusefn_query::cpu::Cpu;
use fusefn_query::format::plane::Width;
use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Signature, Signer};
use fusefn_query::prefetch::prefetch;
use fusefn_query::seeds::query::Query;
use fusefn_query::seeds::table::Table;

use super::lanes::{FEWEST, Findings, LANES, PerLane, Signatures, each_of, lanes_where, sign};
use super::request::Request;

/// Fewer bytes of seeds than this are taken to be in a near cache.
const PREFETCH_FROM: usize = 1 << 19;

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
    // Bumped keys are put aside, so that their reads can be prefetched too.
    let settle = |aside: &mut Vec<usize>, answers: &mut [A]| {
        let mut signatures = [Signature::default(); 2 * LANES];
        let signatures = &mut signatures[..aside.len()];
        signatures
            .iter_mut()
            .zip(&*aside)
            .for_each(|(place, &at)| *place = sign(&signer, &keys[at]));
        if is_large {
            prefetch_bumped(query, signatures);
        }
        for (at, &mut signature) in aside.drain(..).zip(signatures) {
            answers[at] = convert(query.number_indirectly(signature), admits(signature));
        }
    };

    if !checked && !matches!(keys[0].plain(), Plain::Integer(_)) {
        // Strings are not hashed in vectors. So one loop, which also reads the seeds, is quicker than two stages.
        return cpu.run(
            #[inline(always)]
            |_| {
                table.with_fixed_width(
                    #[inline(always)]
                    |table| {
                        let done = if is_large {
                            stream(table, signer, keys, answers, &convert, settle)
                        } else {
                            0
                        };
                        for (answer, key) in answers[done..].iter_mut().zip(&keys[done..]) {
                            let slot = table.slot(signer.sign(key).hash);
                            *answer = convert(
                                slot.unwrap_or_else(|| query.number_indirectly(sign(&signer, key))),
                                true,
                            );
                        }
                    },
                )
            },
        );
    }
    let mut aside = Vec::new();
    let (mut chunks, mut both) = (keys.chunks(LANES), [Lanes::new(&table), Lanes::new(&table)]);
    let mut load = |lanes: &mut Lanes<'_>| {
        let Some(keys) = chunks.next() else { return false };
        lanes.keys.fill(request, keys);
        lanes.locate(cpu);
        true
    };
    let (mut found, [mut current, mut next]) = (Findings::EMPTY, both.each_mut());
    load(current);
    for first in (0..keys.len()).step_by(LANES) {
        let (has_next, length) = (load(next), LANES.min(keys.len() - first));
        let bumped = current.read(cpu, (has_next && is_large).then_some(next), &mut found.numbers);
        if checked {
            current.check(query, &mut found);
        }
        found.convert(cpu, &mut answers[first..first + length], &convert);
        aside.extend(each_of(bumped & u64::MAX >> (LANES - length)).map(|lane| first + lane));
        if aside.len() > LANES / 2 || !has_next {
            settle(&mut aside, answers);
        }
        (current, next) = (next, current);
    }
}

/// Hashes a key and prefetches its seed while it answers an earlier one. It answers all but the last few keys, and
/// returns how many.
#[inline(always)]
fn stream<A>(
    table: Table<'_>,
    signer: Signer,
    keys: &[impl Key],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
    settle: impl Fn(&mut Vec<usize>, &mut [A]),
) -> usize {
    const AHEAD: usize = LANES / 2;
    let [start, later @ ..] = keys.as_chunks::<AHEAD>().0 else { return 0 };
    let (mut hashes, mut aside) = (start.each_ref().map(|key| sign(&signer, key).hash), Vec::new());
    for (chunk, later_keys) in later.iter().enumerate() {
        let out = &mut answers.as_chunks_mut::<AHEAD>().0[chunk];
        for lane in 0..AHEAD {
            let next = signer.sign(&later_keys[lane]).hash;
            prefetch(table.address(table.shape().bucket(next)));
            match table.slot(std::mem::replace(&mut hashes[lane], next)) {
                Some(slot) => out[lane] = convert(slot, true),
                None => aside.push(chunk * AHEAD + lane),
            }
        }
        if aside.len() > AHEAD || chunk + 1 == later.len() {
            settle(&mut aside, answers);
        }
    }
    later.len() * AHEAD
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
fn prefetch_bumped(query: &Query<'_>, keys: &[Signature]) {
    let Some(second) = query.second else { return };
    let hashes = || keys.iter().map(|signature| signature.bumped().hash);
    hashes().for_each(|hash| prefetch(second.address(second.shape().bucket(hash))));
    let mut slots = [0; 2 * LANES];
    for (slot, hash) in slots.iter_mut().zip(hashes()) {
        *slot = second.slot(hash).unwrap_or(0);
        query.holes.prefetch_group(*slot);
    }
    slots[..keys.len()].iter().for_each(|&slot| query.holes.prefetch_bits(slot));
}
