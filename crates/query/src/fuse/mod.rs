//! Bumped fuse graphs, which can do every task.
//!
//! A key has an *edge* of a few cells. A file has a plane of value bits, a plane of check bits, or
//! both, and the cells of an edge XOR to what the key must give. A perfect hash stores which of its
//! cells a key *owns*, and a minimal one then counts the owned cells before that one.

pub mod graph;
pub mod layers;
pub mod query;
pub mod ranks;
pub mod shape;
