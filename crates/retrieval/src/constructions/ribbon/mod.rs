//! The smallest functions and filters. `fuse_core::ribbon` has the solver.
//!
//! A *ribbon* gives each of its keys a few bits, and has up to four layers. The keys are split by hash into
//! *shards*, each with ribbons of its own: one for the check bits, and one for the values. Skewed values
//! take a [`code`] instead, with a ribbon for each of its stages.

mod batch;
pub(super) mod build;
mod code;
pub(super) mod coding;
mod directory;
mod join;
pub(super) mod parameters;
pub(super) mod query;
mod ribbons;
mod shard;
mod stages;
mod written;
