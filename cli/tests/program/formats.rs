//! Every format and container gives the bytes that the library builds from the same keys.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use retrieval::{Filter, Function, Labels};

use crate::{Folder, PRICES, gzip, lines, prices};

fn zstd(content: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(content.as_ref(), 1).unwrap()
}

#[test]
fn archives_are_found_by_content_and_may_have_many_members() {
    let (folder, (head, tail)) = (Folder::new(), PRICES.split_at(10));
    let skippable = b"\x50\x2A\x4D\x18\x02\0\0\0ab".to_vec();
    for content in [
        [gzip(head), gzip(""), gzip(tail)].concat(),
        [skippable, zstd(head), zstd(tail)].concat(),
        gzip(zstd(PRICES)),
    ] {
        folder.assert_builds(&prices(), "function", "data", &content);
        folder.pipe(&content, "build function - -o piped").succeeds();
        assert_eq!(folder.read("piped"), prices());
    }
    folder.assert_builds(&prices(), "function", "plain.gz", PRICES);
}

#[test]
fn a_truncated_archive_is_an_error() {
    let folder = Folder::new();
    for archive in [gzip(PRICES), zstd(PRICES)] {
        for length in 3..archive.len() {
            folder
                .write("cut", &archive[..length])
                .run("build filter cut -o out")
                .fails(1, &["cut: ", "truncated"]);
        }
    }
}

/// Found by fuzzing.
#[test]
fn a_zstd_frame_that_declares_the_largest_window_and_ends() {
    let frame = b"\x28\xb5\x2f\xfd\x04\xa8\0\0\x09a1";
    Folder::new().pipe(frame, "build filter - -o out").fails(1, &["standard input: ", "zstd"]);
}

#[test]
fn a_folder_stands_for_its_files_each_with_its_own_format() {
    let folder = Folder::new();
    folder.write("parts/a.csv.zst", zstd("name,price\napple,3\n")).write("parts/_SUCCESS", "{}");
    folder
        .write("parts/deep/b.jsonl", "{\"value\": 5, \"key\": \"pear\"}")
        .write("parts/.a.crc", "x");
    folder.write("parts/c", "crème brûlée\t12").write("parts/empty", "");
    folder.pipe("fig\t0", "build function parts - -o out").succeeds().says(&["hidden"]);
    assert_eq!(folder.read("out"), prices());
}

#[test]
fn columns_by_number_and_by_name() {
    let folder = Folder::new();
    let rows = "3|x|apple\n5|y|pear\n12|z|crème brûlée\n0||fig\n";
    folder.assert_builds(&prices(), "function --key 3 --value 1", "t", rows);
    folder.assert_builds(
        &prices(),
        "function --key Name --value price",
        "t",
        format!("price|note|name\n{rows}"),
    );
    folder
        .assert_builds(&prices(), "function", "t", format!("value|note|key\n{rows}"))
        .says(&["header"]);
    folder.assert_builds(&prices(), "function --key 3 -d ~", "t", rows.replace('|', "~"));
    let names = Filter::build(["apple", "pear", "crème brûlée", "fig"]).unwrap();
    folder.assert_builds(names.as_bytes(), "filter --key 3", "t", rows);
    folder
        .assert_builds(names.as_bytes(), "filter", "t.tsv", PRICES)
        .says(&["the key is column 1"]);
}

#[test]
fn json_lines() {
    let folder = Folder::new();
    let objects = r#"{"n": "apple", "extra": {"n": [1]}, "p": 3}
        {"p": 5.0, "n": "pear"}
        {"\u006e": "cr\u00e8me brûlée", "p": "12"}
        {"n": "fig", "p": false}"#;
    folder.assert_builds(&prices(), "function --key n --value p", "t", objects);
    folder.assert_builds(
        &prices(),
        "function",
        "t",
        "[\"apple\",3]\n[\"pear\",5]\n[\"crème brûlée\",12]\n[\"fig\",0]",
    );
    folder.assert_builds(
        Filter::build(["a\nb", "7"]).unwrap().as_bytes(),
        "filter",
        "t.ndjson",
        "\"a\\nb\"\n7\n",
    );
    let largest = Filter::build([u64::MAX]).unwrap();
    folder.assert_builds(
        largest.as_bytes(),
        "filter --key-type u64",
        "t.jsonl",
        format!("{{\"id\":{}}}", u64::MAX),
    );
}

#[test]
fn a_password_hash_list() {
    let folder = Folder::new();
    folder.write("pwned", "00FFAB:12\r\n7C4a8d:37000000\r\n");
    folder.run("build function pwned -o out --key-type hex").succeeds();
    assert_eq!(folder.stdout("query out 00ffab 7C4A8D"), "12\n37000000\n");
    assert_eq!(Function::<[u8]>::load(folder.path("out")).unwrap().get([0u8, 0xFF, 0xAB]), 12);
    folder.run("build filter pwned -o out --key-type hex --bits 30").succeeds();
    assert_eq!(folder.stdout("query out 00ffab 00ffac"), "true\nfalse\n");
    folder.run("query out 00ffa").fails(1, &["\"00ffa\"", "hexadecimal"]);
}

#[test]
fn binary_records() {
    let folder = Folder::new();
    // The first key starts as a gzip file does.
    let keys = Vec::from_iter([0xFFFF_FFFF_FF08_8B1F].into_iter().chain(0..100_000u64));
    let raw = Vec::from_iter(keys.iter().flat_map(|key| key.to_le_bytes()));
    let filter = Filter::build(&keys).unwrap();
    folder.assert_builds(filter.as_bytes(), "filter --format u64le", "raw", &raw);
    folder.assert_builds(filter.as_bytes(), "filter --format u64le", "raw", gzip(&raw));
    folder
        .pipe(&raw[..803], "build filter - --format u64le -o out")
        .fails(1, &["3 bytes are left over"]);

    let pairs = Function::build([(1u64, 300), (2, 7)]).unwrap();
    folder.assert_builds(
        pairs.as_bytes(),
        "function --format u64le",
        "raw",
        [1u64, 300, 2, 7].map(u64::to_le_bytes).concat(),
    );
    let narrow = [1, 0, 0, 44, 1, 2, 0, 0, 7, 0];
    folder.assert_builds(
        pairs.as_bytes(),
        "function --format binary --key-bytes 3 --value-bytes 2 --key-type u64",
        "raw",
        narrow,
    );
    folder
        .run("build function raw --format binary --key-bytes 3 --value-bytes 2 -o out")
        .succeeds();
    assert_eq!(folder.stdout("query out 010000"), "300\n");
}

#[test]
fn a_key_is_its_exact_bytes() {
    let folder = Folder::new();
    let keys: [&[u8]; 10] = [
        b"id",
        b"a,b",
        b"\"q\"",
        b" pad ",
        b"tab\there",
        b"caf\xE9",
        b"cr\rin",
        b"Icon\r",
        b"\\N",
        b"  ",
    ];
    let list = [keys.join(&b'\n'), b"\n".into()].concat();
    for name in ["list", "list.csv", "list.json"] {
        folder
            .assert_builds(
                Filter::build(keys).unwrap().as_bytes(),
                "filter --verbatim",
                name,
                &list,
            )
            .warns(0);
    }
    let windows = retrieval::Index::build(["a ", "", "b"]).unwrap();
    folder.assert_builds(windows.as_bytes(), "index --verbatim", "list", "\u{FEFF}a \r\n\r\nb\r\n");
    let tidy = Filter::build(["pad", "café"]).unwrap();
    let outcome = folder.assert_builds(
        tidy.as_bytes(),
        "filter --trim --encoding latin-1",
        "list",
        b"\xA0pad \ncaf\xE9",
    );
    assert!(!outcome.stderr.contains("warning"));
    let odd = Function::build([("", 1), ("\"q\"", 2), ("a,b;c", 3)]).unwrap();
    folder.assert_builds(odd.as_bytes(), "function --verbatim", "t", "\t1\n\"q\"\t2\na,b;c\t3\n");
}

#[test]
fn quoted_line_ends_fall_on_the_edges_of_blocks() {
    let key =
        |number: u64| format!("x{}\n\"{number}\",\n\n5\" disk", "x".repeat(number as usize % 50));
    let text = lines(60_000, |number| format!("\"{}\",{number}", key(number).replace('"', "\"\"")));
    let expected = Function::build((0..60_000).map(|number| (key(number), number))).unwrap();
    let folder = Folder::new();
    folder.assert_builds(expected.as_bytes(), "function", "t.csv", &text);
    folder
        .write("t.csv", text + "a,b")
        .run("build function t.csv -o out")
        .fails(1, &["line 240001"]);
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whatever_the_csv_crate_writes_is_read_back(
        rows in prop::collection::btree_map("[ab\",;\n\r\té ]{0,6}[ab]", "[ab\",;\n\r é]{0,4}", 1..20),
        crlf: bool,
        always: bool,
    ) {
        let mut writer = csv::WriterBuilder::new()
            .terminator(if crlf { csv::Terminator::CRLF } else { csv::Terminator::Any(b'\n') })
            .quote_style(if always { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary })
            .from_writer(Vec::new());
        rows.iter().for_each(|(key, label)| writer.write_record([key, label]).unwrap());
        let expected = Labels::build(&rows).unwrap();
        Folder::new().assert_builds(expected.as_bytes(), "function --values label -d , --verbatim --no-header", "t", writer.into_inner().unwrap());
    }
}
