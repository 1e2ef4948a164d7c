//! `build map` and `dump`.

use fuse_core::random::Random;
use retrieval::Map;

use crate::{Folder, lines};

#[test]
fn a_map_is_built_asked_and_dumped() {
    let folder = Folder::new();
    let entries = [("pear", "green, mostly"), ("fig", ""), ("crème", "-")];
    let expected = Map::build(entries).unwrap();
    folder
        .assert_builds(
            expected.as_bytes(),
            "map --verbatim",
            "in.tsv",
            "pear\tgreen, mostly\nfig\t\ncrème\t-\nfig\t\n",
        )
        .warns(0);
    folder.assert_builds(
        expected.as_bytes(),
        "map --verbatim",
        "in.csv",
        "value,key\n\"green, mostly\",pear\n,fig\n-,crème\n",
    );
    folder.assert_builds(
        expected.as_bytes(),
        "map",
        "in.json",
        r#"{"pear": "green, mostly", "fig": "", "crème": "-"}"#,
    );
    assert_eq!(folder.stdout("query out crème kiwi fig pear"), "\\-\n-\n\ngreen, mostly\n");
    assert_eq!(folder.stdout("query out kiwi --json"), "{\"key\":\"kiwi\",\"value\":null}\n");
    assert_eq!(folder.stdout("dump out"), folder.stdout("query out pear fig crème --with-keys"));
    assert!(folder.stdout("info out").starts_with("kind: map\nkey_type: bytes\nkeys: 3\n"));
    folder.stdout("verify out in.csv --verbatim");
    folder
        .pipe("fig\tripe\n", "verify out -")
        .fails(1, &[r#""fig" should give "ripe", but the file gives """#]);
    folder.pipe("kiwi\tripe\n", "verify out -").fails(1, &["\"kiwi\" is not in the file"]);

    folder
        .pipe(
            "{\"key\": 1, \"value\": {\"a\": [2]}}\n{\"key\": -1, \"value\": 3}\n",
            "build map - --key-type u64 -o out",
        )
        .succeeds();
    assert_eq!(folder.stdout("dump out"), "1\t{\"a\": [2]}\n18446744073709551615\t3\n");
}

#[test]
fn other_readings_are_said_aloud() {
    let folder = Folder::new();
    for dumped in ["a\t\\xff\n", "a\t\\-\n", "a\\tb\tc\n"] {
        folder.pipe(dumped, "build map - -o out").succeeds().warns(1).says(&["--unescape"]);
    }
    folder.write("in.json", r#"{"a": {"x": 1}, "b": {"x": 2}}"#);
    for (flags, value) in [("", "{\"x\": 2}\n"), ("--value x", "2\n")] {
        folder.run(&format!("build map in.json -o out {flags}")).succeeds();
        assert_eq!(folder.stdout("query out b"), value);
    }
}

#[test]
fn any_bytes_that_are_dumped_can_be_built_from_again() {
    let pieces: [&[u8]; 18] = [
        b"",
        b"",
        b" ",
        b"\t",
        b"\n",
        b"\r",
        b"\\",
        b"\\N",
        b"\"",
        b"-",
        b"\0",
        b"\xFF",
        b"\x1A",
        b"key",
        b"value",
        "é".as_bytes(),
        "\u{FEFF}".as_bytes(),
        b"#",
    ];
    let (folder, mut random) = (Folder::new(), Random::new(2));
    let mut text = || [(); 2].map(|()| pieces[random.below(pieces.len())]).concat();
    let options = retrieval::Options::new().on_conflict(retrieval::OnConflict::First);
    let mut inputs =
        vec![vec![], vec![(vec![], vec![])], vec![(b" ".into(), vec![]), (vec![], b" ".into())]];
    inputs.extend(
        (0..60).map(|count| Vec::from_iter((0..=count % 4 * count).map(|_| (text(), text())))),
    );
    for entries in inputs {
        let map = Map::build_with(options.clone(), entries).unwrap();
        folder.write("map", map.as_bytes());
        folder.assert_builds(
            map.as_bytes(),
            "map --format tsv --no-header --unescape --min-keys 0",
            "in",
            folder.stdout("dump map"),
        );
        folder.assert_builds(
            map.as_bytes(),
            "map --format jsonl --min-keys 0",
            "in",
            folder.stdout("dump map --json"),
        );
    }
}

#[test]
fn many_blocks_keep_their_order_and_repeats_leave_no_record() {
    let folder = Folder::new();
    let line = |row| format!("key {}\t{row:030}", row % 150_000);
    folder.write("in", lines(200_000, line));
    for (kept, skipped) in [("first", 0), ("last", 50_000)] {
        folder
            .run(&format!("build map in -o out --threads 4 --on-conflict {kept}"))
            .succeeds()
            .says(&["50000 repeats"]);
        assert!(folder.stdout("dump out") == lines(150_000, |row| line(row + skipped)));
        folder.stdout(&format!("verify out in --on-conflict {kept} --memory 256M"));
    }
    let before = folder.read("out");
    folder
        .run("build map in -o out")
        .fails(1, &["in: line 1", "has the value \"0000", "--on-conflict"]);
    assert!(folder.read("out") == before);
}

#[test]
fn mistakes_are_refused() {
    let folder = Folder::new();
    folder.write("in", "a\t1\n").run("build function in -o function").succeeds();
    folder.run("dump function").fails(1, &["function: the file holds a function", "only a map"]);
    for flags in ["--bits 3", "--check-bits 3", "--values label", "--kmer 1"] {
        folder.run(&format!("build map in -o map {flags}")).fails(2, &["a map "]);
    }
    folder.pipe("a\tx\nb\n", "build map - -o map").fails(1, &["line 2", "has no value"]);
    folder.run("verify function in --memory 1M").fails(2, &["at least 256 MiB"]);
    folder.run("verify function in --temp-dir gone").fails(1, &["gone", "temporary file"]);

    let mut damaged = Map::build([("a", "value")]).unwrap().as_bytes().to_vec();
    damaged[133] ^= 1;
    assert_eq!(folder.write("map", damaged).run("dump map").fails(1, &["damaged"]).stdout, "");
}

fn assert_dump_builds_again(first: (&[u8], &[u8])) {
    let (folder, map) = (Folder::new(), Map::build([first, (b"second", b"y")]).unwrap());
    folder.write("f", map.as_bytes());
    for (flag, reading) in [("", "tsv --no-header --unescape"), ("--json", "jsonl")] {
        let dump = folder.stdout(&format!("dump f {flag}"));
        folder.pipe(dump, &format!("build map - --format {reading} -o again")).succeeds();
        assert!(folder.read("again") == map.as_bytes());
    }
}

#[test]
fn a_dump_builds_again_whatever_it_starts_with() {
    for key in ["BZh91AY&SY", "PAR1", "SQLite format 3", "%PDF-1.7"] {
        assert_dump_builds_again((key.as_bytes(), b"x"));
    }
}

#[test]
#[ignore = "long"]
fn a_dump_builds_again_though_its_escapes_make_it_long() {
    assert_dump_builds_again((b"a", &vec![0xFF; 9 << 20]));
}
