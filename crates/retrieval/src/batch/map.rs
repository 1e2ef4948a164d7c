//! Maps: from a key to its slot, from that to a record, and there the key is compared.

use fusefn_query::Key;
use fusefn_query::format::records::Record;
use fusefn_query::keys::signature::Signature;
use fusefn_query::opened::Opened;

/// The number of keys that take each step together, so that their reads from memory overlap.
const GROUP: usize = 64;

#[inline(always)]
pub(super) fn many<'a, A>(
    opened: &Opened<'a>,
    keys: &[impl Key],
    answers: &mut [A],
    convert: impl Fn(Option<Record<'a>>) -> A,
) {
    let records = opened.records();
    let mut signatures = [Signature::default(); GROUP];
    let (mut slots, mut starts) = ([0; GROUP], [None; GROUP]);
    for (keys, answers) in keys.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
        let signatures = &mut signatures[..keys.len()];
        for (signature, key) in signatures.iter_mut().zip(keys) {
            *signature = opened.signer.sign(key);
        }
        for (slot, &signature) in slots.iter_mut().zip(&*signatures) {
            *slot = opened.slot(signature);
            records.prefetch_slot(*slot);
        }
        for ((start, &slot), &signature) in starts.iter_mut().zip(&slots).zip(&*signatures) {
            *start = records.start(slot, signature);
            start.inspect(|&start| records.prefetch_record(start));
        }
        for ((answer, key), start) in answers.iter_mut().zip(keys).zip(starts) {
            *answer = convert(start.and_then(|start| records.record_of(key, start)));
        }
    }
}
