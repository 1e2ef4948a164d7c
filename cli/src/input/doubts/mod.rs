//! Where a file could be read in another way, it is read in the usual one, and the user is told.
//!
//! Each doubt is a small check in a list. It names the cause, and the flag that gives the other reading. A
//! check must leave a clean file alone: a user who sees needless warnings stops reading them.

pub mod keys;
pub mod order;
pub mod start;
