//! Signed values, floats, and keys of 128 bits or of several columns.

use retrieval::{Float32Function, Float64Function, IntFunction};

use crate::{Folder, filter, function};

#[test]
fn signed_values_in_every_format() {
    let (folder, kind) = (Folder::new(), "function --values int --key-type u64");
    let expected = IntFunction::build([(1, -300), (2, 0), (3, 200)]).unwrap();
    let builds = |flags: &str, name, content: &[u8]| {
        folder
            .assert_builds(expected.as_bytes(), &format!("{kind} {flags}"), name, content)
            .warns(0)
    };
    builds("", "in.tsv", b"1\t-300\n2\t-0\n3\t+200\n");
    builds("", "in.csv", b"id,height\n1, -300.0\n2,false\n3,0xC8\n");
    builds("", "in.json", br#"{"1": -3e2, "2": 0, "3": 200}"#);
    builds(
        "--format binary --key-bytes 1 --value-bytes 2",
        "in",
        b"\x01\xD4\xFE\x02\0\0\x03\xC8\0",
    );
    assert_eq!(folder.stdout("query out 3 1"), "200\n-300\n");
    assert!(folder.stdout("info out").contains("values: int\n"));
    folder.stdout("verify out in.csv");
    folder.pipe("1\t300\n", "verify out -").fails(1, &["should give 300, but the file gives -300"]);
    folder
        .pipe("1\t-1\n1\t-2\n", &format!("build {kind} - -o out"))
        .fails(1, &["has the value -2, but -1"]);
}

#[test]
fn floats_are_printed_as_they_were_read() {
    let folder = Folder::new();
    let texts = ["-inf", "0.1", "-0", "1e-40", "3.4028235e38", "NaN", "16777216"];
    let rows =
        String::from_iter(texts.iter().enumerate().map(|(key, text)| format!("k{key}\t{text}\n")));
    let keys = || (0..).map(|key| format!("k{key}"));
    let narrow =
        Float32Function::build(keys().zip(texts.map(|text| text.parse::<f32>().unwrap()))).unwrap();
    let wide =
        Float64Function::build(keys().zip(texts.map(|text| text.parse::<f64>().unwrap()))).unwrap();
    for (values, expected) in [("float32", narrow.as_bytes()), ("float64", wide.as_bytes())] {
        folder
            .assert_builds(expected, &format!("function --values {values}"), "in", &rows)
            .warns(0);
        assert_eq!(folder.stdout("query out --keys in --key 1 --with-keys"), rows);
        folder.stdout("verify out in");
        let json = folder.stdout("query out --keys in --key 1 --json");
        assert!(
            json.starts_with(
                "{\"key\":\"k0\",\"value\":\"-inf\"}\n{\"key\":\"k1\",\"value\":0.1}\n"
            )
        );
        folder.assert_builds(expected, &format!("function --values {values}"), "in.jsonl", json);
    }
    let expected = Float32Function::build([(7, -2.5)]).unwrap();
    let record = [&7u64.to_le_bytes()[..], &(-2.5f32).to_le_bytes()].concat();
    folder.assert_builds(
        expected.as_bytes(),
        "function --values float32 --format u64le",
        "in",
        record,
    );
}

#[test]
fn a_point_among_semicolons_may_part_thousands() {
    let (folder, build) = (Folder::new(), "build function - --values float64 -o out");
    folder.pipe("a;12\nb;-3.640\n", build).fails(1, &["line 2", "thousands"]);
    folder.pipe("a;0.125\nb;3.64\nc;1013.755\n", build).succeeds().warns(0);
    folder.pipe("a\t3.640\n", build).succeeds().warns(0);
}

#[test]
fn a_refused_value_names_the_flag_that_takes_it() {
    let folder = Folder::new();
    for (values, text, taken_by) in [
        ("uint", "-5", "int"),
        ("uint", "0.5", "float64"),
        ("uint", "five", "label"),
        ("int", "-2.5", "float32"),
        ("int", "18446744073709551615", "uint"),
        ("int", "99999999999999999999999", "label"),
        ("float32", "1e39", "float64"),
        ("float32", "1e-50", "float64"),
        ("float64", "1e999", "label"),
    ] {
        let build = |values| {
            folder.pipe(
                format!("a\t1\nb\t{text}\n"),
                &format!("build function - -o f --values {values}"),
            )
        };
        let advice =
            build(values).fails(1, &["line 2", text, &format!("--values {taken_by}")]).stderr;
        // Whatever is named works.
        let named = ["uint", "int", "float32", "float64", "label"].into_iter();
        named
            .filter(|name| advice.contains(&format!("--values {name}")))
            .for_each(|name| _ = build(name).succeeds());
    }
}

#[test]
fn a_uuid_is_a_wide_integer() {
    let uuids = "00000000-0000-0001-0000-0000000000Ab\nffffffffffffffffffffffffffffffff\n";
    Folder::new().assert_builds(
        &filter([1 << 64 | 0xAB, -1i128]),
        "filter --key-type hex",
        "in",
        uuids,
    );
}

#[test]
fn several_columns_make_one_key() {
    let folder = Folder::new();
    let expected = function([(("Lyon", 2024), 3), (("", 7), 4), (("a, b", -1), 5)]);
    let csv = "stock,year,city\n3,2024,Lyon\n4,7,\n5,-1,\"a, b\"\n";
    folder.assert_builds(&expected, "function --key city --key year", "in.csv", csv).warns(0);
    folder
        .assert_builds(
            &expected,
            "function --key 1 --key 2",
            "in.tsv",
            "Lyon\t2024\t3\n\t7\t4\na, b\t-1\t5\n",
        )
        .warns(0);
    let json = r#"[{"n": 3, "at": {"c": "Lyon"}, "y": 2024}, {"n": 4, "y": 7, "at": {"c": ""}}, {"y": -1, "at": {"c": "a, b"}, "n": 5}]"#;
    folder
        .assert_builds(&expected, "function --key at.c --key y --value n", "in.json", json)
        .warns(0);

    assert_eq!(folder.command("query out").arg("Lyon\t2024").output().unwrap().stdout, b"3\n");
    assert_eq!(folder.stdout("query out --keys in.csv --key city --key year"), "\n3\n4\n5\n");
    folder.stdout("verify out in.tsv --key 1 --key 2");
    assert!(
        folder
            .stdout("preview function in.csv --key city --key year")
            .contains("joined to: column 2, \"year\"\n")
    );

    let build = "build filter - --format csv --key 1 --key 2 -o out";
    folder.pipe("a,b\nc,d\te\n", build).fails(1, &["line 2", r#""c\td\te" has a tab"#]);
    folder.pipe("a,b\nc\n", build).fails(1, &["line 2", "no column 2"]);
    folder.pipe("1,2\n", &format!("{build} --key-type u64")).fails(2, &["several columns"]);
}

#[test]
fn negative_keys_do_not_mix_with_those_from_2_to_the_63() {
    let folder = Folder::new();
    folder.write("in", "7\n-1\n18446744073709551615\n");
    folder.run("build filter in --key-type u64 -o f").fails(1, &["line 2", "line 3"]);
}
