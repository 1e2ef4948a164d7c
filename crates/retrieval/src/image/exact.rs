//! The queries of a map: from a key to its slot, from that to a record, and there the key is compared.

use super::views::Views;
use crate::format::header::MAX_KEYS;
use crate::format::records::Record;
use crate::keys::key::Key;
use crate::keys::plain::Plain;
use crate::keys::signature::Signature;
use crate::kinds::facts::Task;

const TASK: Task = Task::PerfectHash { minimal: true };

/// So many keys take each step together, so that their reads from memory overlap.
const GROUP: usize = 64;

impl<'a> Views<'a> {
    #[inline(always)]
    pub(crate) fn find(&self, key: &impl Key) -> Option<Record<'a>> {
        let key = key.plain();
        let signature = self.query.signer(TASK, self.signer).sign_plain(&key);
        let start = self.records.start(self.slot(signature), signature)?;
        self.records.prefetch_record(start);
        self.record_of(&key, start)
    }

    /// Sets each answer to `convert` of what [`find`](Self::find) gives.
    #[inline(always)]
    pub(crate) fn find_many<Q: Key, A>(
        &self,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(Option<Record<'a>>) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "there must be an answer for each key");
        let mut signatures = [Signature::default(); GROUP];
        let (mut slots, mut starts) = ([0; GROUP], [None; GROUP]);
        for (keys, answers) in keys.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let signatures = &mut signatures[..keys.len()];
            for (signature, key) in signatures.iter_mut().zip(keys) {
                *signature = self.sign(TASK, key);
            }
            for (slot, &signature) in slots.iter_mut().zip(&*signatures) {
                *slot = self.slot(signature);
                self.records.prefetch_slot(*slot);
            }
            for ((start, &slot), &signature) in starts.iter_mut().zip(&slots).zip(&*signatures) {
                *start = self.records.start(slot, signature);
                start.inspect(|&start| self.records.prefetch_record(start));
            }
            for ((answer, key), start) in answers.iter_mut().zip(keys).zip(starts) {
                *answer = convert(start.and_then(|start| self.record_of(&key.plain(), start)));
            }
        }
    }

    /// In a damaged file it may be beyond the slots, where they read as zeros.
    #[inline(always)]
    pub(crate) fn slot(&self, signature: Signature) -> u64 {
        self.query.number(TASK, signature, MAX_KEYS)
    }

    #[inline(always)]
    fn record_of(&self, key: &Plain<'_>, start: usize) -> Option<Record<'a>> {
        Record::at(self.records.bytes, start).filter(|found| key.with_bytes(|key| key == found.key))
    }
}
