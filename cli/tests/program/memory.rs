//! Building within a budget.

use fuse_core::random::mix;

use crate::Folder;

/// Enough that the rows alone exceed their share of the least budget.
const KEYS: u64 = 9_000_000;

/// Records of a key and a 64-bit value. Every thousandth key comes twice.
fn records() -> Vec<u8> {
    let keys = (0..KEYS).chain((0..KEYS).step_by(1000));
    keys.flat_map(|key| [key, mix(key)]).flat_map(u64::to_le_bytes).collect()
}

#[test]
#[ignore = "long"]
fn a_build_that_spills_gives_the_same_bytes() {
    let (folder, records) = (Folder::new(), records());
    let build = "build function - --format u64le --check-bits 8";
    folder.pipe(&records, &format!("{build} -o roomy")).succeeds();
    folder.pipe(&records, &format!("{build} -o tight --memory 256M")).succeeds();
    assert!(folder.read("roomy") == folder.read("tight"));
    folder.pipe(&records, "verify tight - --format u64le").succeeds();
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

/// This also shows that the input above does spill.
#[test]
fn a_spill_that_fails_names_the_folder() {
    let (folder, gone) = (Folder::new(), Folder::new().path("gone"));
    let options = retrieval::Options::new().memory(256 << 20).temp_dir(&gone);
    let error =
        retrieval::Function::build_with(options, (0..KEYS).map(|key| (key, mix(key)))).unwrap_err();
    assert_eq!(error.path(), Some(&*gone));
    folder.pipe("a", "build filter - -o f --temp-dir gone").fails(1, &["gone", "temporary file"]);
    folder.pipe("a", "build filter - -o f --memory 255M").fails(2, &["at least 256 MiB"]);
}

/// Under emulation, the limit would apply to the emulator.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[ignore = "long"]
fn under_a_limit_on_addresses_a_build_succeeds_or_says_why() {
    let folder = Folder::new();
    folder
        .write("records", records())
        .write("rows", crate::lines(1_500_000, |row| format!("{row}\t{row}")));
    let build = |kib: u64, arguments: &str| {
        folder.shell(&format!(
            "ulimit -v {kib}; RAYON_NUM_THREADS=16 \"$0\" build {arguments} -q -o f"
        ))
    };
    let output = build(600_000, "function records --format u64le");
    assert!(output.status.success(), "{output:?}");
    for kib in [150_000, 220_000, 300_000] {
        let output = build(kib, "map rows");
        let is_explained = output.status.code() == Some(1) && output.stderr.starts_with(b"error: ");
        assert!(output.status.success() || is_explained, "{kib}: {output:?}");
    }
}
