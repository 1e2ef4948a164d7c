//! Building among the caller's own rayon jobs.

use std::sync::{Mutex, OnceLock, mpsc};
use std::time::Duration;

use rayon::prelude::*;
use retrieval::{Filter, Function, Options};

use crate::{on_threads, sequence};

/// Enough for the build to share its work.
const KEYS: usize = 1_200_000;

/// Runs the job many times on a pool of eight threads. A hang fails the test, and leaves its threads behind.
fn finishes(job: impl Fn(u64) + Send + Sync + 'static) {
    let (done, wait) = mpsc::channel();
    std::thread::spawn(move || {
        on_threads(8, || (0..64).into_par_iter().for_each(&job));
        done.send(())
    });
    wait.recv_timeout(Duration::from_secs(600)).unwrap();
}

#[test]
fn a_build_in_a_once_lock_ends() {
    let (keys, built) = (sequence(KEYS), OnceLock::new());
    finishes(move |key| {
        let build = || Function::build_from_slices(Options::new(), &keys, &keys).unwrap();
        assert_eq!(built.get_or_init(build).get(key), key);
    });
}

#[test]
fn builds_under_a_mutex_end() {
    let keys = Mutex::new(sequence(KEYS));
    finishes(move |key| {
        let keys = keys.lock().unwrap();
        if key % 24 == 0 {
            assert!(Filter::build_from_slice(Options::new(), &keys).unwrap().contains(key));
        }
    });
}

/// The global pool is tried once for each process, so this test runs itself again in another.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn a_global_pool_that_cannot_start_is_an_error() {
    const NAME: &str = "threads::a_global_pool_that_cannot_start_is_an_error";
    if std::env::var_os("RUST_MIN_STACK").is_some() {
        let error = Filter::build_from_slice(Options::new(), &sequence(KEYS)).unwrap_err();
        return assert!(error.to_string().contains("cannot start the threads"), "{error}");
    }
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    // No thread can have a stack of nearly all addresses. The harness then runs the test on its own thread.
    command.env("RUST_MIN_STACK", (1u64 << 50).to_string()).env("RAYON_NUM_THREADS", "4");
    let output = command.args(["--exact", NAME]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains(" 1 passed"), "{output:?}");
}
