//! [`FrozenMap`] and [`FrozenSet`]: tables in memory whose keys are fixed, and their iterators.
//!
//! ```
//! use retrieval::{FrozenMap, FrozenSet};
//!
//! let legs = FrozenMap::from([("ant", 6), ("spider", 8)]);
//! let insects: FrozenSet<_> = legs.iter().filter(|(_, legs)| **legs == 6).map(|(name, _)| *name).collect();
//! assert!(insects.contains("ant"));
//! ```

mod iter;
mod map;
#[cfg(feature = "serde")]
mod serialize;
mod set;
mod table;

pub use iter::{Iter, IterMut};
pub use map::FrozenMap;
pub use set::FrozenSet;
