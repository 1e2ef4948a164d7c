//! Hypergraphs, and the linear-time peeling that solves XOR systems on them.
//!
//! A [`Hypergraph`] is a number of *cells* and a list of *edges*, each a set of cells. Peeling
//! takes away, again and again, an edge that is alone in one of its cells. What cannot be taken
//! away is the [`Core`]. [`Peeling::solve`] solves the XOR equations of both parts.
//!
//! ```
//! use fuse_core::Hypergraph;
//!
//! // The fuse graph F(n, k, c, l) of Dietzfelbinger and Walzer.
//! let graph = Hypergraph::fuse(2000, 3, 0.87, 50, 1)?;
//! let values: Vec<u64> = (0..graph.edge_count() as u64).collect();
//! let cells = graph.peel().solve(&values)?;
//! assert_eq!(graph.edge(7).iter().fold(0, |sum, &cell| sum ^ cells[cell as usize]), 7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! If you have hashes in place of edges, [`FuseTable`] draws the edges itself, and is several times quicker.
//! [`Hypergraph::orient`] solves the related problem of cuckoo hashing, and [`thresholds`] computes how
//! many edges either can take.
//!
//! This crate knows nothing of keys or files. For those, see `fusefn-retrieval`.

mod elimination;
mod error;
mod generate;
mod graph;
mod orientation;
mod peeling;
mod table;
pub mod thresholds;
mod xor;

// Shared with the other fusefn crates, which pin this one's version. Not a stable interface.
#[doc(hidden)]
pub mod fuse;
#[doc(hidden)]
pub mod hints;
#[doc(hidden)]
pub mod peeler;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod ribbon;
#[doc(hidden)]
pub mod seeds;
#[doc(hidden)]
pub mod walk;
#[doc(hidden)]
pub mod workers;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use error::Error;
pub use graph::Hypergraph;
pub use orientation::{Orientation, Overfull, Strategy};
pub use peeling::{Core, Peeled, Peeling};
pub use table::FuseTable;
pub use xor::Xor;
