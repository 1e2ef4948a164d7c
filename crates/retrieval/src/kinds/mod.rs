//! The kinds of structure. [`list`] names them, and each has a file with all that is true of it: its
//! [`facts`], its type, and its own methods.
//!
//! No other module asks which kind it is dealing with. It asks for the facts, and matches on those.

pub(crate) mod facts;
pub(crate) mod filter;
pub(crate) mod function;
pub(crate) mod index;
pub(crate) mod labels;
pub(crate) mod list;
pub(crate) mod map;
pub(crate) mod mphf;
pub(crate) mod numbers;
pub(crate) mod phf;
