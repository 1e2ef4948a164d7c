//! Perfect hashes by seeds.
//!
//! A query is so short that stages of lanes would cost more than they save. So this is one loop, which
//! hashes a key and prefetches its seed while it answers an earlier one.

#![allow(unsafe_code)]

use fusefn_query::Key;
use fusefn_query::format::plane::Width;
use fusefn_query::keys::signature::{Mixer, Signature, Signer};
use fusefn_query::prefetch::prefetch;
use fusefn_query::seeds::query::Query;
use fusefn_query::seeds::table::Table;

use super::request::Request;

/// By how many keys the prefetches run ahead.
const AHEAD: usize = 32;

/// Fewer bytes of seeds than this are taken to be in a near cache.
const PREFETCH_FROM: usize = 1 << 19;

pub(super) fn many<Q: Key, A>(
    query: &Query<'_>,
    Request { signer, checked, cpu, .. }: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    let signer = signer.with(Mixer::Stir);
    let plainly = |signature| {
        convert(query.number_indirectly(signature), !checked || query.admits(signature))
    };
    let Some(first) = query.direct else {
        return answers
            .iter_mut()
            .zip(keys)
            .for_each(|(answer, key)| *answer = plainly(signer.sign(key)));
    };
    if checked {
        return many_checked(query, first, signer, keys, answers, &convert);
    }
    cpu.run(
        #[inline(always)]
        |_| {
            first.with_fixed_width(
                #[inline(always)]
                |first| {
                    let signer = signer.with(Mixer::Stir);
                    let done = match first.bytes().len() >= PREFETCH_FROM {
                        true => stream(query, first, signer, keys, answers, &convert),
                        false => 0,
                    };
                    for (answer, key) in answers[done..].iter_mut().zip(&keys[done..]) {
                        let signature = signer.sign(key);
                        let slot = first.slot(signature.hash);
                        *answer = convert(
                            slot.unwrap_or_else(|| query.number_indirectly(signature)),
                            true,
                        );
                    }
                },
            )
        },
    );
}

/// Answers all but the last few keys, and returns how many. Bumped keys are put aside, so that their
/// reads can be prefetched too.
#[inline(always)]
fn stream<Q: Key, A>(
    query: &Query<'_>,
    first: Table<'_>,
    signer: Signer,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) -> usize {
    let [start, later @ ..] = keys.as_chunks::<AHEAD>().0 else { return 0 };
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
            let aside = &aside[..std::mem::take(&mut count)];
            let mut signatures = [Signature::default(); 2 * AHEAD];
            for (signature, &at) in signatures.iter_mut().zip(aside) {
                *signature = signer.sign(&keys[at]);
            }
            prefetch_bumped(query, &signatures[..aside.len()]);
            for (&at, signature) in aside.iter().zip(signatures) {
                answers[at] = convert(query.number_indirectly(signature), true);
            }
        }
    }
    later.len() * AHEAD
}

/// Prefetches what the second layer needs for keys that the first has bumped, a step at a time.
#[inline(never)]
fn prefetch_bumped(query: &Query<'_>, signatures: &[Signature]) {
    let Some(second) = query.second_table() else { return };
    let hashes = || signatures.iter().map(|signature| signature.bumped().hash);
    hashes().for_each(|hash| prefetch(second.address(second.bucket(hash))));
    let mut slots = [0; 2 * AHEAD];
    for (slot, hash) in slots.iter_mut().zip(hashes()) {
        *slot = second.slot(hash).unwrap_or(0);
        query.holes.prefetch_group(*slot);
    }
    slots[..signatures.len()].iter().for_each(|&slot| query.holes.prefetch_bits(slot));
}

/// Check bits are a second read, which depends on the first. So here the keys go in groups.
fn many_checked<Q: Key, A>(
    query: &Query<'_>,
    first: Table<'_>,
    signer: Signer,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    let (mut signatures, mut found) = ([Signature::default(); AHEAD], [None; AHEAD]);
    for (keys, answers) in keys.chunks(AHEAD).zip(answers.chunks_mut(AHEAD)) {
        for (signature, key) in signatures.iter_mut().zip(keys) {
            *signature = signer.with(Mixer::Stir).sign(key);
            prefetch(first.address(first.bucket(signature.hash)));
        }
        for (slot, signature) in found.iter_mut().zip(&signatures[..keys.len()]) {
            *slot = first.slot(signature.hash);
            slot.inspect(|&slot| query.checks.prefetch::<{ Width::Narrow as u8 }>(slot));
        }
        for ((answer, slot), signature) in answers.iter_mut().zip(found).zip(signatures) {
            *answer = match slot {
                Some(slot) => convert(slot, query.matches(slot, signature)),
                None => convert(query.number_indirectly(signature), query.admits(signature)),
            };
        }
    }
}
