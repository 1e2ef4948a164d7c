//! The pipeline that fuse graphs and seeds share: [`LANES`] keys at a time, in two stages.
//!
//! The first stage finds where the keys lie, in loops that the compiler turns into vector code. The second reads
//! there, and meanwhile prefetches for the next keys. The prefetches are spread between the reads. In a burst of
//! their own they would stall the processor, and memory would then sit idle while it caught up.

use fusefn_query::Key;
use fusefn_query::cpu::Cpu;
use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Mixer, Signature, Signer};
use fusefn_query::prefetch::prefetch;

use super::request::Request;

pub(super) const LANES: usize = 64;

/// Fewer keys than this are quicker one by one.
pub(super) const FEWEST: usize = LANES / 4;

/// A number for each lane.
pub(super) type PerLane = [u64; LANES];

/// The keys of a stage. A lane without a key keeps an earlier hash, and is answered like any other.
#[repr(C, align(64))]
pub(super) struct Signatures {
    pub(super) hashes: PerLane,
    spares: [u32; LANES],
}

impl Signatures {
    pub(super) const EMPTY: Self = Self { hashes: [0; LANES], spares: [0; LANES] };

    /// Signs up to [`LANES`] keys. Integers are hashed in vectors. Unless the request is checked, only the hashes are
    /// set, which for strings is quicker.
    #[inline(always)]
    pub(super) fn fill<Q: Key>(
        &mut self,
        Request { signer, cpu, checked, .. }: Request,
        keys: &[Q],
    ) {
        let later = keys.as_ptr().wrapping_add(2 * LANES).cast::<u8>();
        (0..LANES * size_of::<Q>()).step_by(64).for_each(|byte| prefetch(later.wrapping_add(byte)));
        if let Some(Plain::Integer(_)) = keys.first().map(Q::plain) {
            return cpu.run(
                // Each mixer gets a loop of its own.
                #[inline(always)]
                |_| match signer.mixer() {
                    Mixer::Mix => hash(signer.with(Mixer::Mix), keys, &mut self.hashes),
                    Mixer::Stir => hash(signer.with(Mixer::Stir), keys, &mut self.hashes),
                    Mixer::Multiply => hash(signer.with(Mixer::Multiply), keys, &mut self.hashes),
                },
            );
        }
        if checked {
            for (key, lane) in keys.iter().zip(0..LANES) {
                self.set(lane, signer.sign(key));
            }
        } else {
            for (key, hash) in keys.iter().zip(&mut self.hashes) {
                *hash = signer.sign(key).hash;
            }
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, signature: Signature) {
        Signature { hash: self.hashes[lane], spare: self.spares[lane] } = signature;
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Signature {
        Signature { hash: self.hashes[lane], spare: self.spares[lane] }
    }
}

/// The whole signature of one of the few keys that the first layer bumps.
#[inline(never)]
pub(super) fn sign(signer: &Signer, key: &impl Key) -> Signature {
    signer.sign(key)
}

/// Hashes keys that are all integers.
#[inline(always)]
fn hash(signer: Signer, keys: &[impl Key], hashes: &mut PerLane) {
    for (key, hash) in keys.iter().zip(hashes) {
        if let Plain::Integer(number) = key.plain() {
            *hash = signer.hash_integer(number);
        }
    }
}

/// What the second stage finds.
#[repr(C, align(64))]
pub(super) struct Findings {
    pub(super) numbers: PerLane,
    /// Zero for a key that may be in the set.
    pub(super) mismatches: PerLane,
}

impl Findings {
    pub(super) const EMPTY: Self = Self { numbers: [0; LANES], mismatches: [0; LANES] };

    #[inline(always)]
    pub(super) fn convert<A>(&self, cpu: Cpu, answers: &mut [A], convert: impl Fn(u64, bool) -> A) {
        cpu.run(
            #[inline(always)]
            |_| {
                let found = self.numbers.iter().zip(&self.mismatches);
                for (answer, (&number, &mismatch)) in answers.iter_mut().zip(found) {
                    *answer = convert(number, mismatch == 0);
                }
            },
        );
    }
}

/// A bit for each lane of which `test` is true.
#[inline(always)]
pub(super) fn lanes_where(test: impl Fn(usize) -> bool) -> u64 {
    (0..LANES).fold(0, |lanes, lane| lanes | u64::from(test(lane)) << lane)
}

/// The lanes whose bits are set.
#[inline(always)]
pub(super) fn each_of(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize % LANES);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}
