//! The parts of the file format that all constructions share. docs/format.md describes it.

pub(crate) mod header;
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod legend;
pub(crate) mod pack;
pub(crate) mod plane;
pub(crate) mod records;
pub(crate) mod sections;
