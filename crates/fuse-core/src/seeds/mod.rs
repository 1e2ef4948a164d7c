//! Perfect hashing by seed search, after PHast (Beling and Sanders) and PHastR (Vigna).
//!
//! A hash picks a *bucket* of a few keys. Each bucket may use a *span* of slots, and the spans overlap and
//! move right with the bucket's number. The bucket's *seed* picks a *pattern*, which gives each key a place
//! in the span, and one of 64 *turns*, which moves all of them round it. Seed 0 bumps the bucket.
//!
//! The slots are thought of as a grid of a few *rows*, filled one *column* after another. A span has 64
//! columns, and a turn moves a key by one. So a word of bits tells which turns are free for a key.

mod grid;
mod search;
mod sweep;
mod tuning;

pub use fearless_simd::Level;
pub use fusefn_query::seeds::shape::{Setting, Shape, Width};
pub use search::Entry;
pub use sweep::Sweep;
pub use tuning::{Aim, Plan, Strategy};
