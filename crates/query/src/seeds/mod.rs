//! Perfect hashes by seed search.
//!
//! A key reads the seed of its bucket, which gives it a slot. A bumped key gets a number from the later
//! layers. In a minimal perfect hash that number picks one of the *holes*, the slots that no key has. In
//! any other perfect hash it is added to the number of slots.

pub mod holes;
pub mod layers;
pub mod query;
pub mod shape;
pub mod table;
