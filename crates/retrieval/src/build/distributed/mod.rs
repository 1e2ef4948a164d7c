//! A build whose stretches are solved on other machines, and which gives the same bytes.
//!
//! The caller moves the data. It has [`signing`] gather rows into [`run`]s, splits their bytes among the
//! stretches, has a [`recipe`] solve those, and does the same for the rows that they bump. When few are
//! left, it streams the solved parts into the file. Every step is a pure function of its rows.

pub(crate) mod packed;
pub(crate) mod recipe;
pub(crate) mod run;
pub(crate) mod signing;
mod sort;
mod wire;
