//! Bumped ribbons: the smallest functions and filters.
//!
//! A key's value is the XOR of its *band*: a random half of a short run of cells, from its *start* on. A *ribbon*
//! gives each of its keys a few bits in that way, and has up to four layers. The keys are split by hash into *shards*,
//! each with ribbons of its own: one for the check bits, and one for the values. Skewed values take a code instead,
//! with a ribbon for each of its [`stages`].

pub mod band;
pub mod directory;
pub mod query;
pub mod read;
pub mod ribbons;
pub mod shape;
pub mod sizes;
pub mod stages;
