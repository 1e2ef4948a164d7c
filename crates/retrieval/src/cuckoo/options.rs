use fuse_core::thresholds::orientability;
use fuse_core::walk::Walk;

use super::buckets::MOST_SLOTS;
use crate::error::Error;

/// No table is filled beyond this, nor closer than `MARGIN` to its threshold, where walks get long.
const FULLEST: f64 = 0.98;
const MARGIN: f64 = 0.006;

/// How a [`CuckooMap`](crate::CuckooMap) makes room when all of a key's buckets are full.
///
/// ```
/// use retrieval::cuckoo::{CuckooOptions, Eviction};
///
/// let options = CuckooOptions::new().eviction(Eviction::LocalSearch);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Eviction {
    /// Evicts from the bucket that seems nearest to one with room.
    LocalSearch,
    /// Evicts from a random bucket. It makes more moves, but each costs less, so it is the quicker.
    #[default]
    RandomWalk,
}

/// The shape of a [`CuckooMap`](crate::CuckooMap). By default a key has two buckets of eight slots.
///
/// A map fills 98% of its slots before it grows, or a little less than the
/// [threshold](fuse_core::thresholds::orientability) if that is lower. All shapes reach 97% but two
/// choices with fewer than four slots, and three choices with one.
///
/// ```
/// use retrieval::cuckoo::{CuckooMap, CuckooOptions};
///
/// let mut legs = CuckooMap::with_options(CuckooOptions::new().choices(3).bucket_size(2))?;
/// legs.insert("ant", 6);
/// # Ok::<(), retrieval::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct CuckooOptions {
    choices: usize,
    bucket_size: usize,
    eviction: Eviction,
}

impl Default for CuckooOptions {
    fn default() -> Self {
        Self {
            choices: Shape::DEFAULT.choices,
            bucket_size: MOST_SLOTS,
            eviction: Eviction::default(),
        }
    }
}

impl CuckooOptions {
    /// The defaults.
    ///
    /// ```
    /// use retrieval::cuckoo::{CuckooMap, CuckooOptions};
    ///
    /// let mut legs = CuckooMap::with_options(CuckooOptions::new())?;
    /// legs.insert("ant", 6);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of buckets that a key may be in, from 2 to 7. A lookup that fails reads them all.
    ///
    /// ```
    /// let options = retrieval::cuckoo::CuckooOptions::new().choices(4);
    /// ```
    pub fn choices(self, choices: usize) -> Self {
        Self { choices, ..self }
    }

    /// The number of slots in a bucket, from 1 to 8.
    ///
    /// ```
    /// let options = retrieval::cuckoo::CuckooOptions::new().bucket_size(4);
    /// ```
    pub fn bucket_size(self, bucket_size: usize) -> Self {
        Self { bucket_size, ..self }
    }

    /// How to make room.
    ///
    /// ```
    /// use retrieval::cuckoo::{CuckooMap, CuckooOptions, Eviction};
    ///
    /// let mut legs = CuckooMap::with_options(CuckooOptions::new().eviction(Eviction::LocalSearch))?;
    /// legs.insert("ant", 6);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn eviction(self, eviction: Eviction) -> Self {
        Self { eviction, ..self }
    }

    pub(super) fn resolve(self) -> Result<Shape, Error> {
        let Self { choices, bucket_size, eviction } = self;
        let threshold = orientability(choices, bucket_size)
            .ok()
            .filter(|_| choices <= 7 && bucket_size <= MOST_SLOTS)
            .ok_or_else(|| Error::options("a key has 2 to 7 choices, and a bucket 1 to 8 slots"))?;
        let walk = match eviction {
            Eviction::LocalSearch => Walk::LocalSearch,
            Eviction::RandomWalk => Walk::Random,
        };
        let load = FULLEST.min(threshold / bucket_size as f64 - MARGIN);
        Ok(Shape { choices, bucket_size, walk, load })
    }
}

/// Options that have been checked.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) choices: usize,
    pub(super) bucket_size: usize,
    pub(super) walk: Walk,
    load: f64,
}

impl Shape {
    pub(super) const DEFAULT: Self =
        Self { choices: 2, bucket_size: MOST_SLOTS, walk: Walk::Random, load: FULLEST };

    /// The entries that so many buckets take before the map grows.
    pub(super) fn capacity(&self, buckets: usize) -> usize {
        (buckets as f64 * self.bucket_size as f64 * self.load).ceil() as usize
    }

    /// Enough buckets for so many entries.
    pub(super) fn buckets(&self, entries: usize) -> usize {
        (entries as f64 / self.load / self.bucket_size as f64).ceil() as usize
    }
}
