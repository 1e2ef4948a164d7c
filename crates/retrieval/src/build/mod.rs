//! Building a file. Data flows one way, and none of these steps knows a construction:
//!
//! 1. [`intake`] is the way in for every route. It has [`rules`] check each key and value, and sign the key.
//! 2. [`collector`] stores the rows, and [`solving`] counts them. [`settings`] turns that count into a header.
//! 3. [`layers`] has the construction solve one layer after another.
//! 4. [`writer`] writes the sections that it makes, from front to back.
//!
//! [`map`] writes its records as they come, and has steps 3 and 4 make the perfect hash that finds them.
//! `distributed` does steps 2 and 3 on other machines for the first layers, and then joins step 3.

pub(crate) mod builder;
pub(crate) mod collector;
#[cfg(feature = "_spark")]
pub(crate) mod distributed;
pub(crate) mod intake;
mod layers;
mod map;
mod rules;
mod settings;
pub(crate) mod solving;
mod trailer;
mod writer;
