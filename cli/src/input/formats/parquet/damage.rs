//! Reporting a damaged file, whether the Parquet library returns an error or panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow, bail};
use parquet::errors::ParquetError;

pub fn damaged(error: ParquetError) -> anyhow::Error {
    anyhow!("it cannot be read as Parquet, and may be truncated or damaged ({error})")
}

thread_local! {
    /// Set while a panic would be caught and reported as damage, so that the hook can keep quiet.
    static GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `work`, and turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !GUARDED.get() {
                usual(panic)
            }
        }));
    });
    GUARDED.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(false);
    outcome.unwrap_or_else(|_| bail!("the Parquet data is damaged"))
}
