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
    let markers = ["_SUCCESS", "_started_7", "_temporary/0/part-2", "part-1._COPYING_"]
        .map(|name| (name, "x\n"));
    let (outcome, file) = build("index", &[&markers[..], &[("part-0", "elm\noak\n")]].concat());
    outcome.succeeds().says(&["markers"]);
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
    outcome.succeeds().says(&["xab.csv: line 1", "headers differ"]);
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
fn the_order_is_by_name_and_is_reported_where_it_matters() {
    let files = [("week-10.tsv", "elm\t10\n"), ("week-2.tsv", "elm\t2\n")];
    let (outcome, file) = build("function --on-conflict last", &files);
    outcome.says(&["week-10.tsv is read before"]);
    assert!(file == function([("elm", 2)]));

    let files = [("part-10", "elm\n"), ("part-2", "oak\n")];
    build("index", &files).0.succeeds().warns(1);
    build("filter", &files).0.succeeds().warns(0);
}

#[test]
fn a_table_with_a_log_is_refused() {
    for (log, name) in [("_delta_log/0.json", "Delta"), ("metadata/v1.metadata.json", "Iceberg")] {
        build("filter", &[(log, "{}"), ("data/part-0", "elm\n")]).0.fails(1, &[name, "duckdb"]);
    }
}
