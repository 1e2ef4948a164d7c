//! Signed rows on their way from the caller to a solver. None of this knows a construction.
//!
//! 1. [`batch`]: rows in the order of the input.
//! 2. [`store`]: all batches, as [`piece`]s sorted by the top bits of the hash. Beyond the [`budget`],
//!    they [`spill`] to disk.
//! 3. [`census`]: the count of distinct keys, by which the layers are sized. The [`sieve`] finds repeats.
//! 4. [`feed`]: the distinct rows, a range of hashes at a time.

pub(crate) mod batch;
pub(crate) mod budget;
pub(crate) mod census;
pub(crate) mod feed;
pub(crate) mod interner;
pub(crate) mod piece;
pub(crate) mod renumbering;
pub(crate) mod sieve;
mod spill;
pub(crate) mod store;
