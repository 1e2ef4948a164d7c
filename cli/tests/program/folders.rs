//! Folders, as Spark, Hive and BigQuery write them.

use retrieval::{Index, Labels};

use crate::{Folder, Outcome, function};

/// Builds from a folder of these files. Also gives the file, if there is one.
fn build(flags: &str, files: &[(&str, &str)]) -> (Outcome, Vec<u8>) {
    let folder = Folder::new();
    for (name, content) in files {
        folder.write(&format!("in/{name}"), content);
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", folder.path("in/.#lock")).unwrap();
    let outcome = folder.run(&format!("build {flags} in -o out"));
    (outcome, std::fs::read(folder.path("out")).unwrap_or_default())
}

#[test]
fn markers_are_skipped() {
    let others = ["_SUCCESS", "_started_7", "README.txt", "part-0~", "part-0.bak", "Thumbs.db"]
        .map(|name| (name, "x\n"));
    let (outcome, file) = build("index", &[&others[..], &[("part-0", "elm\noak\n")]].concat());
    outcome.succeeds().says(&["left out", "README.txt", "part-0~"]);
    assert!(file == Index::build(["elm", "oak"]).unwrap().as_bytes());
}

#[test]
fn columns_match_by_name() {
    let (_, file) = build("function", &[("a.csv", "id,n\n1,10\n"), ("b.csv", "n,id\n20,2\n")]);
    assert!(file == function([("1", 10), ("2", 20)]));

    let first = ("0.json", "{\"tree\":\"elm\",\"age\":41,\"height\":9}\n");
    let (outcome, _) =
        build("function --key tree", &[first, ("1.json", "{\"tree\":\"oak\",\"height\":3}\n")]);
    outcome.fails(1, &["1.json: line 1", "\"age\""]);

    let (outcome, _) = build(
        "index --header --key 1",
        &[("xaa.csv", "tree,kind\nelm,a\n"), ("xab.csv", "oak,b\nash,c\n")],
    );
    outcome.fails(1, &["xab.csv: line 1", "`cat`"]);
    let files = [("a.csv", "id,n\nelm,10\n"), ("b.csv", "n,id\n20,oak\n")];
    build("function --key 1 --value 2", &files).0.fails(1, &["b.csv: line 1", "by its name"]);
}

#[test]
fn the_names_of_folders_are_columns() {
    let files =
        [("year=1/park=St%20Anne/a.csv", "tree\nelm\n"), ("year=2/park=Kew/a.csv", "tree\noak\n")];
    let (_, file) = build("function --values label --key tree --value park", &files);
    assert!(file == Labels::build([("elm", "St Anne"), ("oak", "Kew")]).unwrap().as_bytes());

    let (_, file) =
        build("function", &[("value=41/a.csv", "key\nelm\n"), ("value=7/a.csv", "key\noak\n")]);
    assert!(file == function([("elm", 41), ("oak", 7)]));

    let (outcome, _) =
        build("function", &[("value=__HIVE_DEFAULT_PARTITION__/a.csv", "key\nelm\n")]);
    outcome.fails(1, &["null"]);
}

#[test]
fn a_column_of_the_file_beats_a_folder() {
    let folder = Folder::new();
    folder.write("run/id=7/a.csv", "id,n\nelm,1\noak,2\n");
    folder.run("build function run/id=7/a.csv --key id -o out").succeeds();
    assert!(folder.read("out") == function([("elm", 1), ("oak", 2)]));
}

#[test]
fn numbers_in_names_sort_as_numbers() {
    let files = [("week-10.tsv", "elm\t10\n"), ("week-2.tsv", "elm\t2\n")];
    assert!(build("function --on-conflict last", &files).1 == function([("elm", 10)]));
    let hexadecimal = [("09", "ash\n"), ("0a", "elm\n"), ("10", "oak\n")];
    assert!(
        build("index", &hexadecimal).1 == Index::build(["ash", "elm", "oak"]).unwrap().as_bytes()
    );

    let folder = Folder::new();
    files.iter().for_each(|(name, text)| _ = folder.write(name, text));
    folder
        .run("build function week-10.tsv week-2.tsv --on-conflict last -o out")
        .fails(1, &["ls -v"]);
    folder.run("build function week-2.tsv week-10.tsv --on-conflict last -o out").succeeds();
}

#[test]
fn a_table_with_a_log_or_an_unfinished_folder_is_refused() {
    for (other, cause) in [
        ("_delta_log/0.json", "Delta"),
        ("metadata/v1.metadata.json", "Iceberg"),
        ("_spark_metadata/0", "streaming"),
        ("_temporary/0/part-1", "being written"),
        ("part-1._COPYING_", "being written"),
    ] {
        build("filter", &[(other, "{}"), ("data/part-0", "elm\n")]).0.fails(1, &[cause]);
    }
    build("filter", &[("trees.metadata.json", "[\"elm\"]")]).0.succeeds();
}

#[test]
fn many_small_files_keep_their_order() {
    let (folder, name) = (Folder::new(), |row| format!("tree-{row}"));
    // Now and then a file is large enough for a batch of its own.
    let rows = |file: u64| 10_000 * file..10_000 * file + if file % 100 == 7 { 9000 } else { 2 };
    for file in 0..400 {
        folder.write(
            &format!("in/{file}"),
            String::from_iter(rows(file).map(|row| name(row) + "\n")),
        );
    }
    folder.run("build index in -o out --threads 4").succeeds();
    assert!(
        folder.read("out") == Index::build((0..400).flat_map(rows).map(name)).unwrap().as_bytes()
    );
    folder.stdout("verify out in");
}
