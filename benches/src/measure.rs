//! Clocks, medians and peak memory.

use std::time::Instant;

/// Runs `work`, and returns its result and the nanoseconds that it took for each of `items`.
pub fn time<T>(items: usize, work: impl FnOnce() -> T) -> (T, f64) {
    let clock = Instant::now();
    let result = std::hint::black_box(work());
    (result, clock.elapsed().as_nanos() as f64 / items as f64)
}

pub fn median(samples: &[f64]) -> Option<f64> {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    let high = sorted.get(sorted.len() / 2)?;
    Some((sorted[(sorted.len() - 1) / 2] + high) / 2.0)
}

/// Lowers this process's peak of resident memory to what it needs now, and returns that in bytes.
/// Only Linux can.
pub fn reset_peak() -> Option<f64> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only returns free memory to the system.
    unsafe {
        libc::malloc_trim(0)
    };
    std::fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| status("VmRSS:"))
}

/// Runs `work`, and returns its result and by how many bytes resident memory rose at most. Only
/// Linux tells.
pub fn peak_memory<T>(work: impl FnOnce() -> T) -> (T, Option<f64>) {
    let before = reset_peak();
    let result = work();
    (result, before.zip(status("VmHWM:")).map(|(before, peak)| peak - before))
}

fn status(field: &str) -> Option<f64> {
    let text = std::fs::read_to_string("/proc/self/status").ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(value.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

/// Runs `work` in a rayon pool of `threads` threads.
pub fn on_threads<T>(threads: usize, work: impl FnOnce() -> T + Send) -> T
where
    T: Send,
{
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("threads start").install(work)
}
