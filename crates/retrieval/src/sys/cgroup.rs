//! The memory that the control groups of this process have left.

use std::path::{Path, PathBuf};

/// The text of a file, or none.
pub(super) fn read(path: PathBuf) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The number that follows `name` at the start of a line.
pub(super) fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// The names of things in one version of control groups.
struct Version {
    file_system: &'static str,
    limits: &'static [&'static str],
    /// The lines of `memory.stat` that count as used. The page cache counts as free, since the kernel drops it
    /// when a process needs the room. The pages of a tmpfs, which are `shmem`, it cannot drop.
    used: [&'static str; 2],
}

const FIRST: Version = Version {
    file_system: "cgroup",
    limits: &["memory.limit_in_bytes"],
    used: ["total_rss ", "total_shmem "],
};

/// Beyond `memory.high` a process is not killed, but it is slowed to a crawl.
const SECOND: Version = Version {
    file_system: "cgroup2",
    limits: &["memory.max", "memory.high"],
    used: ["anon ", "shmem "],
};

/// The least that any limit leaves. `root` is `/`, except in tests.
pub(super) fn free_under(root: &Path) -> Option<u64> {
    let mounts = read(root.join("proc/self/mountinfo"));
    let mut free = Vec::new();
    for line in read(root.join("proc/self/cgroup")).lines() {
        let (version, group) = match Vec::from_iter(line.splitn(3, ':'))[..] {
            [_, "", group] => (SECOND, group),
            [_, controllers, group] if has_memory(controllers) => (FIRST, group),
            _ => continue,
        };
        for (top, mount_point) in mounts.lines().filter_map(|mount| mount_of(mount, &version)) {
            // A container sees only its own part of the tree. Any ancestor of the group may set a limit.
            let below = Path::new(group).strip_prefix(top).unwrap_or(Path::new(""));
            for group in below.ancestors() {
                let folder = root.join(mount_point.trim_start_matches('/')).join(group);
                let statistics = read(folder.join("memory.stat"));
                let used = version.used.iter().filter_map(|name| field(&statistics, name)).sum();
                let limits =
                    version.limits.iter().filter_map(|name| field(&read(folder.join(name)), ""));
                free.extend(limits.map(|limit| limit.saturating_sub(used)));
            }
        }
    }
    free.into_iter().min()
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

/// If a line of `mountinfo` is for the memory controller: the group at the top of the mount, and its mount point.
fn mount_of(line: &str, version: &Version) -> Option<(String, String)> {
    let (place, details) = line.split_once(" - ")?;
    let [file_system, _, options] = Vec::from_iter(details.split(' '))[..] else { return None };
    let is_wanted = file_system == version.file_system
        && (file_system == SECOND.file_system || has_memory(options));
    let mut paths = place.split(' ').skip(3).map(|path| path.replace("\\040", " "));
    paths.next().zip(paths.next()).filter(|_| is_wanted)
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
    fn the_tightest_limit_of_version_2_counts() {
        assert_eq!(free(&[]), None);
        let pod = [
            (
                "proc/self/mountinfo",
                "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
            ),
            ("proc/self/cgroup", "0::/pod/job\n"),
            ("sys/fs/cgroup/pod/job/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/memory.max", "100000\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 30000\nfile 60000\n"),
        ];
        assert_eq!(free(&pod), Some(70_000));
        let high = [
            ("sys/fs/cgroup/pod/job/memory.high", "50000\n"),
            ("sys/fs/cgroup/pod/job/memory.stat", "anon 1000\nshmem 9000\n"),
        ];
        assert_eq!(free(&[&pod[..], &high].concat()), Some(40_000));
    }

    #[test]
    fn version_1_is_found_among_other_controllers_and_wherever_it_is_mounted() {
        let mounts = "31 25 0:27 / /cg/io rw - cgroup cgroup rw,blkio\n\
                      32 25 0:28 /docker/1 /my\\040groups rw - cgroup cgroup rw,cpu,memory\n";
        let container = [
            ("proc/self/mountinfo", mounts),
            ("proc/self/cgroup", "5:blkio:/\n4:cpu,memory:/docker/1/job\n"),
            ("cg/io/memory.limit_in_bytes", "1\n"),
            ("my groups/memory.limit_in_bytes", "9000\n"),
            ("my groups/job/memory.limit_in_bytes", "4096\n"),
            ("my groups/job/memory.stat", "rss 5\ntotal_rss 96\n"),
        ];
        assert_eq!(free(&container), Some(4000));
    }
}
