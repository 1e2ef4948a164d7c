//! The one reader behind `build`, `verify` and `query --keys`. docs/input.md says what it accepts.
//!
//! Data flows one way:
//!
//! 1. [`source`] turns paths into streams, unpacked and decoded.
//! 2. [`formats`] works out the syntax of each, and has [`cutting`] make blocks of whole records.
//! 3. [`pipeline`] hands those to threads, which have the format split them into fields.
//! 4. [`fields`] turns the chosen fields into a key and a value.
//!
//! Along the way, [`doubts`] warn where a file could be read in another way.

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

pub use doubts::order::check as check_order;
pub use fields::key::parse_key;
pub use fields::typed::Texts;
pub use notes::Notes;
pub use options::InputOptions;
pub use pipeline::blanks::BlankWatch;
pub use pipeline::block::Block;
pub use pipeline::input::Input;
pub use pipeline::opening::has_signature;
pub use pipeline::parallel::Consumer;
pub use record::{Key, Record, Schema, Spelled, Value, Values};
pub use source::paths::Source;
