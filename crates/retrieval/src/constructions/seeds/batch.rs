//! Many keys at a time.
//!
//! A query is so short that stages of lanes would cost more than they save. So this is one loop, which
//! hashes a key and prefetches its seed while it answers an earlier one.

#![allow(unsafe_code)]

use fuse_core::hints::prefetch;

use super::query::Query;
use crate::constructions::lanes::Request;
use crate::format::plane::Width;
use crate::keys::key::Key;
use crate::keys::signature::{Mixer, Signature, Signer};

/// By how many keys the prefetches run ahead.
const AHEAD: usize = 32;

/// Fewer bytes of seeds than this are taken to be in a near cache.
const PREFETCH_FROM: usize = 1 << 19;

impl<const BITS: u32> Query<'_, BITS> {
    /// Sets each answer to `convert` of a key's number, and of whether the key may be in the set.
    pub(crate) fn many<Q: Key, A>(
        &self,
        Request { signer, checked, .. }: Request,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "one answer for each key");
        if checked && self.checks.bits() > 0 {
            return self.many_checked(signer, keys, answers, convert);
        }
        self.cpu.run(
            #[inline(always)]
            || {
                let (first, signer) = (self.first, signer.with(Mixer::Stir));
                let plainly = |signature| {
                    convert(self.number_plainly(signature), !checked || self.admits(signature))
                };
                let is_large = first.len() >= PREFETCH_FROM;
                let done = if is_large {
                    self.stream(signer, keys, answers, &convert, plainly)
                } else {
                    0
                };
                for (answer, key) in answers[done..].iter_mut().zip(&keys[done..]) {
                    let signature = signer.sign(key);
                    *answer = first
                        .slot(signature.hash)
                        .map_or_else(|| plainly(signature), |slot| convert(slot, true));
                }
            },
        );
    }

    /// Answers all but the last few keys, and returns how many. Bumped keys are put aside, so that their
    /// reads can be prefetched too.
    #[inline(always)]
    fn stream<Q: Key, A>(
        &self,
        signer: Signer,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
        plainly: impl Fn(Signature) -> A,
    ) -> usize {
        let [start, later @ ..] = keys.as_chunks::<AHEAD>().0 else { return 0 };
        let first = self.first;
        let mut ring = start.each_ref().map(|key| first.bucket(signer.sign(key).hash));
        let (mut aside, mut count) = ([0; 2 * AHEAD], 0);
        for (chunk, later_keys) in later.iter().enumerate() {
            let out = &mut answers.as_chunks_mut::<AHEAD>().0[chunk];
            for lane in 0..AHEAD {
                let next = first.bucket(signer.sign(&later_keys[lane]).hash);
                prefetch(first.address(next));
                // SAFETY: every bucket in the ring comes from `first`.
                match unsafe { first.slot_in(std::mem::replace(&mut ring[lane], next)) } {
                    Some(slot) => out[lane] = convert(slot, true),
                    None => {
                        aside[count] = chunk * AHEAD + lane;
                        count += 1;
                    }
                }
            }
            if count > AHEAD || chunk + 1 == later.len() {
                let (aside, mut signatures) =
                    (&aside[..std::mem::take(&mut count)], [Signature::default(); 2 * AHEAD]);
                signatures
                    .iter_mut()
                    .zip(aside)
                    .for_each(|(signature, &at)| *signature = signer.sign(&keys[at]));
                self.prefetch_bumped(&signatures[..aside.len()]);
                aside
                    .iter()
                    .zip(signatures)
                    .for_each(|(&at, signature)| answers[at] = plainly(signature));
            }
        }
        later.len() * AHEAD
    }

    /// Prefetches what the second layer needs for keys that the first has bumped, a step at a time.
    #[inline(never)]
    fn prefetch_bumped(&self, signatures: &[Signature]) {
        let hashes = || signatures.iter().map(|signature| signature.bumped().hash);
        hashes().for_each(|hash| prefetch(self.second.address(self.second.bucket(hash))));
        let mut slots = [0; 2 * AHEAD];
        for (slot, hash) in slots.iter_mut().zip(hashes()) {
            *slot = self.second.slot(hash).unwrap_or(0);
            self.holes.prefetch_group(*slot);
        }
        slots[..signatures.len()].iter().for_each(|&slot| self.holes.prefetch_bits(slot));
    }

    /// Check bits are a second read, which depends on the first. So here the keys go in groups.
    fn many_checked<Q: Key, A>(
        &self,
        signer: Signer,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        let (mut signatures, mut found) = ([Signature::default(); AHEAD], [None; AHEAD]);
        for (keys, answers) in keys.chunks(AHEAD).zip(answers.chunks_mut(AHEAD)) {
            for (signature, key) in signatures.iter_mut().zip(keys) {
                *signature = signer.with(Mixer::Stir).sign(key);
                prefetch(self.first.address(self.first.bucket(signature.hash)));
            }
            for (slot, signature) in found.iter_mut().zip(&signatures[..keys.len()]) {
                *slot = self
                    .first
                    .slot(signature.hash)
                    .inspect(|&slot| self.checks.prefetch::<{ Width::Narrow as u8 }>(slot));
            }
            for ((answer, slot), signature) in answers.iter_mut().zip(found).zip(signatures) {
                *answer = match slot {
                    Some(slot) => convert(slot, self.matches(slot, signature)),
                    None => convert(self.number_plainly(signature), self.admits(signature)),
                };
            }
        }
    }
}
