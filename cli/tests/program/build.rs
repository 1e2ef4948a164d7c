//! Each kind, from its input to its answers.

use retrieval::{Function, Index, Options, Profile};
use serde_json::{Value, json};

use crate::{Folder, PRICES, lines, prices};

#[test]
fn a_function_is_built_in_one_process_and_read_in_others() {
    let folder = Folder::new();
    let built = folder.assert_builds(&prices(), "function", "prices.tsv", PRICES);
    let built = built.says(&["out: 4 keys", "bits/key"]);
    assert_eq!((built.stderr.lines().count(), &built.stdout[..]), (1, ""));
    assert_eq!(folder.stdout("query out pear apple fig"), "5\n3\n0\n");
    assert_eq!(Function::<str>::load(folder.path("out")).unwrap().get("crème brûlée"), 12);
    let info: Value = serde_json::from_str(&folder.stdout("info out --json")).unwrap();
    let fields = ["kind", "keys", "bytes", "bits", "layout", "layers", "format_version"]
        .map(|name| &info[name]);
    assert_eq!(json!(fields), json!(["function", 4, prices().len(), 4, "k4", 1, 2]));
    assert!(folder.stdout("info out").starts_with("kind: function\n"));
}

#[test]
fn flags_reach_the_library_and_threads_change_nothing() {
    let folder = Folder::new();
    let pairs = || (0..300_000u64).map(|number| (number * 7, number % 1000));
    let text = String::from_iter(pairs().map(|(key, value)| format!("{key}\t{value}\n")));
    for (flags, options) in [
        ("--threads 1 --profile fast --bits 12", Options::new().profile(Profile::Fast).bits(12)),
        (
            "--threads 5 --profile compact --seed 9",
            Options::new().profile(Profile::Compact).seed(9),
        ),
        ("--arity 7 --check-bits 3 --memory 256M", Options::new().arity(7).check_bits(3)),
    ] {
        let expected = Function::build_with(options, pairs()).unwrap();
        folder.assert_builds(
            expected.as_bytes(),
            &format!("function --key-type u64 {flags}"),
            "in",
            &text,
        );
    }
}

#[test]
fn an_index_counts_rows_across_blocks_files_and_blank_lines() {
    let folder = Folder::new();
    folder.write("a", lines(200_000, |row| format!("key {row}\n"))).write("c", "last");
    folder.pipe("piped\n", "build index a - c -o out --threads 3 --missing skip").succeeds();
    let keys = (0..200_000).map(|row| format!("key {row}")).chain(["piped".into(), "last".into()]);
    assert!(folder.read("out") == Index::build(keys).unwrap().as_bytes());
    assert_eq!(folder.stdout("query out piped last"), "200000\n200001\n");
}

#[test]
fn perfect_hashes_give_each_key_its_own_number() {
    let folder = Folder::new();
    folder.write("keys", lines(5000, |number| format!("k{}", number % 4000)));
    for (kind, range) in [("mphf", 4000), ("phf", 4900)] {
        folder
            .run(&format!("build {kind} keys -o out --check-bits 20"))
            .succeeds()
            .says(&["4000 keys (1000 repeats)"]);
        let answers = folder.stdout("query out --keys keys");
        let numbers = std::collections::BTreeSet::from_iter(
            answers.lines().map(|line| line.parse::<u64>().unwrap()),
        );
        assert!(numbers.len() == 4000 && numbers.iter().all(|&number| number < range));
        assert_eq!(folder.stdout("query out stranger"), "-\n");
    }
}

#[test]
fn a_filter_of_a_million_copies_is_tiny() {
    let folder = Folder::new();
    folder.pipe("same\n".repeat(1_000_000), "build filter - -o out --fpr 0.0001").succeeds();
    assert!(folder.read("out").len() < 400 && folder.stdout("info out").contains("bits: 14\n"));
    assert_eq!(folder.stdout("query out same other"), "true\nfalse\n");
}

#[test]
fn labels_are_the_values_of_a_function() {
    let folder = Folder::new();
    folder
        .pipe(
            "Lyon\tFrance\nGraz\tÖsterreich\nNice\tFrance\n",
            "build function - -o out --values label --check-bits 24",
        )
        .succeeds();
    assert_eq!(folder.stdout("query out Graz Nice Rome"), "Österreich\nFrance\n-\n");
    assert!(folder.stdout("info out").contains("labels: 2\n"));
}

#[test]
fn a_conflict_names_the_key_and_both_places() {
    let folder = Folder::new();
    let many = lines(600_000, |number| format!("filler-{number}\t1"));
    folder.write("a", format!("{many}pear\t5\n")).write("b", "fig\t1\npear\t5\npear\t6\n");
    folder
        .run("build function a b -o out")
        .fails(1, &["b: line 3", "\"pear\"", "6, but 5", "a: line 600001", "--on-conflict"]);
    folder
        .pipe("pear\t4\n", "build function - a -o out")
        .fails(1, &["standard input: line 1", "\"pear\"", "a: line 600001"]);
    folder
        .pipe(format!("pear\t4\n{many}pear\t5\n"), "build function - -o out")
        .fails(1, &["line 1", "\"pear\"", "4 and 5"]);
    folder
        .pipe(format!("{many}x\t4\nx\t5\n"), "build function - -o out")
        .fails(1, &["standard input", "4 and 5"]);
    folder
        .pipe("a\nb\n\na\n", "build index - -o out --missing skip")
        .fails(1, &["\"a\"", "line 4", "line 1", "rows, 0 and 2"]);
    assert!(!folder.path("out").exists());
    for (choice, answer) in [("first", "5\n"), ("last", "6\n")] {
        folder.run(&format!("build function a b -o out --on-conflict {choice}")).succeeds();
        assert_eq!(folder.stdout("query out pear"), answer);
    }
}

#[test]
fn help_completions_and_manual_pages() {
    let folder = Folder::new();
    for command in ["", "build", "query", "verify", "info"] {
        assert!(folder.stdout(&format!("{command} --help")).contains("Examples:\n  fusefn"));
    }
    assert!(folder.stdout("completions bash").contains("--check-bits"));
    assert!(folder.stdout("man").contains(".TH fusefn 1"));
    folder.stdout("man pages");
    assert!(
        String::from_utf8(folder.read("pages/fusefn-build.1")).unwrap().contains("check\\-bits")
    );
}

#[test]
fn info_and_the_summary_set_a_coded_file_beside_its_entropy() {
    let (folder, row) = (Folder::new(), |key: u32| {
        format!("k{key}\t{}\n", [200, 404][usize::from(key.is_multiple_of(16))])
    });
    folder.write("codes.tsv", String::from_iter((0..64_000).map(row)));
    let said = folder.run("build function codes.tsv --profile compact -o out").succeeds().stderr;
    assert!(said.contains(" times the entropy, "), "{said}");
    let info = folder.stdout("info out");
    for line in ["layout: coded\n", "entropy: 0.337\n", "over_entropy: 1.", "bits: 9\n"] {
        assert!(info.contains(line), "{info}");
    }
    folder.run("verify out codes.tsv").succeeds();
}
