//! What the library needs of the machine: aligned bytes, processor features, files and free memory.

pub(crate) mod bytes;
mod cgroup;
pub(crate) mod cpu;
#[cfg(feature = "fs")]
pub(crate) mod destination;
pub(crate) mod memory;
pub(crate) mod temporary;
