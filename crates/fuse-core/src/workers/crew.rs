//! The threads that work together: the calling thread, and helpers from a rayon pool.
//!
//! The caller never waits for a helper that has not started, and runs no other job of the pool while it waits.
//! Rayon's own `join` does both. Under that, a build that holds a lock can wait for ever on pool threads that
//! want the lock, or pick up such a job itself.

#![cfg_attr(feature = "parallel", allow(unsafe_code))]

use std::io;

/// How many threads work, and where the helpers come from.
#[derive(Clone, Copy, Debug)]
pub struct Crew {
    /// The number of threads, with the calling thread.
    size: usize,
    /// If not, the helpers are threads of the current rayon pool.
    has_own_threads: bool,
}

impl Crew {
    /// The calling thread by itself.
    pub const ALONE: Self = Self { size: 1, has_own_threads: false };

    /// The helpers are started for each run, and have ended when it returns.
    pub fn of_own(size: usize) -> Self {
        let size = if cfg!(feature = "parallel") { size.max(1) } else { 1 };
        Self { size, has_own_threads: true }
    }

    /// Up to `most` threads of the current rayon pool. Fails if that is the global pool, and it cannot start.
    pub fn of_current_pool(most: usize) -> io::Result<Self> {
        #[cfg(feature = "parallel")]
        if !cfg!(target_family = "wasm") {
            if rayon::current_thread_index().is_none() {
                // The global pool would start all of its threads.
                if most < usual_size() {
                    return Ok(Self::of_own(most));
                }
                pool::start_global()?;
            }
            return Ok(
                Self { size: rayon::current_num_threads(), ..Self::ALONE }.at_most(most as u64)
            );
        }
        Ok(Self::ALONE.at_most(most as u64))
    }

    /// The number of threads.
    pub fn size(self) -> usize {
        self.size
    }

    /// This crew with at most `most` threads, and at least one.
    pub fn at_most(self, most: u64) -> Self {
        Self { size: most.clamp(1, self.size as u64) as usize, ..self }
    }

    /// Calls `work` on this thread, and on each helper that is free before that call returns. `work` must not panic.
    pub(super) fn share(self, work: &(dyn Fn() + Sync)) -> io::Result<()> {
        match (self.size - 1, self.has_own_threads) {
            #[cfg(feature = "parallel")]
            (helpers @ 1.., true) => pool::share_with_own(helpers, work)?,
            #[cfg(feature = "parallel")]
            (helpers @ 1.., false) => pool::share(helpers, rayon::spawn, work),
            _ => work(),
        }
        Ok(())
    }
}

/// The number of threads that rayon starts by default: one for each core, unless its variable says otherwise.
pub fn usual_size() -> usize {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

#[cfg(feature = "parallel")]
mod pool {
    use std::error::Error;
    use std::io;
    use std::sync::{Arc, OnceLock, PoisonError, RwLock};

    use rayon::{ThreadBuilder, ThreadPoolBuilder};

    type Work<'a> = &'a (dyn Fn() + Sync);

    fn refusal(cause: impl std::fmt::Display) -> io::Error {
        io::Error::other(format!("cannot start the threads: {cause}"))
    }

    /// Rayon would start its global pool on first use, and panic if it could not.
    pub(super) fn start_global() -> io::Result<()> {
        static FAILURE: OnceLock<Option<String>> = OnceLock::new();
        // An error without a source only says that the pool is running already.
        let start =
            || ThreadPoolBuilder::new().build_global().err()?.source().map(ToString::to_string);
        FAILURE.get_or_init(start).as_ref().map_or(Ok(()), |cause| Err(refusal(cause)))
    }

    pub(super) fn share_with_own(helpers: usize, work: Work<'_>) -> io::Result<()> {
        let mut started = Vec::new();
        let start = |thread: ThreadBuilder| {
            std::thread::Builder::new().spawn(|| thread.run()).map(|handle| started.push(handle))
        };
        let pool = ThreadPoolBuilder::new().num_threads(helpers).spawn_handler(start).build();
        let outcome = pool.map(|pool| share(helpers, |job| pool.spawn(job), work));
        // The pool has been dropped, which tells its threads to end. After that the process may `fork`.
        started.into_iter().for_each(|thread| _ = thread.join());
        outcome.map_err(refusal)
    }

    /// Work that helpers may join in. Each holds the lock for reading while it does.
    struct Offer(Arc<RwLock<Option<Work<'static>>>>);

    impl Drop for Offer {
        /// Waits for the helpers that have started, and turns the others away.
        fn drop(&mut self) {
            *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
        }
    }

    pub(super) fn share(helpers: usize, spawn: impl Fn(Box<dyn FnOnce() + Send>), work: Work<'_>) {
        // SAFETY: only the lifetime changes. A helper uses the reference only while it holds the lock, and `offer`
        // takes the reference away under that lock before this function returns or unwinds.
        let lent = unsafe { std::mem::transmute::<Work<'_>, Work<'static>>(work) };
        let offer = Offer(Arc::new(RwLock::new(Some(lent))));
        for _ in 0..helpers {
            let offered = offer.0.clone();
            spawn(Box::new(move || {
                if let Ok(Some(work)) = offered.try_read().as_deref() {
                    work();
                }
            }));
        }
        work();
    }
}
