//! One key at a time.
//!
//! A key that the first layer keeps is answered in a straight line. A bumped one takes the plain loop
//! over the layers.

use super::holes::Holes;
use super::parameters::{Exit, Layer, Layers};
use super::table::SeedsOf;
use crate::constructions::list;
use crate::error::Error;
use crate::format::header::Header;
use crate::format::plane::Plane;
use crate::keys::signature::{Factor, Signature};
use crate::sys::bytes::word_at;
use crate::sys::cpu::Cpu;

#[derive(Clone, Copy)]
pub(crate) struct Query<'a, const BITS: u32> {
    /// The first layer if its slots are the answers, and otherwise one that bumps every key.
    pub(super) first: SeedsOf<'a, BITS>,
    /// The same for the second.
    pub(super) second: SeedsOf<'a, BITS>,
    pub(super) cpu: Cpu,
    pub(super) checks: Plane<'a>,
    factor: Factor,
    layers: Layers,
    seeds: &'a [u8],
    pub(super) holes: Holes<'a>,
    list: &'a [u8],
}

/// Where a signature ends up.
struct Found {
    /// The number of layers that bump it.
    depth: usize,
    /// Its number among the keys that get so far.
    number: u64,
    /// Its slot among those of all layers, and its signature there. A listed key has none.
    place: Option<(u64, Signature)>,
}

impl<'a, const BITS: u32> Query<'a, BITS> {
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        let &[seeds, checks, groups, bits, list] = sections else {
            unreachable!("the extent has five sections")
        };
        let layers = Layers::decode(header)?;
        let [first, second] = [0, 1].map(|index| match layers.layers[index] {
            Some(layer @ Layer { ranks_at: None, .. }) => {
                SeedsOf::new(layer.shape, &seeds[layer.seeds_at as usize..])
            }
            _ => SeedsOf::none(),
        });
        Ok(Self {
            first,
            second,
            cpu: Cpu::best(),
            checks: Plane::new(checks, header.check_bits, layers.slots),
            factor: header.factor,
            layers,
            seeds,
            holes: Holes { groups, bits, gap_log: layers.holes.gap_log },
            list,
        })
    }

    /// It is within the range of the file, whatever the key and the content of the sections.
    #[inline(always)]
    pub(crate) fn number(&self, signature: Signature) -> u64 {
        match self.first.slot(signature.hash) {
            Some(slot) => slot,
            None => self.number_plainly(signature),
        }
    }

    /// It is never inlined, since the queries of every kind would then have its code.
    #[inline(never)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        match self.first.slot(signature.hash) {
            Some(slot) => self.matches(slot, signature),
            None => self.find(signature).is_some_and(|found| {
                found.place.is_none_or(|(slot, signature)| self.matches(slot, signature))
            }),
        }
    }

    /// Whether a slot has the check bits of a signature.
    #[inline(always)]
    pub(super) fn matches(&self, slot: u64, signature: Signature) -> bool {
        let mask = self.checks.mask();
        mask == 0 || self.checks.xor_any(&[slot]) == signature.fingerprint(self.factor) & mask
    }

    /// [`number`](Self::number) for any signature, without shortcuts.
    #[cold]
    #[inline(never)]
    pub(super) fn number_plainly(&self, signature: Signature) -> u64 {
        self.cpu.run(
            #[inline(always)]
            || {
                let Some(Found { depth, mut number, .. }) = self.find(signature) else { return 0 };
                for layer in self.layers.layers[..depth].iter().flatten().rev() {
                    number = match layer.exit {
                        Exit::Holes(before) => self
                            .holes
                            .get(before.wrapping_add(number))
                            .wrapping_sub(layer.first_slot),
                        Exit::After(own) => own.wrapping_add(number),
                    };
                }
                number.min(self.layers.range - 1)
            },
        )
    }

    /// Follows a signature until it is not bumped. `None` proves that its key is outside the set.
    #[inline(always)]
    fn find(&self, mut signature: Signature) -> Option<Found> {
        let mut depth = 0;
        while let Some(Some(Layer { shape, seeds_at, ranks_at, first_slot, .. })) =
            self.layers.layers.get(depth)
        {
            if let Some(slot) =
                SeedsOf::<BITS>::new(*shape, &self.seeds[*seeds_at as usize..]).slot(signature.hash)
            {
                let number = match ranks_at {
                    Some(at) => rank(&self.seeds[*at as usize..], slot)?,
                    None => slot,
                };
                return Some(Found { depth, number, place: Some((first_slot + slot, signature)) });
            }
            (depth, signature) = (depth + 1, signature.bumped());
        }
        Some(Found { depth, number: list::find(self.list, signature)?, place: None })
    }
}

/// The number of set bits before this one, if it is set.
#[inline(always)]
fn rank(bits: &[u8], slot: u64) -> Option<u64> {
    let up_to_it = word_at(bits, slot / 64 * 8) << (63 - slot % 64);
    let before: u32 = (0..slot / 64).map(|word| word_at(bits, 8 * word).count_ones()).sum();
    (up_to_it >> 63 == 1).then(|| u64::from(before + up_to_it.count_ones() - 1))
}
