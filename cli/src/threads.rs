//! The threads that a command works on.

use anyhow::{Context, Result};
use fuse_core::workers::usual_size;
use rayon::ThreadPoolBuilder;
use retrieval::raw::most_threads;

use crate::messages::say;

/// Runs `work` on a pool of `threads` threads, or of one for each core, as far as `ulimit -v` leaves room for them.
/// If the system refuses to start them, the current thread does it all.
pub fn run<T: Send>(threads: Option<u16>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let wanted = threads.filter(|&threads| threads > 0).map_or_else(usual_size, usize::from);
    let pool =
        ThreadPoolBuilder::new().num_threads(wanted.min(most_threads())).build().or_else(|error| {
            say(&format!(
                "note: the threads cannot be started ({error}), so one does all the work"
            ));
            ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()
        });
    pool.context("cannot start the threads")?.install(work)
}
