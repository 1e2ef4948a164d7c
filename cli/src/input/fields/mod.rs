//! From the fields of a record, as text or typed, to its key and its value.

pub mod columns;
pub mod escapes;
pub mod key;
pub mod manner;
pub mod numbers;
pub mod records;
pub mod text;
pub mod typed;
pub mod value;
