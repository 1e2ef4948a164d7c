//! Many keys at a time. A group of them goes through one ribbon after another.

use fearless_simd::dispatch;
use fuse_core::ribbon::{Band, LANES, Lanes, Spot, Width};

use super::directory::Entry;
use super::query::Query;
use super::ribbons::{Ribbons, for_stage, for_width, placing};
use super::stages::Record;
use crate::constructions::lanes::Request;
use crate::keys::key::Key;
use crate::keys::signature::{Mixer, Signature};

const GROUP: usize = 512;

/// Fewer keys than this are not worth setting up a group for.
const FEWEST: usize = 12;

/// What one ribbon has for each key of a group.
struct Found {
    bits: [u64; GROUP],
    /// The keys that every layer bumps.
    lost: Vec<usize>,
    /// Those that are in a later layer, while they wait to be read.
    aside: Vec<(usize, Spot)>,
}

impl Query<'_> {
    /// Sets each answer to `convert` of a key's number, and of whether the key may be in the set.
    pub(crate) fn many<Q: Key, A>(
        &self,
        Request { signer, checked, largest }: Request,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "one answer for each key");
        let signer = signer.with(Mixer::Mix);
        if keys.len() < FEWEST {
            for (answer, signature) in
                answers.iter_mut().zip(keys.iter().map(|key| signer.sign(key)))
            {
                let number = if self.values.width > 0 { self.number(signature) } else { 0 };
                *answer = convert(number.min(largest), !checked || self.admits(signature));
            }
            return;
        }
        let (mut signatures, mut admitted) =
            ([Signature::default(); GROUP], [self.has_keys || !checked; GROUP]);
        let mut found = Found { bits: [0; GROUP], lost: Vec::new(), aside: Vec::new() };
        for (keys, answers) in keys.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let signatures = &mut signatures[..keys.len()];
            for (signature, key) in signatures.iter_mut().zip(keys) {
                *signature = signer.sign(key);
            }
            if checked && self.checks.width > 0 {
                self.admit_group(signatures, &mut found, &mut admitted);
            }
            self.number_group(signatures, &mut found);
            for ((answer, &number), &admitted) in answers.iter_mut().zip(&found.bits).zip(&admitted)
            {
                *answer = convert(number.min(largest), admitted);
            }
        }
    }

    fn admit_group(&self, signatures: &[Signature], found: &mut Found, admitted: &mut [bool]) {
        for_width!(self.checks.width, stream)(&self.checks, signatures, found);
        for ((admitted, &bits), signature) in admitted.iter_mut().zip(&found.bits).zip(signatures) {
            *admitted = bits == signature.check(self.factor, self.checks.width);
        }
        found.lost.iter().for_each(|&at| admitted[at] = self.admits(signatures[at]));
    }

    /// Leaves the numbers in `found`, and may overwrite the signatures.
    fn number_group(&self, signatures: &mut [Signature], found: &mut Found) {
        if self.values.width == 0 {
            found.bits.fill(0);
        } else if self.stages.is_empty() {
            for_width!(self.values.width, stream)(&self.values, signatures, found);
            found.lost.iter().for_each(|&at| found.bits[at] = self.number(signatures[at]));
        } else {
            found.bits = self.decode_group(signatures, found);
        }
    }

    /// After each stage, the keys that go on move to the front.
    fn decode_group(&self, mut signatures: &mut [Signature], found: &mut Found) -> [u64; GROUP] {
        let mut places: [usize; GROUP] = std::array::from_fn(|place| place);
        let mut numbers = [0; GROUP];
        for (index, record) in self.stages.iter().enumerate() {
            let stage = Record::decode(record);
            for_stage!(stage.width, stream)(
                &self.values.later(index, stage.width),
                signatures,
                found,
            );
            let (mut lost, mut count) = (found.lost.iter().peekable(), 0);
            for at in 0..signatures.len() {
                let (signature, place) = (signatures[at], places[at]);
                let goes_on;
                (numbers[place], goes_on) = match lost.next_if_eq(&&at) {
                    None => stage.advance(&self.table, numbers[place], found.bits[at], signature),
                    Some(_) => (self.unstaged(&stage, signature), false),
                };
                (signatures[count], places[count]) = (signature, place);
                count += usize::from(goes_on);
            }
            signatures = &mut signatures[..count];
            if count == 0 {
                break;
            }
        }
        numbers.map(|number| number & self.value_mask)
    }
}

/// Reads one ribbon for each key. Those that its first layer bumps are put aside, and read at the end.
fn stream<B: Band, const LEAST: u32, const MOST: u32>(
    ribbons: &Ribbons<'_>,
    signatures: &[Signature],
    Found { bits, lost, aside }: &mut Found,
) {
    let (ribbons, width) = (*ribbons, Width::<LEAST, MOST>(ribbons.width));
    let Ribbons { cells, thresholds, .. } = ribbons;
    lost.clear();
    aside.clear();
    dispatch!(ribbons.level, simd => {
        let (mut both, mut hashes) = (<[Lanes<B>; 2]>::default(), [0; LANES]);
        let [mut current, mut next] = both.each_mut();
        let mut chunks = signatures.chunks(LANES);
        for index in 0..=chunks.len() {
            if let Some(signatures) = chunks.next() {
                for (hash, signature) in hashes.iter_mut().zip(signatures) {
                    *hash = placing(signature.hash, ribbons.shard_log);
                }
                let layer_of = |hash| Entry::decode(ribbons.entry(hash)).first_layer();
                next.locate(&hashes, layer_of, thresholds, width.bits());
            }
            if let Some(index) = index.checked_sub(1) {
                let mut left = current.read(simd, cells, width, next, &mut bits.as_chunks_mut().0[index]);
                while left != 0 {
                    let at = LANES * index + left.trailing_zeros() as usize;
                    left &= left - 1;
                    match signatures.get(at).map(|&signature| ribbons.locate::<B>(signature)) {
                        Some(Some(spot)) => {
                            spot.prefetch::<B>(cells, width.bits());
                            aside.push((at, spot));
                        }
                        Some(None) => lost.push(at),
                        None => {}
                    }
                }
            } else {
                next.prefetch(cells, width);
            }
            (current, next) = (next, current);
        }
        for &(at, spot) in &*aside {
            bits[at] = spot.read::<B, _>(simd, cells, width.bits());
        }
    })
}
