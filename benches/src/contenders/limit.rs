//! What the machine allows.

use fuse_core::hints::{huge_vec, prefetch_far};

use rayon::prelude::*;
use retrieval::{Function, Options};

use super::{Built, Contender, Family, sum};
use crate::keys::Workload;
use crate::measure::on_threads;

/// How many keys ahead it prefetches. From 32 to 64 makes little difference.
const AHEAD: usize = 32;

/// The two lines of a key are as far apart as two neighbouring segments let them be.
const SEGMENT: usize = 1 << 13;

pub fn limits() -> Vec<Contender<u64>> {
    let limit = |name, parallel, build| Contender { name, family: Family::Limit, parallel, build };
    vec![
        limit("bare prefetched loop", false, bare_loop),
        limit("two separate halves", true, halves),
        limit("ten separate tenths", true, tenths),
    ]
}

/// Two builds that share nothing, each on one thread. A second thread can gain no more than it does
/// here, which is well below two where the cores of a virtual machine share a real one.
fn halves(work: &Workload<u64>) -> Built<u64> {
    let half = work.keys.len().div_ceil(2);
    let build = |half| on_threads(1, || size_of_function(half));
    // A rayon thread that waited for another pool would start on the other half meanwhile.
    let apart = |half| {
        std::thread::scope(|scope| scope.spawn(move || build(half)).join().expect("no panic"))
    };
    let bytes = work.keys.par_chunks(half).zip(work.values.par_chunks(half)).map(apart).sum();
    Built::new((), bytes, |(), _| 0)
}

/// Ten builds in turn, for the time a key that a tenth as many keys take in the same round.
fn tenths(work: &Workload<u64>) -> Built<u64> {
    let tenth = work.keys.len().div_ceil(10);
    let bytes = work.keys.chunks(tenth).zip(work.values.chunks(tenth)).map(size_of_function).sum();
    Built::new((), bytes, |(), _| 0)
}

fn size_of_function((keys, values): (&[u64], &[u8])) -> u64 {
    let function = Function::build_from_slices(Options::new(), keys, values);
    function.expect("the keys are distinct").info().bytes
}

/// Prefetches and reads two random lines for each key, as the paired layout does, and computes nearly
/// nothing.
fn bare_loop(work: &Workload<u64>) -> Built<u64> {
    let cells = (work.keys.len() * 107 / 100).max(4 * SEGMENT);
    let mut table = huge_vec(cells);
    table.resize(cells, 1u8);
    let spots = move |key: u64| {
        let first = (((key >> 32) * (cells - 2 * SEGMENT) as u64) >> 32) as usize;
        [first, first + SEGMENT + key as usize % SEGMENT]
    };
    let read = move |table: &Vec<u8>, key: &u64| {
        let [first, second] = spots(*key);
        u64::from(table[first] + table[second])
    };
    Built::batched(
        table,
        cells as u64,
        #[inline(always)]
        move |table, key| read(table, key),
        move |table, keys| {
            let fetch =
                |key: &u64| spots(*key).map(|spot| prefetch_far(table.as_ptr().wrapping_add(spot)));
            keys.iter().take(AHEAD).for_each(|key| _ = fetch(key));
            sum(keys.iter().enumerate().map(|(i, key)| {
                keys.get(i + AHEAD).map(fetch);
                read(table, key)
            }))
        },
    )
}
