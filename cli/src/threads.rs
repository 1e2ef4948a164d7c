//! The threads that a command works on.

use anyhow::{Context, Result};
use rayon::ThreadPoolBuilder;

use crate::messages::say;

/// Runs `work` on a pool of so many threads, or of one for each core. If the system refuses to start them,
/// the current thread does it all.
pub fn run<T: Send>(threads: Option<u16>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).into()).build().or_else(
        |error| {
            say(&format!(
                "note: the threads cannot be started ({error}), so one does all the work"
            ));
            ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()
        },
    );
    pool.context("cannot start the threads")?.install(work)
}
