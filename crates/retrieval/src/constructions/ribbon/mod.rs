//! Building ribbons. `fuse_core::ribbon` has the solver, and `fusefn_query::ribbon` the format.
//!
//! Skewed values get a [`code`], with a ribbon for each of its stages.

pub(super) mod build;
mod code;
pub(super) mod coding;
mod join;
mod shard;
mod stages;
mod written;
