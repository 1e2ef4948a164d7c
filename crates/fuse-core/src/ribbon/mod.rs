//! Bumped ribbon retrieval, after Dillinger, Hübschle-Schneider, Sanders and Walzer.
//!
//! A key's equation says that the XOR of some cells is its value. Those cells are its *band*: a random
//! half of a short run of cells, from its *start* on. Such a system can be solved by elimination in linear
//! time. There are a few more keys than cells, and each *bucket* of starts has a *threshold* that bumps its
//! leftmost keys. So next to no cell stays unused.

mod eliminate;

pub use eliminate::Solver;
pub use fusefn_query::ribbon::band::Band;
pub use fusefn_query::ribbon::shape::Shape;
