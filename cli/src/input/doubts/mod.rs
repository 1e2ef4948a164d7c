//! Where a file could be read in two ways, the reader stops, and names the flag for each.
//!
//! A doubt is about the file as a whole, so it looks at a sample of the first rows, or at the last row. It must
//! leave a clean file alone: one `#` or `"` among the tokens of a vocabulary is a key.

pub mod ending;
pub mod header;
pub mod shape;
pub mod structure;
pub mod text;
