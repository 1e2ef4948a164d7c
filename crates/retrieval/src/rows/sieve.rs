//! Letting each key through once, however often it comes.

use std::collections::hash_map::Entry;

use bitvec::vec::BitVec;
use foldhash::HashMap;
use fusefn_query::keys::signature::Signature;

use super::store::{Rows, Slice};
use crate::error::Error;
use crate::options::OnConflict;

/// At most what a [`Sieve`] takes for each row of its slice: when all are repeated, and the table
/// is growing.
pub(crate) const SIEVE_BYTES_PER_ROW: u64 = 72;

/// What to do about a repeat with another value, and how to report it.
#[derive(Clone, Copy)]
pub(crate) struct Policy<'a> {
    pub(crate) on_conflict: OnConflict,
    /// Makes the error from the key's signature and its two values, the earlier first.
    pub(crate) conflict: &'a (dyn Fn(Signature, [u64; 2]) -> Error + Sync),
}

/// What a slice holds, once repeats count once.
#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) keys: u64,
    /// The OR of the values.
    pub(crate) all_values: u64,
    pub(crate) has_repeats: bool,
}

/// Lets each key of a slice through once.
///
/// An exact table of all keys would cost more than the rest of grouping. So a first pass puts them
/// through a Bloom filter and notes those that it seems to have seen. Only those suspects, about
/// one in a hundred, go into a table in the second pass.
#[derive(Default)]
pub(crate) struct Sieve {
    /// The Bloom filter. The three bits of a hash are in one word, so that they cost one read.
    seen: Vec<u64>,
    /// A bit for each value of the low bits of a hash. Its length is a power of two.
    suspects: BitVec,
    /// For each suspect, the value that counts so far, and the first row of the batch that had it.
    held: HashMap<Signature, (u64, u64)>,
}

impl Sieve {
    /// Gives `pass` each distinct key of a slice of about `expected` rows, with the value that counts.
    #[inline(always)]
    pub(crate) fn sift(
        &mut self,
        rows: &Rows,
        slice: Slice,
        expected: u64,
        policy: Policy<'_>,
        mut pass: impl FnMut(Signature, u64),
    ) -> Result<Tally, Error> {
        self.find_suspects(rows, slice, expected)?;
        self.held.clear();
        let (mut tally, mut conflict) = (Tally::default(), None);
        let (suspects, held) = (&self.suspects[..], &mut self.held);
        rows.scan(slice, &mut |piece| {
            let (mut keys, mut all_values) = (0, 0);
            for (signature, value) in
                piece.rows().filter(|(signature, _)| slice.contains(signature.hash))
            {
                if !suspects[signature.hash as usize & (suspects.len() - 1)] {
                    (keys, all_values) = (keys + 1, all_values | value);
                    pass(signature, value);
                } else {
                    tally.has_repeats |= hold(
                        held,
                        signature,
                        (value, piece.first_row),
                        policy.on_conflict,
                        &mut conflict,
                    );
                }
            }
            tally.keys += keys;
            tally.all_values |= all_values;
        })?;
        if let Some((signature, values)) = conflict {
            return Err((policy.conflict)(signature, values));
        }
        for (&signature, &(value, _)) in held.iter() {
            tally.keys += 1;
            tally.all_values |= value;
            pass(signature, value);
        }
        Ok(tally)
    }

    fn find_suspects(&mut self, rows: &Rows, slice: Slice, expected: u64) -> Result<(), Error> {
        let words = (expected as usize / 4).next_power_of_two().max(8);
        self.seen.clear();
        self.seen.resize(words, 0);
        self.suspects.clear();
        self.suspects.resize(8 * words, false);
        let (seen, suspects) = (&mut self.seen[..], &mut self.suspects[..]);
        rows.scan(slice, &mut |piece| {
            let mask = seen.len() - 1;
            for hash in piece
                .rows()
                .map(|(signature, _)| signature.hash)
                .filter(|&hash| slice.contains(hash))
            {
                let bits = 1 << (hash % 64) | 1 << ((hash >> 6) % 64) | 1 << ((hash >> 12) % 64);
                let word = &mut seen[(hash >> 18) as usize & mask];
                if *word & bits == bits {
                    suspects.set(hash as usize & (suspects.len() - 1), true);
                }
                *word |= bits;
            }
        })
    }
}

/// Puts a suspect in the table, and says whether it was there already.
#[inline(never)]
fn hold(
    held: &mut HashMap<Signature, (u64, u64)>,
    signature: Signature,
    new: (u64, u64),
    on_conflict: OnConflict,
    conflict: &mut Option<(Signature, [u64; 2])>,
) -> bool {
    let old = match held.entry(signature) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            entry.insert(new);
            return false;
        }
    };
    // Batches are visited in any order, but the rows within one keep the order of the input.
    let (earlier, later) = if new.1 < old.1 { (new, *old) } else { (*old, new) };
    *old = if on_conflict == OnConflict::Last { later } else { earlier };
    if !on_conflict.keeps_one()
        && (earlier.0 != later.0 || on_conflict == OnConflict::RefuseRepeats)
    {
        conflict.get_or_insert((signature, [earlier.0, later.0]));
    }
    true
}
