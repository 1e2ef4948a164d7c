//! A prefix code for skewed values, with only a few lengths.
//!
//! The values are put in order, the commonest first, and a value's place in that order is its *symbol*. A
//! key is read in *stages*. Each appends a *digit* of some bits to the key's number so far. The lowest
//! numbers are *leaves*, and stand for the next symbols. The others go on, less the count of the leaves.
//!
//! That costs a key at least one bit. So where one symbol has most of the keys, a stage may be a *filter* of
//! the other keys. What it turns away has that symbol, and the rest goes on with its number unchanged.

mod alphabet;
mod digits;
mod form;
mod search;
mod spread;

pub(crate) use digits::Digits;
pub(crate) use search::{Terms, best};
pub(crate) use spread::Spread;

pub(crate) use form::{Code, Stage};
