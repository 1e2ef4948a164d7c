//! The parts of the file format that all constructions share. docs/format.md describes it.

pub mod columns;
pub mod header;
pub mod labels;
pub mod layout;
pub mod list;
pub mod plane;
pub mod records;
pub mod sections;
pub mod trailer;
