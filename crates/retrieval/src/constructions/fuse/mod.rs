//! Building bumped fuse graphs. `fuse_core::fuse` has the solver, and `fusefn_query::fuse` the format.

pub(super) mod build;
pub(super) mod choice;
mod join;
mod ranker;
mod rules;
mod small_phf;
