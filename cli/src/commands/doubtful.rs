//! The keys that `verify` must look at again.
//!
//! Under `--on-conflict first` or `last`, a row that disagrees with the file may be one that the build passed
//! over. If there are more such keys than memory holds, they are settled in rounds, in the order of their
//! signatures.

use std::collections::BTreeMap;

use retrieval::raw::Signature;

/// At most what a key takes in the tree, whose nodes may be half empty.
const BYTES_PER_KEY: u64 = 96;

pub(super) struct Doubtful {
    /// For each key, the row that counts and whether it is right, once that row is known.
    pub(super) keys: BTreeMap<Signature, Option<(u64, bool)>>,
    most: usize,
    /// Earlier signatures have been settled.
    first: Signature,
    /// From this one on, they are left for the next round.
    end: Option<Signature>,
}

impl Doubtful {
    /// It takes up to `room` bytes.
    pub(super) fn new(room: u64) -> Self {
        let most = usize::try_from(room / BYTES_PER_KEY).unwrap_or(usize::MAX).max(1);
        Self { keys: BTreeMap::new(), most, first: Signature::default(), end: None }
    }

    pub(super) fn add(&mut self, signature: Signature) {
        if signature >= self.first && self.end.is_none_or(|end| signature < end) {
            self.keys.insert(signature, None);
            if self.keys.len() > self.most {
                self.end = self.keys.pop_last().map(|(last, _)| last);
            }
        }
    }

    /// Forgets the keys of this round. Returns whether some were left for another.
    pub(super) fn next_round(&mut self) -> bool {
        self.keys.clear();
        self.end.take().map(|end| self.first = end).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_is_in_one_round() {
        let all = Vec::from_iter((0..500).map(|at| Signature::from_number(at * 37 % 100)));
        let (mut doubtful, mut settled) = (Doubtful::new(7 * BYTES_PER_KEY), Vec::new());
        loop {
            all.iter().for_each(|&signature| doubtful.add(signature));
            assert!(doubtful.keys.len() <= 7);
            settled.extend(doubtful.keys.keys().map(|signature| signature.to_number()));
            if !doubtful.next_round() {
                break;
            }
        }
        assert_eq!(settled, Vec::from_iter(0..100));
    }
}
