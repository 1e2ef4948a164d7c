//! Bumped fuse graphs: a solver that succeeds for every set of hashes.
//!
//! The cells of a layer are cut into segments. A hash picks the segment in which its edge starts,
//! and a few cells in that segment and the next ones. Such a segment is called a *start*: every
//! segment is one, but for the last few.
//!
//! A [`Plan`] sizes a layer and cuts it into stretches. A [`Solver`] sweeps one stretch, and hands
//! back its cells, a threshold for each start, and the entries that it bumped. The caller rehashes
//! those into the next layer.

mod assign;
mod equation;
mod plan;
mod rescue;
mod setting;
mod solver;
mod sweep;
mod tuning;
mod window;

pub use equation::{Cell, Entry, Rule, Xor};
pub use fusefn_query::fuse::shape::{BUMP_ALL, EdgeLayout, Shape};
pub use plan::{Ending, Plan};
pub use setting::Setting;
pub use solver::{Slices, Solved, Solver, Source};
pub use window::Window;
