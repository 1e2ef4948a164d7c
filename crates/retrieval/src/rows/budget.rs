//! What a build may take: memory, threads and temporary files.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fuse_core::workers::{Crew, usual_size};

use crate::error::{Error, ErrorKind};
use crate::options::{LEAST_MEMORY, Options};
use crate::sys::memory::{free_memory, most_threads};
use crate::sys::temporary;

/// Set aside for the process itself, for batches, and for a caller's input buffers.
const RESERVED: u64 = 56 << 20;
/// The stores and the solvers get at least this, however little is free.
const LEAST_SHARED: u64 = 40 << 20;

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
    within_addresses(
        free_memory().map_or(u64::MAX, |free| (free / 4 * 3).max(RESERVED + LEAST_SHARED)),
    )
}

pub(crate) struct Budget {
    /// Looked up only when a build grows large enough for it to matter.
    total: OnceLock<u64>,
    /// Whether the caller chose the total.
    is_chosen: bool,
    /// The part that is [set aside](Self::set_aside).
    aside: AtomicU64,
    threads: Option<usize>,
    crew: OnceLock<Crew>,
    /// The folder for temporary files. Unless the caller chose it, it is found when the first one is needed.
    folder: OnceLock<PathBuf>,
    suggested_folder: OnceLock<PathBuf>,
    is_cancelled: AtomicBool,
}

impl Budget {
    pub(crate) fn new(options: &Options) -> Self {
        // The process may change its folder during the build.
        let absolute = |folder: &PathBuf| std::path::absolute(folder).unwrap_or(folder.clone());
        Self {
            total: options.memory.map_or_else(OnceLock::new, OnceLock::from),
            is_chosen: options.memory.is_some(),
            aside: AtomicU64::new(0),
            threads: options.threads,
            crew: OnceLock::new(),
            folder: options
                .temp_dir
                .as_ref()
                .map(absolute)
                .map_or_else(OnceLock::new, OnceLock::from),
            suggested_folder: OnceLock::new(),
            is_cancelled: AtomicBool::new(false),
        }
    }

    /// The threads for some jobs. For one job, no pool is even started.
    pub(crate) fn crew(&self, jobs: u64) -> io::Result<Crew> {
        let crew = match (self.crew.get(), self.threads) {
            _ if jobs <= 1 => return Ok(Crew::ALONE),
            (Some(&crew), _) => crew,
            (None, None) => Crew::of_current_pool(most_threads())?,
            (None, Some(0)) => Crew::of_own(usual_size().min(most_threads())),
            (None, Some(threads)) => Crew::of_own(threads.min(most_threads())),
        };
        Ok(self.crew.get_or_init(|| crew).at_most(jobs))
    }

    pub(crate) fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            Err(ErrorKind::Cancelled.into())
        } else {
            Ok(())
        }
    }

    #[cfg(feature = "fs")]
    pub(crate) fn suggest_folder(&self, folder: &Path) {
        self.suggested_folder.get_or_init(|| folder.into());
    }

    /// A new temporary file.
    pub(crate) fn temporary(&self) -> Result<File, Error> {
        if self.folder.get().is_none() {
            let found =
                temporary::folder_on_disk(self.suggested_folder.get().map(PathBuf::as_path))?;
            self.folder.get_or_init(|| found);
        }
        temporary::create(self.folder()).map_err(|error| self.explain(error))
    }

    /// Says that an error is about one of those files, and names their folder.
    pub(crate) fn explain(&self, error: io::Error) -> Error {
        temporary::explain(self.folder(), &error)
    }

    fn folder(&self) -> &Path {
        self.folder.get().expect("a temporary file has been asked for")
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
        // What fits in any budget needs no look at the free memory.
        (self.total.get().is_none() && bytes <= LEAST_SHARED) || bytes <= self.whole()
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
