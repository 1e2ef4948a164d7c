//! Who can read a new file.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use crate::{Folder, PRICES, prices};

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Runs a script, which must succeed, and returns the mode of `out`.
#[track_caller]
fn mode_after(folder: &Folder, script: &str) -> u32 {
    let output = folder.shell(&format!("umask 022; {script}"));
    assert!(output.status.success(), "{output:?}");
    folder.path("out").metadata().unwrap().mode() & 0o777
}

#[test]
fn a_file_that_holds_text_is_no_more_readable_than_its_input() {
    let folder = Folder::new();
    folder.write("in", PRICES).write("public", "plum\t9\n");
    for mode in [0o600, 0o640, 0o644] {
        set_mode(&folder, "in", mode);
        for build in ["map in", "map public in", "map - <in", "function --values label in"] {
            assert_eq!(
                mode_after(&folder, &format!("rm -f out; \"$0\" build {build} -o out")),
                mode
            );
        }
        assert_eq!(mode_after(&folder, "rm out; \"$0\" build function in -o out"), 0o644);
    }
    // The old file was readable, but it had no text.
    set_mode(&folder, "in", 0o600);
    assert_eq!(mode_after(&folder, "\"$0\" build map in -o out"), 0o600);
    set_mode(&folder, "out", 0o644);
    assert_eq!(mode_after(&folder, "\"$0\" build map in -o out"), 0o644);
}

/// It needs root, to make another user's file and then to build without some privileges.
#[test]
fn a_rebuild_that_cannot_keep_the_owner_or_the_group_opens_the_file_to_no_one() {
    let folder = Folder::new();
    folder.write("in", PRICES);
    // What is dropped, the old mode, and the new one.
    for (dropped, old, new) in
        [("fowner", 0o600, 0o600), ("chown", 0o640, 0o600), ("chown", 0o604, 0o600)]
    {
        let without = format!("setpriv --bounding-set -{dropped} --inh-caps -{dropped}");
        folder.write("out", prices());
        let can_try = folder.shell(&format!("{without} true")).status.success();
        if !can_try || chown(folder.path("out"), Some(1234), Some(5678)).is_err() {
            return eprintln!("skipped: this needs root and setpriv");
        }
        set_mode(&folder, "out", old);
        assert_eq!(
            mode_after(&folder, &format!("{without} \"$0\" build filter in --key 1 -o out")),
            new
        );
        assert!(folder.read("out") != prices());
    }
}
