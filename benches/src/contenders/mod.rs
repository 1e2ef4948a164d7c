//! The structures that are measured, each behind the same two functions.

mod compressed;
mod limit;
mod ours;
mod peers;

use std::sync::Arc;

use crate::keys::Workload;

pub use compressed::compressed;
pub use limit::limits;
pub use ours::ready;
pub use peers::PeerKey;

/// How many keys a batched query gets at a time.
const BATCH: usize = 4096;

/// What the answers mean, and so how they are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// The value of the key.
    Function,
    /// One for each key of the set, from 8-bit fingerprints.
    Filter,
    /// Some number of the key's own.
    Numbering,
    /// Nothing: it only reads memory.
    Limit,
}

pub struct Contender<K> {
    pub name: &'static str,
    pub family: Family,
    /// Whether a second thread can help it to build.
    pub parallel: bool,
    /// Builds on the current rayon pool.
    pub build: fn(&Workload<K>) -> Built<K>,
}

/// Answers all of the keys, and returns the sum of the answers.
pub type Query<K> = Box<dyn Fn(&[K]) -> u64 + Send>;

pub struct Built<K> {
    pub bytes: u64,
    pub single: Query<K>,
    pub batch: Option<Query<K>>,
}

impl<K> Built<K> {
    fn new<T: Send + Sync + 'static>(
        structure: T,
        bytes: u64,
        get: impl Fn(&T, &K) -> u64 + Copy + Send + 'static,
    ) -> Self {
        let single = move |keys: &[K]| each(&structure, keys, get);
        Self { bytes, single: Box::new(single), batch: None }
    }

    /// `batch` returns the sum of the answers to a few thousand keys.
    fn batched<T: Send + Sync + 'static>(
        structure: T,
        bytes: u64,
        get: impl Fn(&T, &K) -> u64 + Copy + Send + 'static,
        batch: impl Fn(&T, &[K]) -> u64 + Send + 'static,
    ) -> Self {
        let structure = Arc::new(structure);
        let shared = structure.clone();
        Self {
            bytes,
            single: Box::new(move |keys| each(&*structure, keys, get)),
            batch: Some(Box::new(move |keys| {
                sum(keys.chunks(BATCH).map(|keys| batch(&shared, keys)))
            })),
        }
    }
}

fn sum(answers: impl Iterator<Item = u64>) -> u64 {
    answers.fold(0, u64::wrapping_add)
}

/// The loop that a caller would write, in a function of its own for every contender alike. Each `get`
/// is marked to be inlined, or the compiler would leave some contenders a call that no user has.
#[inline(never)]
fn each<T, K>(structure: &T, keys: &[K], get: impl Fn(&T, &K) -> u64) -> u64 {
    let mut sum = 0u64;
    for key in keys {
        sum = sum.wrapping_add(get(structure, key));
    }
    sum
}

/// Static functions of 8-bit values, and filters of 8-bit fingerprints.
pub fn functions<K: PeerKey>() -> Vec<Contender<K>> {
    ours::functions().into_iter().chain(K::functions()).collect()
}

/// Perfect hashes.
pub fn numberings<K: PeerKey>() -> Vec<Contender<K>> {
    ours::numberings().into_iter().chain(K::numberings()).collect()
}

/// Other widths, and what else fusefn builds.
pub fn others<K: PeerKey>() -> Vec<Contender<K>> {
    ours::others().into_iter().chain(K::others()).collect()
}
