//! Whatever goes wrong, the old file stays whole and nothing else is left.

#![allow(unsafe_code)]

use std::io::{Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;

use crate::{Folder, PRICES, lines, prices};

fn names(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("")).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn an_interrupted_or_killed_build() {
    let folder = Folder::new();
    folder.write("out", prices());
    let signals = [libc::SIGINT, libc::SIGTERM]
        .into_iter()
        .chain(cfg!(target_os = "linux").then_some(libc::SIGKILL));
    for signal in signals {
        let mut child = folder.command("build filter - -o out").spawn().unwrap();
        // More than a pipe holds, so the build is under way once this returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(lines(200_000, |key| key.to_string()).as_bytes()).unwrap();
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id() as i32, signal) };
        // Where the tests themselves run with a signal ignored, the build ignores it too.
        _ = stdin.write_all(&vec![b'x'; 17 << 20]);
        let status = child.wait().unwrap();
        assert!(
            status.signal() == Some(signal) || (signal == libc::SIGINT && status.code() == Some(1))
        );
        assert_eq!((names(&folder), folder.read("out")), (vec!["out".into()], prices()));
    }
}

#[test]
fn a_build_that_runs_out_of_space() {
    let folder = Folder::new();
    folder.write("out", prices()).write("keys", lines(100_000, |key| key.to_string()));
    let output = folder.shell("ulimit -f 16; \"$0\" build filter keys -o out");
    assert!(
        output.status.code() == Some(1) && output.stderr.starts_with(b"error: out: "),
        "{output:?}"
    );
    assert_eq!((names(&folder), folder.read("out")), (vec!["keys".into(), "out".into()], prices()));
}

#[test]
fn an_unwritable_destination_is_reported_before_any_input_comes() {
    let folder = Folder::new();
    for flags in ["-o nowhere/out", "-o .", "-o out --temp-dir nowhere"] {
        let mut child = folder.command(&format!("build filter - {flags}")).spawn().unwrap();
        let _held_open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
    assert!(names(&folder).is_empty());
}

#[test]
fn an_output_that_is_an_input_is_refused_under_any_name() {
    let folder = Folder::new();
    folder.write("data/in", PRICES);
    std::os::unix::fs::symlink("data/in", folder.path("soft")).unwrap();
    std::fs::hard_link(folder.path("data/in"), folder.path("hard")).unwrap();
    for arguments in
        ["data/in -o data/../data/in", "data/in -o soft", "hard -o data/in", "data -o data/in"]
    {
        folder.run(&format!("build function {arguments}")).fails(1, &["also an input"]);
    }
    assert_eq!(folder.shell("\"$0\" build function - -o data/in < data/in").status.code(), Some(1));
    assert_eq!(folder.read("data/in"), PRICES.as_bytes());
}

#[test]
fn special_files_are_written_to_and_never_replaced() {
    let folder = Folder::new();
    folder.write("in", PRICES);
    for script in [
        "\"$0\" build function in -o /dev/stdout",
        "\"$0\" build function in -o - > saved; cat saved",
        "mkfifo fifo; \"$0\" build function in -o fifo & cat fifo; wait",
    ] {
        assert_eq!(folder.shell(script).stdout, prices(), "{script}");
    }
    assert!(folder.path("fifo").metadata().unwrap().file_type().is_fifo());
    assert_eq!(folder.shell("\"$0\" build function in -o - | \"$0\" query - pear").stdout, b"5\n");
}

#[test]
fn standard_output_may_be_a_socket() {
    let (folder, (mut ours, theirs)) =
        (Folder::new(), std::os::unix::net::UnixStream::pair().unwrap());
    let status = folder
        .write("in", PRICES)
        .command("build function in -o -")
        .stdout(std::os::fd::OwnedFd::from(theirs))
        .status();
    let mut file = Vec::new();
    ours.read_to_end(&mut file).unwrap();
    assert!(status.unwrap().success() && file == prices());
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_called_fd_is_an_ordinary_one() {
    let folder = Folder(tempfile::tempdir_in("/dev/shm").unwrap());
    folder.write("in", PRICES).write("fd/1", "");
    folder.run(&format!("build function in -o {}", folder.path("fd/1").display())).succeeds();
    assert!(folder.read("fd/1") == prices());
}

#[cfg(target_os = "linux")]
#[test]
fn without_threads_the_build_goes_on() {
    let folder = Folder::new();
    // No thread can have a stack of nearly all addresses.
    let mut command = folder.write("in", PRICES).command("build function in -o out");
    let output =
        command.env("RUST_MIN_STACK", (usize::MAX - (1 << 24)).to_string()).output().unwrap();
    assert!(output.status.success() && folder.read("out") == prices(), "{output:?}");
}

#[test]
fn a_full_temporary_folder_is_named() {
    let folder = Folder::new();
    folder.write("scratch/.keep", "").write("in", lines(100_000, |key| format!("{key}\tvalue")));
    let output = folder.shell("ulimit -f 16; TMPDIR=scratch \"$0\" build map in -o - | cat");
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.starts_with("error: scratch: ") && message.contains("--temp-dir"), "{message}");
}
