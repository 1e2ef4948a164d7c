//! Sharing numbered jobs among the threads of a [`Crew`]. Without the `parallel` feature, the calling thread
//! does them all.

mod crew;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub use self::crew::{Crew, usual_size};

/// Locks a mutex even if its last holder panicked. That panic reaches the caller of [`run`], so
/// the other threads need not add their own.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs jobs `0..jobs`, which are taken up in order. Each worker makes one `scratch` value for all of
/// its jobs. The error, if any, comes from the lowest job that fails.
pub fn run<S, E: Send + From<io::Error>>(
    jobs: u64,
    crew: Crew,
    scratch: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, u64) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let next = AtomicU64::new(0);
    let work = || {
        let mut scratch = scratch();
        let mut taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < jobs);
        taken.find_map(|index| job(&mut scratch, index).err().map(|error| (index, error)))
    };
    let failures = Mutex::new(Vec::new());
    crew.at_most(jobs).share(&|| {
        if let Some(failure) = catch_unwind(AssertUnwindSafe(work)).transpose() {
            next.store(jobs, Ordering::Relaxed);
            lock(&failures).push(failure);
        }
    })?;
    let failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter();
    let errors = failures.map(|failure| failure.unwrap_or_else(|panic| resume_unwind(panic)));
    errors.min_by_key(|&(index, _)| index).map_or(Ok(()), |(_, error)| Err(error))
}

/// As [`run`], but after each job its worker waits for the jobs before it, and then gives its scratch
/// value to `sink`. So the sink sees the results in order, and none after a failure.
///
/// Neither `job` nor `sink` may run rayon jobs: a worker that waits for its turn relies on the
/// workers before it to keep going.
pub fn run_in_order<S, E: Send + From<io::Error>>(
    jobs: u64,
    crew: Crew,
    scratch: impl Fn() -> S + Sync,
    job: impl Fn(&mut S, u64) -> Result<(), E> + Sync,
    sink: impl FnMut(&mut S) -> Result<(), E> + Send,
) -> Result<(), E> {
    let (turns, sink) = (Turns::default(), Mutex::new(sink));
    run(jobs, crew, scratch, |scratch, index| {
        let mut turn = Turn { turns: &turns, index, succeeded: false };
        job(scratch, index)?;
        if turn.wait() {
            lock(&sink)(scratch)?;
            turn.succeeded = true;
        }
        Ok(())
    })
}

#[derive(Default)]
struct Turns {
    /// The job whose turn it is at the sink, or [`FAILED`].
    next: Mutex<u64>,
    changed: Condvar,
}

const FAILED: u64 = u64::MAX;

/// One job's place in line. Dropping it lets the next job go on or, after an error or a panic, wakes
/// every waiting worker so that it can stop.
struct Turn<'a> {
    turns: &'a Turns,
    index: u64,
    succeeded: bool,
}

impl Turn<'_> {
    /// Waits for the turn. Returns false if another job has failed.
    fn wait(&self) -> bool {
        let next = self.turns.changed.wait_while(lock(&self.turns.next), |next| *next < self.index);
        *next.unwrap_or_else(PoisonError::into_inner) == self.index
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut next = lock(&self.turns.next);
        *next = (*next).max(if self.succeeded { self.index + 1 } else { FAILED });
        self.turns.changed.notify_all();
    }
}
