//! The keys that `verify` must look at again.
//!
//! Under `--on-conflict first` or `last`, a row that disagrees with the file may be one that the build passed
//! over. If there are more such keys than memory holds, they are settled in rounds, in the order of their
//! hashes.

use std::collections::HashMap;

use retrieval::raw::Signature;

/// At most what a key takes, while the table grows.
const BYTES_PER_KEY: u64 = 114;

pub(super) struct Doubtful {
    /// For each key, the row that counts and whether it is right, once that row is known.
    pub(super) keys: HashMap<Signature, Option<(u64, bool)>>,
    most: usize,
    /// The hashes of this round. Those before have been settled, and those after are left for later.
    first: u64,
    last: u64,
}

fn hash(signature: Signature) -> u64 {
    signature.to_number() as u64
}

impl Doubtful {
    /// It takes up to `room` bytes.
    pub(super) fn new(room: u64) -> Self {
        let most = usize::try_from(room / BYTES_PER_KEY).unwrap_or(usize::MAX);
        Self { keys: HashMap::new(), most, first: 0, last: u64::MAX }
    }

    pub(super) fn covers(&self, signature: Signature) -> bool {
        (self.first..=self.last).contains(&hash(signature))
    }

    pub(super) fn add(&mut self, signature: Signature) {
        if self.covers(signature) {
            self.keys.insert(signature, None);
        }
        while self.keys.len() > self.most && self.first < self.last {
            self.last -= (self.last - self.first).div_ceil(8);
            self.keys.retain(|&signature, _| hash(signature) <= self.last);
        }
    }

    /// Forgets the keys of this round. Returns whether some were left for another.
    pub(super) fn next_round(&mut self) -> bool {
        self.keys.clear();
        let first = std::mem::replace(&mut self.last, u64::MAX).checked_add(1);
        first.map(|first| self.first = first).is_some()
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
        settled.sort_unstable();
        assert_eq!(settled, Vec::from_iter(0..100));
    }
}
