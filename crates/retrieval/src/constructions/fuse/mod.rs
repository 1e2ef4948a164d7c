//! Bumped fuse graphs, which can do every task. `fuse_core::fuse` has the solver.
//!
//! A key has an *edge* of a few cells. A file has a plane of value bits, a plane of check bits, or
//! both, and the cells of an edge XOR to what the key must give. A perfect hash stores which of its
//! cells a key *owns*, and a minimal one then counts the owned cells before that.

mod batch;
pub(super) mod build;
pub(super) mod choice;
mod first_layer;
pub(super) mod inlined;
mod join;
pub(super) mod parameters;
pub(super) mod query;
mod ranker;
mod ranks;
mod rules;
mod small_phf;
