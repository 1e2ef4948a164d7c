//! What a file says of itself: `--meta`, `info` and `build --json`.

use serde_json::{Value, json};

use crate::{Folder, PRICES, lines, prices};

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn build_and_info_print_the_same_object() {
    let folder = Folder::new();
    folder.write("prices.tsv", PRICES);
    let built = [
        "function prices.tsv -o a --meta z=a=b --meta date=\u{1B}[2J --profile compact",
        "filter prices.tsv --key 1 -o b",
        "map prices.tsv --key 1 --value 2 --value 1 -o c --seed 1",
    ]
    .map(|arguments| folder.stdout(&format!("build {arguments} --json")))
    .concat();
    assert_eq!(built, folder.stdout("info a b c --json"));
    let [a, b, c] = &objects(&built)[..] else { panic!("{built}") };
    assert_eq!([&a["meta"], &b["meta"]], [&json!({ "date": "\u{1B}[2J", "z": "a=b" }), &json!({})]);
    assert_eq!(
        [&a["file"], &b["columns"], &c["columns"]],
        [&json!("a"), &Value::Null, &json!(["column2", "column1"])]
    );
    assert!(
        a["key_set"] == b["key_set"]
            && a["key_set"] != c["key_set"]
            && a["checksum"] != b["checksum"]
    );
    assert_eq!(
        objects(&folder.pipe(folder.read("a"), "info - --json").stdout)[0]["meta"],
        a["meta"]
    );
    assert_eq!(folder.pipe(folder.read("b"), "query - pear --no-verify").stdout, "true\n");

    let text = folder.run("info a prices.tsv b").fails(1, &["prices.tsv"]).stdout;
    assert!(
        text.starts_with("file: a\n")
            && text.contains("meta: date=\\u{1b}[2J\nmeta: z=a=b\n\nfile: b\n"),
        "{text}"
    );
    assert!(text.contains(&format!("key_set: {}\n", a["key_set"].as_str().unwrap())));
    folder.assert_builds(&prices(), "function", "prices.tsv", PRICES);
}

#[test]
fn a_file_of_version_1_has_no_key_set() {
    let golden =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../testdata/golden/v1")).unwrap();
    let path = golden.map(|entry| entry.unwrap().path().with_extension("fuse")).next().unwrap();
    let info = &objects(
        &Folder::new().write("old", std::fs::read(path).unwrap()).stdout("info old --json"),
    )[0];
    assert_eq!(
        [&info["key_set"], &info["meta"], &info["format_version"]],
        [&Value::Null, &json!({}), &json!(1)]
    );
}

#[test]
fn bad_metadata_is_refused_before_any_work() {
    let folder = Folder::new();
    let build = |flags: &str| folder.run(&format!("build filter missing.txt {flags}"));
    build("-o a --meta date").fails(2, &["NAME=VALUE"]);
    build("-o a --meta a=1 --meta a=2").fails(2, &["twice"]);
    // Windows has a shorter limit on a command.
    if cfg!(unix) {
        build(&format!("-o a --meta a={}", "x".repeat(64_000))).fails(2, &["64,000"]);
    }
    folder.pipe("a\n", "build filter - -o - --json").fails(2, &["--json"]);
}

#[test]
fn the_summary_has_an_overhead_only_if_the_header_is_a_small_part() {
    let summary = |keys| {
        Folder::new()
            .pipe(lines(keys, |n| format!("k{n}")), "build filter - -o a")
            .succeeds()
            .stderr
    };
    assert!(!summary(2).contains("overhead") && summary(1000).contains("% overhead"));
}
