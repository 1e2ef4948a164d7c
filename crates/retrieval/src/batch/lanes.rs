//! The pipeline that fuse graphs and seeds share: [`LANES`] keys at a time, in two stages.
//!
//! The first stage finds where the keys lie, in loops that the compiler turns into vector code. The second reads
//! there, and meanwhile prefetches for the next keys. The prefetches are spread between the reads. In a burst of
//! their own they would stall the processor, and memory would then sit idle while it caught up.

use fusefn_query::Key;
use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Mixer, Signature, Signer};
use fusefn_query::prefetch::prefetch;

pub(super) const LANES: usize = 64;

/// A number for each lane.
pub(super) type PerLane = [u64; LANES];

/// The keys of a stage. A lane without a key keeps an earlier hash, and is answered like any other.
#[repr(C, align(64))]
pub(super) struct Signatures {
    pub(super) hashes: PerLane,
    spares: [u32; LANES],
    /// The signer of the integer keys that `hashes` holds until they are [hashed](Self::hash).
    pending: Option<Signer>,
}

impl Signatures {
    pub(super) const EMPTY: Self = Self { hashes: [0; LANES], spares: [0; LANES], pending: None };

    /// Signs up to [`LANES`] keys, but leaves integers as they are, to be hashed in vectors.
    #[inline(always)]
    pub(super) fn fill<Q: Key>(&mut self, signer: Signer, keys: &[Q]) {
        let later = keys.as_ptr().wrapping_add(2 * LANES).cast::<u8>();
        (0..LANES * size_of::<Q>()).step_by(64).for_each(|byte| prefetch(later.wrapping_add(byte)));
        for ((key, hash), spare) in keys.iter().zip(&mut self.hashes).zip(&mut self.spares) {
            match key.plain() {
                Plain::Integer(number) => *hash = number,
                _ => Signature { hash: *hash, spare: *spare } = signer.sign(key),
            }
        }
        let are_integers = matches!(keys.first().map(Q::plain), Some(Plain::Integer(_)));
        self.pending = are_integers.then_some(signer);
    }

    /// Hashes the integers that [`fill`](Self::fill) has left.
    #[inline(always)]
    pub(super) fn hash(&mut self) {
        let Some(signer) = self.pending else { return };
        // Each mixer gets a loop of its own.
        match signer.mixer() {
            Mixer::Mix => self.hash_with(signer.with(Mixer::Mix)),
            Mixer::Stir => self.hash_with(signer.with(Mixer::Stir)),
            Mixer::Multiply => self.hash_with(signer.with(Mixer::Multiply)),
        }
    }

    #[inline(always)]
    fn hash_with(&mut self, signer: Signer) {
        self.hashes.iter_mut().for_each(|key| *key = signer.hash_integer(*key));
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Signature {
        Signature { hash: self.hashes[lane], spare: self.spares[lane] }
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
    pub(super) fn convert<A>(&self, answers: &mut [A], convert: impl Fn(u64, bool) -> A) {
        for ((answer, &number), &mismatch) in
            answers.iter_mut().zip(&self.numbers).zip(&self.mismatches)
        {
            *answer = convert(number, mismatch == 0);
        }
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
