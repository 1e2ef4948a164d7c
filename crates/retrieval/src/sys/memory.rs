//! How much memory is free.

use std::path::{Path, PathBuf};

/// What the machine, the process's limits and its control groups have left, where the system says.
pub(crate) fn free_memory() -> Option<u64> {
    cfg!(all(target_os = "linux", feature = "fs")).then(|| free_under(Path::new("/")))?
}

fn free_under(root: &Path) -> Option<u64> {
    let read = |path: PathBuf| std::fs::read_to_string(path).unwrap_or_default();
    let field = |text: &str, name: &str| -> Option<u64> {
        text.lines()
            .find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    };
    let mut limits = Vec::from_iter(
        field(&read(root.join("proc/meminfo")), "MemAvailable:").map(|kib| kib << 10),
    );
    let (rlimits, status) =
        (read(root.join("proc/self/limits")), read(root.join("proc/self/status")));
    for (limit, used) in [("Max address space", "VmSize:"), ("Max data size", "VmData:")] {
        limits.extend(
            field(&rlimits, limit)
                .map(|limit| limit.saturating_sub(field(&status, used).unwrap_or(0) << 10)),
        );
    }
    for line in read(root.join("proc/self/cgroup")).lines() {
        // Beyond `memory.high` a process is not killed, but it is slowed to a crawl.
        let (mount, group, files, kinds): (_, _, &[&str], _) =
            match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => ("", group, &["memory.max", "memory.high"], ["anon ", "shmem "]),
                [_, "memory", group] => {
                    ("memory", group, &["memory.limit_in_bytes"], ["total_rss ", "total_shmem "])
                }
                _ => continue,
            };
        // Any ancestor of the group may set a limit. The page cache counts as free, since the kernel drops
        // it when a process needs the room. The pages of a tmpfs, which are `shmem`, it cannot drop.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = root.join("sys/fs/cgroup").join(mount).join(group);
            let statistics = read(folder.join("memory.stat"));
            let used = kinds.iter().filter_map(|kind| field(&statistics, kind)).sum();
            limits.extend(
                files
                    .iter()
                    .filter_map(|file| field(&read(folder.join(file)), ""))
                    .map(|limit| limit.saturating_sub(used)),
            );
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            std::fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(path), text).unwrap();
        }
        free_under(root.path())
    }

    #[test]
    fn the_tightest_limit_counts() {
        let machine = ("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    5000 kB\n");
        assert_eq!(free(&[]), None);
        assert_eq!(free(&[machine]), Some(5000 * 1024));
        let version_2 = [
            machine,
            ("proc/self/cgroup", "0::/pod/job\n"),
            ("sys/fs/cgroup/pod/job/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/memory.max", "100000\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 30000\nfile 60000\n"),
        ];
        assert_eq!(free(&version_2), Some(70_000));
        let high = [
            ("sys/fs/cgroup/pod/job/memory.high", "50000\n"),
            ("sys/fs/cgroup/pod/job/memory.stat", "anon 1000\nshmem 9000\n"),
        ];
        assert_eq!(free(&[&version_2[..], &high].concat()), Some(40_000));
        let limits = "Max data size    unlimited    unlimited    bytes\nMax address space    20480    unlimited    bytes\n";
        assert_eq!(
            free(&[
                machine,
                ("proc/self/limits", limits),
                ("proc/self/status", "VmSize:\t  4 kB\n")
            ]),
            Some(16_384)
        );
        let version_1 = [
            machine,
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/hidden\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n"),
        ];
        assert_eq!(free(&version_1), Some(4096));
    }
}
