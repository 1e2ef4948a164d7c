//! Text with one sensible reading, and the flags that choose another.

use crate::{Folder, filter, function};

#[test]
fn every_kind_finds_the_same_columns() {
    let folder = Folder::new();
    for (name, text) in [
        ("a.csv", "elm|41\noak|7\n"),
        ("a.tsv", "elm,41\noak,7\n"),
        ("a.csv", "elm\t41\noak\t7\n"),
        ("000000_0", "elm\x0141\noak\x017\n"),
    ] {
        folder.assert_builds(&function([("elm", 41), ("oak", 7)]), "function", name, text);
        folder.assert_builds(&filter(["elm", "oak"]), "filter", name, text);
    }
}

#[test]
fn comments_runs_of_spaces_and_escaped_delimiters() {
    let (folder, ages) = (Folder::new(), function([("elm", 41), ("o#k", 7)]));
    for (flags, name, text) in [
        ("", "in", "elm 41\no#k 7\n"),
        ("--key 2 --value 1", "in", "     41 elm\n      7 o#k\n"),
        ("-d whitespace", "in", " elm \t 41 \no#k\t7\n"),
        ("-d \\001", "in", "elm\x0141\no#k\x017\n"),
        ("-d \\x1f", "in", "elm\x1F41\no#k\x1F7\n"),
        ("--comment #", "in", "# trees\nelm\t41 # tall\n  # gone\no#k\t7\t# small\n#"),
        ("--comment //", "a.csv", "// it's \"open\nkey,value\nelm,41\r\n// ash,3\r\no#k,7"),
        ("--trim --key 2 --value 1", "a.csv", "41, \"elm\"\n7, \"o#k\"\n"),
    ] {
        folder.assert_builds(&ages, &format!("function {flags}"), name, text).warns(0);
    }
    let hosts = "#0.0.0.0 elm.example\n0.0.0.0   oak.example # ads\n::1\tash.example\n";
    let flags = "filter --comment # -d whitespace --key 2";
    folder.assert_builds(&filter(["oak.example", "ash.example"]), flags, "hosts", hosts).warns(0);
    // A mark within quotes is text.
    folder.assert_builds(
        &filter(["no #1", "#2"]),
        "filter --comment #",
        "a.csv",
        "\"no #1\"\n\"#2\"\n#3\n",
    );
}

#[test]
fn the_backslashes_of_databases() {
    let keys = ["a\\b", "a\tb", "a\nb", "\\N", "A\0"];
    let text = "a\\\\b\t0\na\\tb\t1\na\\nb\t2\n\\\\N\t3\n\\101\\0\t4\n";
    Folder::new().assert_builds(
        &function(keys.into_iter().zip(0..)),
        "function --unescape",
        "a.tsv",
        text,
    );
}

#[test]
fn files_that_were_joined() {
    let (folder, ages) = (Folder::new(), function([("elm", 41), ("oak", 7)]));
    let text = "\u{FEFF}tree,age\nelm,41\n\u{FEFF}tree,age\noak,7\n";
    folder.assert_builds(&ages, "function", "a.csv", text).says(&["header comes again"]);
    folder.assert_builds(&ages, "function", "a.tsv", "\u{FEFF}elm\t41\n\u{FEFF}oak\t7\n");
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    folder.assert_builds(&ages, "function", "a.tsv", utf16("\u{FEFF}elm\t41\n\u{FEFF}oak\t7\n"));
}

#[test]
fn a_carriage_return_within_quotes_says_nothing_of_line_ends() {
    let expected = function([("a\rb\rc\rd", 1), ("oak", 7)]);
    Folder::new().assert_builds(&expected, "function", "a.csv", "\"a\rb\rc\rd\",1\noak,7\n");
}

#[test]
fn encodings_under_their_usual_names() {
    let (folder, trees) = (Folder::new(), filter(["elm", "松"]));
    let text = Vec::from_iter("elm\n松\n".encode_utf16().flat_map(u16::to_be_bytes));
    folder.assert_builds(&trees, "filter --encoding utf-16be", "in", text);
    folder.run("build filter in --encoding utf-16 -o out").fails(1, &["--encoding utf-16be"]);
    folder.assert_builds(&trees, "filter --encoding euc_jp", "in", b"elm\n\xBE\xBE\n");
    folder.assert_builds(&trees, "filter --encoding utf-8-sig", "in", "\u{FEFF}elm\n松\n");
}

#[test]
fn integers_as_other_tools_write_them() {
    let (folder, ids) = (Folder::new(), filter([101, 300_000, -5i64]));
    folder.assert_builds(&ids, "filter --key-type u64", "in", "101.0\n3e+05\n-5\n");
    assert_eq!(folder.stdout("query out -5 18446744073709551611"), "true\ntrue\n");

    let header = format!("{:<117}\n", "{'descr': '<i8', 'fortran_order': False, 'shape': (3,), }");
    let numbers = [101, 300_000, -5].map(i64::to_le_bytes).concat();
    let array = |header: &str| [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), &numbers].concat();
    folder.assert_builds(&ids, "filter --format u64le", "a.npy", array(&header));
    folder
        .write("a.npy", array(&header.replace("<i8", "<f8")))
        .run("build filter a.npy --format u64le -o out")
        .fails(1, &["NumPy"]);
}

#[test]
fn hexadecimal_keys_as_other_tools_write_them() {
    let folder = Folder::new();
    let (mac, uuid) = (
        [0x02, 0x42, 0xAC, 0x11, 0, 0x09],
        0x0123_4567_89AB_CDEF_0011_2233_4455_6677u128.to_be_bytes(),
    );
    for (text, key) in [
        ("02:42:ac:11:00:09", &mac[..]),
        ("02-42-AC-11-00-09", &mac),
        ("\\x0242ac110009", &mac),
        ("01234567-89ab-cdef-0011-223344556677", &uuid),
        ("0123456789abcdef0011223344556677  my file.iso", &uuid),
        ("0123456789abcdef0011223344556677:12", &uuid),
    ] {
        folder.write("in", text).run("build filter in --key-type hex --bits 32 -o out").succeeds();
        let built = retrieval::Filter::<[u8]>::load(folder.path("out")).unwrap();
        assert!(built.len() == 1 && built.contains(key), "{text}");
    }
}

#[test]
fn a_numpy_file_goes_by_its_shape_and_its_type() {
    let (folder, build) = (Folder::new(), "build function a.npy --format u64le -o out");
    let write = |descr: &str, numbers: &[i64]| {
        let header = format!(
            "{:<117}\n",
            format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': (2, 2), }}")
        );
        let data = Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        folder.write("a.npy", [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), &data].concat())
    };
    write("<i8", &[1, 2]).run(build).fails(1, &["truncated"]);
    write("<i8", &[1, 2, 3, 4, 5, 6]).run(build).fails(1, &["more follows"]);
    write("<u8", &[1, 2, 3, -5])
        .run(&format!("{build} --values int"))
        .fails(1, &["record 2", "--values uint"]);
    write("<i8", &[1, 2, 3, -5]).run(build).fails(1, &["record 2", "--values int"]);
    folder.run(&format!("{build} --values int")).succeeds();
    assert_eq!(folder.stdout("query out 3"), "-5\n");
}

#[test]
fn ranges_of_columns() {
    let folder = Folder::new();
    let rest = retrieval::Map::build([("elm", "tall,  old"), ("oak", "wide")]).unwrap();
    for (flags, text) in [
        ("-d whitespace", "elm  tall,  old \noak\twide\n"),
        ("-d ,", "elm,tall,  old\noak,\"wide\"\n"),
    ] {
        folder.assert_builds(rest.as_bytes(), &format!("map --value 2- {flags}"), "in", text);
    }
    let each = function([("elm", 1), ("oak", 2), ("ash", 2)]);
    folder.assert_builds(&each, "function --key 2- --value 1", "a.tsv", "1\telm\t\n2\toak\tash\n");
}

#[test]
fn missing_keys_and_values_stop_or_are_counted() {
    let (folder, ages) = (Folder::new(), function([("elm", 41), ("oak", 7)]));
    for (name, text) in [
        ("a.csv", "elm,41\nash,\n,3\noak,7\n"),
        ("a.tsv", "elm\t41\nash\tNA\n\\N\t3\noak\t7\n"),
        ("a.jsonl", "[\"elm\",41]\n[\"ash\",null]\n[\"\",3]\n[\"oak\",7]\n"),
    ] {
        let outcome = folder.assert_builds(&ages, "function --missing skip", name, text);
        assert!(!outcome.says(&["skipped 2 rows"]).stderr.contains("repeat"));
        folder.stdout(&format!("verify out {name} --missing skip"));
        folder
            .run(&format!("build function {name} -o out"))
            .fails(1, &["line 2", "--missing skip"]);
    }
    // A row of a table keeps its number.
    folder
        .write("a.csv", "tree,age\nelm,41\n,3\noak,7\n")
        .run("build index a.csv --missing skip -o out")
        .succeeds();
    assert_eq!(folder.stdout("query out oak"), "2\n");
}

#[test]
fn evident_readings_need_no_flag() {
    let (folder, ages) = (Folder::new(), function([("elm", 3), ("oak", 1200)]));
    for (name, text) in [
        ("a.csv", ",tree,age\n0,elm,3\n1,oak,1200\n"),
        ("a.csv", "\"\",\"tree\",\"age\"\n\"1\",\"elm\",3\n\"2\",\"oak\",1200\n"),
        ("a.csv", ",,,\n,Baum,Alter,\n,elm,3,\n,oak,1200,\n"),
        ("a.csv", "count,tree\n3,elm\n1200,oak\n"),
        ("a.csv", "elm,3E+00\noak,\"1,200\"\n"),
        ("a.csv", "elm;3,0\noak;1.200,0\n"),
        ("a.tsv", "elm\t3.000000000000000000e+00\noak\t1.2e+03\n"),
        ("a.txt", "+3,1:elm->3\n+3,4:oak->1200\n\n"),
    ] {
        folder.assert_builds(&ages, "function", name, text).warns(0);
        folder.assert_builds(&filter(["elm", "oak"]), "filter", name, text).warns(0);
    }
    let floats = retrieval::Float64Function::build([("elm", -0.5), ("oak", 1200.25)]).unwrap();
    for text in
        ["elm;−0,5\noak;1 200,25\n", "elm\t-0,5\noak\t1.200,25\n", "elm,−0.5\noak,\"1,200.25\"\n"]
    {
        folder.assert_builds(floats.as_bytes(), "function --values float64", "in", text);
    }
    folder.pipe("+3,1:elm->3\n", "build map - -o out").fails(1, &["truncated"]);
}

#[test]
fn a_number_that_may_have_lost_digits_is_refused() {
    for (name, text) in [
        ("in", "1.23457e+11"),
        ("in", "1.2E+07"),
        ("in", "4,68769E+17"),
        ("a.jsonl", "1.2345678901234568e+18"),
    ] {
        let folder = Folder::new();
        folder
            .write(name, text)
            .run(&format!("build filter {name} --key-type u64 -o out"))
            .fails(1, &["lost digits"]);
    }
}
