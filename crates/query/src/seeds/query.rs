//! One key at a time.
//!
//! A key that the first layer keeps is answered in a straight line. A bumped one goes through the later layers.

use super::holes::Holes;
use super::layers::{Common, Layer, Layers};
use super::table::Table;
use crate::bytes::word_at;
use crate::cpu::{Cpu, compiled_for};
use crate::format::header::{Header, layer_words};
use crate::format::list;
use crate::format::plane::Plane;
use crate::format::sections::MOST_OWN;
use crate::keys::signature::{Factor, Signature};

#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// The seeds of the first layer, unless it is ranked. Their slots are the answers.
    pub direct: Option<Table<'a>>,
    /// The seeds of the second layer, if neither it nor the first is ranked.
    pub second: Option<Table<'a>>,
    pub checks: Plane<'a>,
    pub holes: Holes<'a>,
    seeds: &'a [u8],
    first: Layer,
    /// The header's word for each layer. So few keys get beyond the second that the others are decoded on the way.
    layers: &'a [[u8; 8]],
    list: &'a [u8],
    largest: u64,
    factor: Factor,
    common: Common,
    cpu: Cpu,
    indirectly: fn(&Query<'_>, Signature) -> u64,
}

impl<'a> Query<'a> {
    #[inline(always)]
    pub(crate) fn new(
        header: &Header,
        layers: &Layers,
        file: &'a [u8],
        [seeds, checks, groups, bits, list]: [&'a [u8]; MOST_OWN],
    ) -> Self {
        let Layers { common, first, second, .. } = *layers;
        let unranked = |layer: Layer| table(seeds, &layer, common).filter(|_| !layer.is_ranked);
        let (direct, cpu) = (unranked(first), Cpu::best());
        Self {
            direct,
            second: direct.and(second).and_then(unranked),
            checks: Plane::new(checks, header.check_bits),
            holes: Holes { groups, bits, gap_log: layers.holes.gap_log },
            seeds,
            first,
            layers: layer_words(file, layers.count),
            list,
            largest: layers.range - 1,
            factor: header.factor,
            common,
            cpu,
            indirectly: compiled_for!(cpu, |query, signature| indirectly(cpu, query, signature)),
        }
    }

    /// The perfect hash of a signature. It is within the file's range, whatever the content of the sections.
    #[inline(always)]
    pub fn number(&self, signature: Signature) -> u64 {
        let slot = self.direct.as_ref().and_then(
            #[inline(always)]
            |table| table.slot(signature.hash),
        );
        slot.unwrap_or_else(|| self.number_indirectly(signature))
    }

    /// As [`number`](Self::number), for a signature that gets no slot from the `direct` seeds.
    #[cold]
    #[inline(never)]
    pub fn number_indirectly(&self, signature: Signature) -> u64 {
        (self.indirectly)(self, signature)
    }

    /// The same, by a plain walk through all layers.
    #[cold]
    #[inline(never)]
    fn number_plainly(&self, signature: Signature) -> u64 {
        self.number_from(0, &self.first, signature).map_or(0, |number| number.min(self.largest))
    }

    /// False if the key is known to be outside the set.
    #[inline(never)]
    pub fn admits(&self, signature: Signature) -> bool {
        match self.direct.as_ref().and_then(|table| table.slot(signature.hash)) {
            Some(slot) => self.matches(slot, signature),
            None => self.admits_from(0, &self.first, signature),
        }
    }

    /// Whether a slot has the check bits of a signature.
    #[inline(always)]
    pub fn matches(&self, slot: u64, signature: Signature) -> bool {
        self.checks.get_narrow(slot) == signature.fingerprint(self.factor) & self.checks.mask()
    }

    /// The number of a signature among the keys that reach a layer. `None` proves that its key is outside the set.
    fn number_from(&self, depth: usize, layer: &Layer, signature: Signature) -> Option<u64> {
        if let Some(slot) = table(self.seeds, layer, self.common)?.slot(signature.hash) {
            return self.of_kept(layer, slot);
        }
        let number = match self.after(depth, layer) {
            Some(next) => self.number_from(depth + 1, &next, signature.bumped()),
            None => list::find(self.list, signature.bumped()),
        };
        let number = number?;
        Some(match layer.bumped_offset(self.common) {
            Some(offset) => offset.wrapping_add(number),
            None => {
                let index = layer.before.holes.wrapping_add(number);
                self.cpu.call(&self.holes, index, hole).wrapping_sub(layer.before.slots)
            }
        })
    }

    fn admits_from(&self, depth: usize, layer: &Layer, signature: Signature) -> bool {
        if let Some(slot) =
            table(self.seeds, layer, self.common).and_then(|table| table.slot(signature.hash))
        {
            let is_taken = self.of_kept(layer, slot).is_some();
            return is_taken && self.matches(layer.before.slots + slot, signature);
        }
        match self.after(depth, layer) {
            Some(next) => self.admits_from(depth + 1, &next, signature.bumped()),
            None => list::find(self.list, signature.bumped()).is_some(),
        }
    }

    /// The layer after `layer`, which has `depth` layers before it.
    #[inline(always)]
    fn after(&self, depth: usize, layer: &Layer) -> Option<Layer> {
        layer.next(u64::from_le_bytes(*self.layers.get(depth + 1)?), self.common)
    }

    /// The number of a key that a layer keeps in `slot`. `None` if the layer is ranked, and no key has that slot.
    #[inline(always)]
    fn of_kept(&self, layer: &Layer, slot: u64) -> Option<u64> {
        if !layer.is_ranked {
            return Some(slot);
        }
        let bits = self.seeds.get(layer.ranks_at(self.common) as usize..)?;
        self.cpu.call(bits, slot, rank)
    }
}

#[inline(always)]
fn table<'a>(seeds: &'a [u8], layer: &Layer, common: Common) -> Option<Table<'a>> {
    Table::new(layer.shape, common.width, seeds.get(layer.before.seed_bytes as usize..)?)
}

/// Nearly every bumped key of a large file is in the second layer, and takes a straight line too.
#[inline(always)]
fn indirectly(_: Cpu, query: &Query<'_>, signature: Signature) -> u64 {
    let Some(second) = &query.second else { return query.number_plainly(signature) };
    let Some(slot) = second.slot(signature.bumped().hash) else {
        return query.number_plainly(signature);
    };
    let number = match query.common.is_minimal {
        true => query.holes.get(slot),
        false => query.first.shape.slots() + slot,
    };
    number.min(query.largest)
}

#[inline(always)]
fn hole(_: Cpu, holes: &Holes<'_>, index: u64) -> u64 {
    holes.get(index)
}

/// The number of set bits before bit `slot`, if that one is set.
#[inline(always)]
fn rank(_: Cpu, bits: &[u8], slot: u64) -> Option<u64> {
    let up_to_it = word_at(bits, slot / 64 * 8) << (63 - slot % 64);
    let before: u32 = (0..slot / 64).map(|word| word_at(bits, 8 * word).count_ones()).sum();
    (up_to_it >> 63 == 1).then(|| u64::from(before + up_to_it.count_ones() - 1))
}
