//! [`CuckooMap`], its options and its iterators.
//!
//! ```
//! use retrieval::cuckoo::{CuckooMap, CuckooOptions};
//!
//! let mut legs = CuckooMap::with_options(CuckooOptions::new().choices(3))?;
//! legs.insert("ant", 6);
//! # Ok::<(), retrieval::Error>(())
//! ```

mod buckets;
mod iter;
mod map;
mod options;
mod table;
mod traits;

pub use iter::{IntoIter, Iter, IterMut};
pub use map::CuckooMap;
pub use options::{CuckooOptions, Eviction};
