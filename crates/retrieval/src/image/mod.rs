//! A built structure, which is the bytes of its file.
//!
//! [`views`] checks the bytes and points into them, and [`held`] keeps both together. [`any`] and
//! [`structure`] are the public types on top of that.

pub(crate) mod any;
mod exact;
#[cfg(feature = "fs")]
pub(crate) mod files;
pub(crate) mod held;
#[cfg(feature = "fs")]
pub(crate) mod mapping;
#[cfg(feature = "fs")]
mod opening;
pub(crate) mod outline;
#[cfg(feature = "serde")]
mod serialize;
pub(crate) mod structure;
pub(crate) mod views;
