//! Building perfect hashes by seed search. `fuse_core::seeds` has the solver, and `fusefn_query::seeds` the format.

pub(super) mod build;
mod holes;
mod join;
