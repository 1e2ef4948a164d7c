//! A built structure, which is the bytes of its file.
//!
//! `fusefn_query` checks the bytes and gives a view of them, and [`held`] keeps both together. [`any`] and
//! [`structure`] are the public types on top of that.

pub(crate) mod any;
pub(crate) mod bounds;
#[cfg(feature = "fs")]
pub(crate) mod files;
pub(crate) mod held;
#[cfg(feature = "fs")]
pub(crate) mod mapping;
#[cfg(feature = "fs")]
mod opening;
#[cfg(feature = "serde")]
mod serialize;
pub(crate) mod structure;
