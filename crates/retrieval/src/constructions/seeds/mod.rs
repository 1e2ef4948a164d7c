//! Perfect hashes by seed search. `fuse_core::seeds` has the solver.
//!
//! A key reads the seed of its bucket, which gives it a slot. A bumped key gets a number from the later
//! layers. In a minimal perfect hash that number picks one of the *holes*, the slots that no key has. In
//! another it is added to the number of slots.

mod batch;
pub(super) mod build;
mod holes;
mod join;
pub(super) mod parameters;
pub(super) mod query;
mod table;
