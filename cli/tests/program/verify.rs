use crate::{Folder, PRICES, lines, prices};

#[test]
fn each_kind_passes_with_its_input_and_fails_with_another() {
    let folder = Folder::new();
    folder.write("ours", lines(100_000, |row| format!("key {row}\t{}", row % 50)));
    folder.write("theirs", lines(100_000, |row| format!("Key {row}\t{}", row % 50)));
    for kind in ["function", "function --values label", "filter", "mphf", "phf", "index"] {
        folder.run(&format!("build {kind} ours --key 1 -o f")).succeeds();
        assert!(folder.stdout("verify f ours --key 1").contains("100000 rows"));
        folder.run("verify f theirs --key 1").fails(1, &["theirs: line ", "the key \"Key "]);
    }
}

#[test]
fn a_wrong_value_is_named() {
    let folder = Folder::new();
    folder.write("f", prices());
    folder
        .pipe(PRICES.replace('5', "6"), "verify f -")
        .fails(1, &["line 2", "\"pear\" should give 6, but the file gives 5"]);
}

#[test]
fn repeats_are_judged_as_the_build_judged_them() {
    let folder = Folder::new();
    folder.write("in", "a\t1\nb\t2\na\t3\na\t3\n");
    for kind in ["function", "index --key 1"] {
        let flags = kind.split_once(' ').map_or("", |(_, flags)| flags);
        for (kept, other) in [("first", "last"), ("last", "first")] {
            folder.run(&format!("build {kind} in -o f --on-conflict {kept}")).succeeds();
            folder.stdout(&format!("verify f in {flags} --on-conflict {kept}"));
            folder.run(&format!("verify f in {flags} --on-conflict {other}")).fails(1, &["\"a\""]);
            folder.run(&format!("verify f in {flags}")).fails(1, &["\"a\""]);
        }
    }
    folder.run("build mphf in --key 1 -o f").succeeds();
    assert!(folder.stdout("verify f in --key 1").contains("4 rows (the file has 2 keys)"));
}

#[test]
fn damage_is_reported() {
    let (folder, mut bytes) = (Folder::new(), prices());
    assert!(folder.write("f", &bytes).stdout("verify f").starts_with("ok"));
    folder
        .write("f", &bytes[..bytes.len() - 1])
        .run("info f")
        .fails(1, &["f: the file is damaged"]);
    bytes[130] ^= 1;
    folder.write("f", &bytes).run("verify f").fails(1, &["f: the file is damaged"]);
    folder.run("query f pear").fails(1, &["damaged"]);
    bytes[8] = 3;
    folder.write("f", &bytes).run("info f").fails(1, &["version 3", "upgrade"]);
}

#[test]
fn the_input_must_have_every_key_unless_it_is_a_subset() {
    let folder = Folder::new();
    let row = |row| format!("key {row}\t{}", row % 50);
    folder.write("all", lines(3000, row)).write("half", lines(1500, row));
    folder.write("half-twice", lines(1500, row).repeat(2)).write("none", "");
    for kind in ["function", "function --values label", "filter", "mphf", "phf", "index", "map"] {
        folder.run(&format!("build {kind} all --key 1 -o f")).succeeds();
        for (part, keys) in [("half", 1500), ("half-twice --on-conflict first", 1500), ("none", 0)]
        {
            let verify = format!("verify f {part} --key 1");
            folder.run(&verify).fails(1, &["3000 keys", &format!("only {keys} "), "--subset"]);
            folder.stdout(&format!("{verify} --subset"));
        }
    }
}

/// A pipe can be read only once, so this also shows that the input is not read again for each million keys.
#[test]
#[ignore = "long"]
fn repeats_are_settled_in_one_pass() {
    let folder = Folder::new();
    let rows =
        (0..2).flat_map(|round| (0..1_200_000u64).flat_map(move |key| [key, key % 9 + round]));
    let records = Vec::from_iter(rows.flat_map(u64::to_le_bytes));
    folder.pipe(&records, "build function - --format u64le --on-conflict last -o f").succeeds();
    folder.pipe(&records, "verify f - --format u64le --on-conflict last").succeeds();
    folder
        .pipe(&records, "verify f - --format u64le --on-conflict first")
        .fails(1, &["should give 0"]);
}

#[test]
fn a_query_checks_a_large_file_too() {
    let folder = Folder::new();
    let value = "x".repeat(1 << 20);
    let map = retrieval::Map::build((0..34).map(|key| (key.to_string(), &value))).unwrap();
    let mut bytes = map.as_bytes().to_vec();
    bytes[33 << 20] = b'y';
    folder.write("f", bytes).run("query f 0").fails(1, &["f: the file is damaged"]);
    assert_eq!(folder.stdout("query f 0 --no-verify").len(), value.len() + 1);
}
