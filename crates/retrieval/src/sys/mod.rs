//! What the library needs of the machine: aligned bytes, files and free memory.

pub(crate) mod bytes;
mod cgroup;
#[cfg(feature = "fs")]
pub(crate) mod destination;
pub(crate) mod memory;
pub(crate) mod temporary;
