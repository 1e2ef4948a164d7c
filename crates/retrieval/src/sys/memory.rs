//! How much memory is free.

use std::io;
use std::path::Path;

use super::cgroup::{self, field, read};

const KNOWS_LIMITS: bool = cfg!(all(target_os = "linux", feature = "fs"));

/// The addresses that a thread takes: glibc reserves 64 MiB for its allocations, and its stack has 2 MiB.
const THREAD_BYTES: u64 = 66 << 20;

/// Under `ulimit -v`, the threads may take one part in this many of the addresses.
const THREADS_SHARE: u64 = 4;

/// What the machine, the process's limits and its control groups have left, where the system says.
pub(crate) fn free_memory() -> Option<u64> {
    KNOWS_LIMITS.then(|| free_under(Path::new("/")))?
}

/// How many threads the limit on addresses leaves room for. It is at least one.
pub fn most_threads() -> usize {
    let addresses = KNOWS_LIMITS.then(|| addresses_left(Path::new("/"))).flatten();
    addresses
        .map_or(usize::MAX, |left| (left / THREADS_SHARE / THREAD_BYTES).clamp(1, 1 << 16) as usize)
}

/// Fails unless `bytes` can be allocated, with room to spare for the small allocations that come with them.
///
/// A `Vec` that cannot grow ends the process. So each step that takes much memory asks this first.
pub fn ensure_room(bytes: u64) -> io::Result<()> {
    // From 32 MiB on glibc always maps and unmaps, so the trial leaves its heap as it was.
    const SPARE: u64 = 33 << 20;
    let mut trial = Vec::<u8>::new();
    let wanted = usize::try_from(bytes.saturating_add(SPARE)).unwrap_or(usize::MAX);
    trial.try_reserve_exact(wanted).map_err(|_| out_of_memory())?;
    // The compiler may take an allocation that is never used to succeed.
    drop(std::hint::black_box(trial));
    Ok(())
}

pub(crate) fn out_of_memory() -> io::Error {
    io::Error::new(io::ErrorKind::OutOfMemory, "there is not enough memory left")
}

/// `root` is `/`, except in tests.
fn free_under(root: &Path) -> Option<u64> {
    let machine = field(&read(root.join("proc/meminfo")), "MemAvailable:").map(|kib| kib << 10);
    let addresses = addresses_left(root)
        .map(|left| left.saturating_sub((left / THREADS_SHARE).max(THREAD_BYTES)));
    let data = left_of(root, "Max data size", "VmData:");
    [machine, addresses, data, cgroup::free_under(root)].into_iter().flatten().min()
}

fn addresses_left(root: &Path) -> Option<u64> {
    left_of(root, "Max address space", "VmSize:")
}

/// A limit of the process, less the line of its status that counts against that.
fn left_of(root: &Path, limit: &str, used: &str) -> Option<u64> {
    let limit = field(&read(root.join("proc/self/limits")), limit)?;
    Some(limit.saturating_sub(field(&read(root.join("proc/self/status")), used).unwrap_or(0) << 10))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_addresses_leaves_room_for_the_threads() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| std::fs::write(root.path().join(name), text).unwrap();
        std::fs::create_dir_all(root.path().join("proc/self")).unwrap();
        assert_eq!(free_under(root.path()), None);
        write("proc/meminfo", "MemTotal: 9000000 kB\nMemAvailable:    5000000 kB\n");
        assert_eq!(free_under(root.path()), Some(5_000_000 << 10));
        write("proc/self/status", "VmSize:\t  102400 kB\n");
        for (limit, free) in [(200u64, 100 - 66), (900, 600)] {
            let limits = format!(
                "Max data size  unlimited  unlimited\nMax address space  {}  unlimited\n",
                limit << 20
            );
            write("proc/self/limits", &limits);
            assert_eq!(free_under(root.path()), Some(free << 20));
        }
    }

    #[test]
    fn what_cannot_be_allocated_is_an_error() {
        assert!(ensure_room(1000).is_ok());
        assert_eq!(ensure_room(1 << 62).unwrap_err().kind(), io::ErrorKind::OutOfMemory);
    }
}
