//! A build does not destroy a file by a slip, or replace it with too little.

use crate::{Folder, PRICES, prices};

#[test]
fn another_file_is_replaced_only_by_force() {
    let folder = Folder::new();
    folder.write("a.tsv", "plum\t9\n").write("b.tsv", PRICES).write("empty", "");
    folder
        .run("build function -o a.tsv b.tsv")
        .fails(1, &["a.tsv", "not a fusefn file", "--force"]);
    assert_eq!(folder.read("a.tsv"), b"plum\t9\n");
    folder.run("build function -o b.tsv b.tsv --force").fails(1, &["also an input"]);
    for (name, flag) in [("empty", ""), ("empty", ""), ("a.tsv", "--force")] {
        folder.run(&format!("build function b.tsv -o {name} {flag}")).succeeds();
        assert!(folder.read(name) == prices());
    }
}

#[test]
fn a_read_only_file_is_replaced_only_by_force() {
    let folder = Folder::new();
    let mut permissions = folder.write("f", prices()).path("f").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("f"), permissions).unwrap();
    folder.pipe("plum\t9\n", "build function - -o f").fails(1, &["read-only", "--force"]);
    assert!(folder.read("f") == prices());
    folder.pipe("plum\t9\n", "build function - -o f --force").succeeds();
    assert_eq!(folder.stdout("query f plum"), "9\n");
}

#[test]
fn too_few_keys_keep_the_old_file() {
    let folder = Folder::new();
    folder.write("f", prices());
    for kind in ["function", "filter", "mphf", "phf", "index", "map"] {
        for nothing in ["", "\n\n"] {
            folder
                .pipe(nothing, &format!("build {kind} - -o f"))
                .fails(1, &["no keys", "--min-keys 0"]);
        }
    }
    folder.pipe("key\tvalue\n", "build function - -o f").fails(1, &["no keys"]);
    for kind in ["function", "map"] {
        let outcome =
            folder.pipe("a\t1\nb\t2\na\t1\n", &format!("build {kind} - -o f --min-keys 3"));
        outcome.fails(1, &["2 distinct keys", "asks for 3"]);
    }
    assert!(folder.read("f") == prices());

    folder.pipe(PRICES, "build function - -o f --min-keys 4").succeeds();
    folder.pipe("", "build filter - -o f --min-keys 0").succeeds();
    assert_eq!(folder.stdout("query f apple"), "false\n");
}
