//! The one reader behind `build`, `verify`, `query --keys`, `join` and `grep`. docs/input.md has its rules.
//!
//! Each folder uses only those above it:
//!
//! | folder | job |
//! |---|---|
//! | [`source`] | turns paths into streams, unpacked and decoded |
//! | [`fields`] | turns the chosen fields of a row into a key and a value |
//! | [`cutting`] | cuts a stream into blocks of whole records, and text into rows and fields |
//! | [`doubts`] | stops where a file could be read in two ways |
//! | [`formats`] | works out the syntax of a file, and parses its blocks |
//! | [`pipeline`] | opens one file after another, and hands the blocks to threads |

mod cutting;
mod doubts;
mod fields;
mod flags;
mod formats;
mod notes;
mod options;
mod pipeline;
mod record;
mod request;
mod source;

pub use cutting::dialect::Dialect;
pub use fields::key::parse_key;
pub use fields::manner::Manner;
pub use fields::typed::Texts;
pub use flags::{Column, Missing};
pub use formats::form::{Form, Table};
pub use notes::Notes;
pub use options::InputOptions;
pub use pipeline::block::Block;
pub use pipeline::opening::{Input, has_signature};
pub use pipeline::parallel::Consumer;
pub use record::{Gap, Key, Record, Row, Schema, Spelled, Value, Values};
pub use source::paths::{Source, check_order};
