//! Answering many keys: [`LANES`] at a time, in a pipeline of two stages.
//!
//! While the memory of one set of lanes is read, that of the next is prefetched. The prefetches are
//! spread between the reads. In a burst of their own they would stall the processor, and memory would
//! then sit idle while it caught up.

use fuse_core::hints::prefetch;

use crate::keys::key::Key;
use crate::keys::plain::Plain;
use crate::keys::signature::{Signature, Signer};

pub(super) const LANES: usize = 32;

/// A number for each lane.
pub(super) type PerLane = [u64; LANES];

/// What a batched query is to do.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) signer: Signer,
    /// Whether to read the check bits.
    pub(crate) checked: bool,
    /// Larger numbers are lowered to this.
    pub(crate) largest: u64,
}

/// The key in each lane. A lane without a key keeps an earlier hash, and is answered like any other.
#[derive(Default)]
#[repr(C, align(64))]
pub(crate) struct Keys {
    pub(super) hashes: PerLane,
    pub(super) spares: [u32; LANES],
    /// Whether `hashes` holds integer keys that are yet to be hashed.
    unsigned: bool,
}

impl Keys {
    #[inline(always)]
    fn fill<Q: Key>(&mut self, signer: Signer, keys: &[Q]) {
        for ((key, hash), spare) in keys.iter().zip(&mut self.hashes).zip(&mut self.spares) {
            match key.plain() {
                Plain::Integer(number) => *hash = number,
                other => Signature { hash: *hash, spare: *spare } = signer.sign_plain(&other),
            }
        }
        self.unsigned = matches!(keys.first().map(Q::plain), Some(Plain::Integer(_)));
    }

    /// Hashes integer keys. The first stage calls this from its vector code, before it reads a hash.
    #[inline(always)]
    pub(super) fn sign(&mut self, signer: Signer) {
        if self.unsigned {
            signer.hash_integers(&mut self.hashes);
        }
    }

    #[inline(always)]
    pub(super) fn signature(&self, lane: usize) -> Signature {
        Signature { hash: self.hashes[lane], spare: self.spares[lane] }
    }
}

/// What the second stage finds.
#[derive(Default)]
pub(crate) struct Findings {
    pub(super) numbers: PerLane,
    /// Zero for a key that may be in the set.
    pub(super) mismatches: PerLane,
}

/// The two stages of a construction's batched query.
pub(crate) trait Pipeline {
    /// Keys, and what the first stage has found out about them.
    type Lanes: Default + AsMut<Keys>;

    /// Whether the file is too large for a near cache. If not, prefetching only adds instructions.
    fn is_large(&self) -> bool;

    /// Finds where in memory the answer of each lane lies.
    fn locate(&self, signer: Signer, lanes: &mut Self::Lanes);

    /// Reads the answers, and meanwhile prefetches those of the `next` lanes.
    fn read(
        &self,
        checked: bool,
        lanes: &Self::Lanes,
        next: Option<&Self::Lanes>,
        found: &mut Findings,
    );
}

/// Sets each answer to `convert` of a key's number, and of whether the key may be in the set.
#[inline(always)]
pub(super) fn run<P: Pipeline, Q: Key, A>(
    pipeline: &P,
    Request { signer, checked, largest }: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    assert_eq!(keys.len(), answers.len(), "one answer for each key");
    let (mut keys, mut both) = (keys.chunks(LANES), <[P::Lanes; 2]>::default());
    let mut load = |lanes: &mut P::Lanes| {
        let Some(keys) = keys.next() else { return false };
        let later = keys.as_ptr().wrapping_add(4 * LANES).cast::<u8>();
        (0..LANES * size_of::<Q>()).step_by(64).for_each(|byte| prefetch(later.wrapping_add(byte)));
        lanes.as_mut().fill(signer, keys);
        pipeline.locate(signer, lanes);
        true
    };
    let (mut found, is_large) = (Findings::default(), pipeline.is_large());
    let [mut current, mut next] = both.each_mut();
    load(current);
    for answers in answers.chunks_mut(LANES) {
        let ahead = (load(next) && is_large).then_some(&*next);
        pipeline.read(checked, current, ahead, &mut found);
        if largest < u64::MAX {
            found.numbers.iter_mut().for_each(|number| *number = largest.min(*number));
        }
        for ((answer, &number), &mismatch) in
            answers.iter_mut().zip(&found.numbers).zip(&found.mismatches)
        {
            *answer = convert(number, mismatch == 0);
        }
        (current, next) = (next, current);
    }
}
