//! Ribbons: a group of keys goes through one ribbon after another.

use fusefn_query::cpu::Cpu;
use fusefn_query::keys::signature::{Mixer, Signature};
use fusefn_query::ribbon::band::Band;
use fusefn_query::ribbon::query::Query;
use fusefn_query::ribbon::read::{Spot, Width};
use fusefn_query::ribbon::ribbons::{Ribbons, placing};
use fusefn_query::ribbon::stages::Record;
use fusefn_query::{Key, for_ribbon, for_stage};

use super::request::Request;
use super::ribbon_lanes::{LANES, Lanes};

const GROUP: usize = 512;

/// Fewer keys than this are not worth setting up a group for.
const FEWEST: usize = 12;

/// What one ribbon has for each key of a group.
struct Found {
    bits: [u64; GROUP],
    /// The keys that every layer bumps.
    lost: Vec<usize>,
    /// The keys that are in a later layer, while they wait to be read.
    aside: Vec<(usize, Spot)>,
}

pub(super) fn many<Q: Key, A>(
    query: &Query<'_>,
    Request { signer, checked, largest, cpu }: Request,
    keys: &[Q],
    answers: &mut [A],
    convert: impl Fn(u64, bool) -> A,
) {
    // With only two mixers left, the compiler gives each a loop of its own.
    let signer =
        signer.with(if signer.mixer() == Mixer::Multiply { Mixer::Multiply } else { Mixer::Mix });
    if keys.len() < FEWEST {
        for (answer, signature) in answers.iter_mut().zip(keys.iter().map(|key| signer.sign(key))) {
            let number = if query.values.width > 0 { query.number(signature) } else { 0 };
            *answer = convert(number.min(largest), !checked || query.admits(signature));
        }
        return;
    }
    let (mut signatures, mut admitted) =
        ([Signature::default(); GROUP], [query.has_keys || !checked; GROUP]);
    let mut found = Found { bits: [0; GROUP], lost: Vec::new(), aside: Vec::new() };
    for (keys, answers) in keys.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
        let signatures = &mut signatures[..keys.len()];
        for (signature, key) in signatures.iter_mut().zip(keys) {
            *signature = signer.sign(key);
        }
        if checked && query.checks.width > 0 {
            admit_group(query, cpu, signatures, &mut found, &mut admitted);
        }
        number_group(query, cpu, signatures, &mut found);
        for ((answer, &number), &admitted) in answers.iter_mut().zip(&found.bits).zip(&admitted) {
            *answer = convert(number.min(largest), admitted);
        }
    }
}

fn admit_group(
    query: &Query<'_>,
    cpu: Cpu,
    signatures: &[Signature],
    found: &mut Found,
    admitted: &mut [bool],
) {
    for_ribbon!(query.checks.width, stream)(cpu, &query.checks, signatures, found);
    for ((admitted, &bits), signature) in admitted.iter_mut().zip(&found.bits).zip(signatures) {
        *admitted = bits == signature.check(query.factor, query.checks.width);
    }
    found.lost.iter().for_each(|&at| admitted[at] = query.admits(signatures[at]));
}

/// Leaves the numbers in `found`, and may overwrite the signatures.
fn number_group(query: &Query<'_>, cpu: Cpu, signatures: &mut [Signature], found: &mut Found) {
    if query.values.width == 0 {
        found.bits.fill(0);
    } else if query.stages.is_empty() {
        for_ribbon!(query.values.width, stream)(cpu, &query.values, signatures, found);
        found.lost.iter().for_each(|&at| found.bits[at] = query.number(signatures[at]));
    } else {
        found.bits = decode_group(query, cpu, signatures, found);
    }
}

/// After each stage, the keys that go on move to the front.
fn decode_group(
    query: &Query<'_>,
    cpu: Cpu,
    mut signatures: &mut [Signature],
    found: &mut Found,
) -> [u64; GROUP] {
    let mut places: [usize; GROUP] = std::array::from_fn(|place| place);
    let mut numbers = [0; GROUP];
    for (index, record) in query.stages.iter().enumerate() {
        let stage = Record::decode(record);
        for_stage!(stage.width, stream)(cpu, &query.ribbons_of(index, &stage), signatures, found);
        let (mut lost, mut count) = (found.lost.iter().peekable(), 0);
        for at in 0..signatures.len() {
            let (signature, place) = (signatures[at], places[at]);
            let goes_on;
            (numbers[place], goes_on) = match lost.next_if_eq(&&at) {
                None => stage.advance(&query.table, numbers[place], found.bits[at], signature),
                Some(_) => (query.unstaged(&stage, signature), false),
            };
            (signatures[count], places[count]) = (signature, place);
            count += usize::from(goes_on);
        }
        signatures = &mut signatures[..count];
        if count == 0 {
            break;
        }
    }
    numbers.map(|number| number & query.value_mask)
}

/// Reads one ribbon for each key. The keys that its first layer bumps are put aside, and read at the end.
fn stream<B: Band, const LEAST: u32, const MOST: u32>(
    cpu: Cpu,
    ribbons: &Ribbons<'_>,
    signatures: &[Signature],
    Found { bits, lost, aside }: &mut Found,
) {
    let (ribbons, width) = (*ribbons, Width::<LEAST, MOST>(ribbons.width));
    let cells = ribbons.cells;
    lost.clear();
    aside.clear();
    cpu.run(
        #[inline(always)]
        |cpu| {
            let (mut both, mut hashes) = (<[Lanes<B>; 2]>::default(), [0; LANES]);
            let [mut current, mut next] = both.each_mut();
            let mut chunks = signatures.chunks(LANES);
            for index in 0..=chunks.len() {
                if let Some(signatures) = chunks.next() {
                    for (hash, signature) in hashes.iter_mut().zip(signatures) {
                        *hash = placing(signature.hash, ribbons.shard_log);
                    }
                    next.locate(&hashes, &ribbons, width.bits());
                }
                if let Some(index) = index.checked_sub(1) {
                    let mut left =
                        current.read(cpu, cells, width, next, &mut bits.as_chunks_mut().0[index]);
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
                bits[at] = spot.read::<B, LEAST, MOST>(cpu, cells, width);
            }
        },
    )
}
