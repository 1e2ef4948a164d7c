//! How much memory a build may take.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::options::{LEAST_MEMORY, Options};
use crate::sys::memory::free_memory;

/// Set aside for the process itself, for batches, and for a caller's input buffers.
const RESERVED: u64 = 56 << 20;

/// The rows of the input may keep one part in this many of the budget in memory.
pub(crate) const ROWS_SHARE: u64 = 2;
/// The same for the rows that a layer bumps.
pub(crate) const BUMPED_SHARE: u64 = 16;
/// The same for a section of the file that waits for those before it.
pub(crate) const WAITING_SHARE: u64 = 32;
/// The same for the records of a map.
pub(crate) const RECORDS_SHARE: u64 = 8;

/// A 32-bit process can count on 1 GiB of addresses, whatever the machine has. It spills the rest.
fn within_addresses(bytes: u64) -> u64 {
    if cfg!(feature = "fs") && usize::BITS < 64 { bytes.min(1 << 30) } else { bytes }
}

/// The memory that is allowed if no one says: three quarters of what is free.
pub fn default_memory() -> u64 {
    within_addresses(free_memory().map_or(u64::MAX, |free| (free / 4 * 3).max(LEAST_MEMORY)))
}

pub(crate) struct Budget {
    /// Looked up only when a build grows large enough for it to matter.
    total: OnceLock<u64>,
    /// Whether the caller chose the total.
    is_chosen: bool,
    /// The part that is [set aside](Self::set_aside).
    aside: AtomicU64,
    temp_dir: Option<PathBuf>,
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            total: options.memory.map_or_else(OnceLock::new, OnceLock::from),
            is_chosen: options.memory.is_some(),
            aside: AtomicU64::new(0),
            // The process may change its folder during the build.
            temp_dir: options
                .temp_dir
                .as_ref()
                .map(|folder| std::path::absolute(folder).unwrap_or(folder.clone())),
        }
    }

    pub(crate) fn temp_dir(&self) -> Option<&Path> {
        self.temp_dir.as_deref()
    }

    /// The bytes that the stores and the solvers have between them.
    pub(crate) fn bytes(&self) -> u64 {
        self.whole().saturating_sub(self.aside.load(Ordering::Relaxed))
    }

    fn whole(&self) -> u64 {
        within_addresses(*self.total.get_or_init(default_memory)).saturating_sub(RESERVED)
    }

    /// Whether `bytes` are within one part in `share` of the budget.
    pub(crate) fn allows(&self, bytes: u64, share: u64) -> bool {
        self.has(bytes.saturating_mul(share).saturating_add(self.aside.load(Ordering::Relaxed)))
    }

    fn has(&self, bytes: u64) -> bool {
        // What fits in the least budget needs no look at the free memory.
        (self.total.get().is_none() && bytes <= LEAST_MEMORY - RESERVED) || bytes <= self.whole()
    }

    /// Gives `bytes`, in place of any earlier figure, to what cannot be spilled. Returns false if that is over
    /// half of a chosen budget, or if the machine cannot spare it.
    pub(crate) fn set_aside(&self, bytes: u64) -> bool {
        let rest = if self.is_chosen { bytes } else { bytes.min(LEAST_MEMORY / 2) };
        let fits = self.has(bytes + rest);
        if fits {
            self.aside.store(bytes, Ordering::Relaxed);
        }
        fits
    }
}
