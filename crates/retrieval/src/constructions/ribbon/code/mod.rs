//! A prefix code for skewed values, with only a few lengths.
//!
//! The values are put in order, the commonest first, and a value's place in that order is its *rank*. A
//! key is read in *stages*. Each appends a *digit* of some bits to the key's number so far. The lowest
//! numbers are *leaves*, and stand for the next ranks. The others go on, less the count of the leaves.
//!
//! That costs a key at least one bit. So where one rank has most of the keys, a stage may be a *filter* of
//! the other keys. What it turns away has that rank, and the rest goes on with its number unchanged.

mod digits;
mod form;
mod ranking;
mod search;
mod spread;

pub(crate) use digits::Digits;
pub(crate) use search::{MAX_STAGES, Terms, best};
pub(crate) use spread::Spread;

pub(crate) use form::{Code, Stage};
