//! Bad data exits with 1 and names the file, the line and the cause. Bad flags exit with 2.

use std::io::Write;

use crate::{Folder, PRICES, lines};

#[test]
fn a_bad_row_is_named() {
    let folder = Folder::new();
    for (flags, text, cause) in [
        (
            "",
            &b"a\t1\nb\tcheap\n"[..],
            "\"cheap\" is not a number; to store text, use --values label or build a map",
        ),
        ("", b"a\t1\nb\t-3\n", "\"-3\""),
        ("", b"a\t1\nb\t18446744073709551616\n", "--values label"),
        ("", b"a\t1\nb\t1.2E+11\n", "lost digits"),
        ("", b"a;1\nb;2.000\n", "the decimals or the thousands"),
        ("--bits 8", b"a\t1\nb\t256\n", "does not fit in 8 bits"),
        ("", b"a\t1\nb\n", "has no value"),
        ("", b"a,1\nb,1,234\n", "has 3 columns"),
        ("", b"a,1\n\"b,2\nc,3\n", "never closed"),
        ("", b"a,1\n\"b\"c,2\n", "after a closing quote"),
        ("--key-type u64", b"1\t1\n2.5\t2\n", "not an integer"),
        ("--key-type hex", b"ab\t1\nabc\t2\n", "not hexadecimal"),
        ("--values label", b"a\tx\nb\t\xFF\n", "--encoding"),
        ("--encoding utf-8", b"a\t1\n\xFF\t2\n", "not valid UTF-8"),
        ("", b"\xFF\xFEa\0\t\x001\0\n\0\x00\xD8b\0", "not valid UTF-16"),
        ("", b"[\"a\",1]\n[\"b\",2\n", "not JSON"),
        ("", b"{\"key\":1,\"value\":1}\n{\"key\":null,\"value\":1}", "\"key\" is null"),
        ("", b"{\"key\":1,\"value\":1}\n{\"key\":2}", "\"value\" is null or absent"),
        ("", b"{\"key\":1,\"value\":1}\n{\"key\":2,\"key\":3,\"value\":1}", "two fields"),
        (
            "--key id",
            b"\nname,price\n",
            "no column is called \"id\"; there are \"name\", \"price\"",
        ),
    ] {
        folder
            .write("in", text)
            .run(&format!("build function in -o out {flags}"))
            .fails(1, &["in: line 2: ", cause]);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn the_first_of_several_bad_rows_is_named_on_any_number_of_threads() {
    let text = lines(400_000, |row| format!("k{row}\t{}", if row >= 150_000 { "x" } else { "1" }));
    Folder::new()
        .pipe(text, "build function - -o out --threads 6")
        .fails(1, &["standard input: line 150001:"]);
}

#[test]
fn files_that_cannot_be_read_say_why() {
    let folder = Folder::new();
    folder.run("build filter missing -o out").fails(1, &["missing: "]);
    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.run("build filter empty -o out").fails(1, &["empty: the folder has no files"]);
    folder.write("text", PRICES).run("query text apple").fails(1, &["text: not a fusefn file"]);
}

#[test]
fn what_is_no_list_of_keys_is_refused_by_name_with_a_remedy() {
    let folder = Folder::new();
    for (start, name, remedy) in [
        (&b"SQLite format 3\0"[..], "SQLite", "sqlite3 -csv in "),
        (b"ARROW1\0\0", "Feather", "read_table('in')"),
        (b"ORC\x0A\x02", "ORC", "pyarrow.orc"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "spreadsheet", "CSV"),
        (b"\x93NUMPY\x01\0", "NumPy", "numpy.load"),
        (b"\x04\x22\x4D\x18", "lz4", "lz4 -dc"),
    ] {
        folder.write("in", [start, b"\0\x02\x03\n"].concat());
        folder.run("build filter in -o out").fails(1, &["in: ", name, remedy]);
    }
    // A word is no magic.
    folder.write("in", "ORCHID\nROSE\n").run("build filter in -o out").succeeds().warns(0);
}

#[test]
fn a_flag_is_applied_or_refused() {
    let folder = Folder::new();
    folder.write("a.jsonl", "{\"key\":1}\n{\"key\":2}\n").write("a.json", "[\n\"a\",\n\"b\"\n]");
    for (arguments, flag) in [
        ("a.jsonl", "--header"),
        ("a.jsonl", "--delimiter ;"),
        ("a.jsonl", "--unescape"),
        ("a.json", "--keep-blank"),
    ] {
        let name = flag.split(' ').next().unwrap();
        folder
            .run(&format!("build filter {arguments} {flag} -o out"))
            .fails(1, &[name, "no meaning"]);
    }
    folder.run("build function a.jsonl --keep-blank -o out").fails(2, &["--keep-blank"]);
    folder.run("build filter a.jsonl --format u64le --comment # -o out").fails(2, &["binary"]);
}

#[test]
fn an_error_comes_with_what_may_explain_it() {
    let folder = Folder::new();
    for (arguments, name, text, parts) in [
        ("filter -d space", "in", "   41 elm\n    7 oak\n", &["-d whitespace"][..]),
        ("filter", "in.csv", "# of today\ntree,age\nelm,41\n", &["--comment"]),
        ("function", "in.csv", "name,price\n", &["no keys"]),
        ("function --unescape", "in.tsv", "elm\t1\n\\N\t2\n", &["line 2", "null"]),
        ("filter --key-type hex", "in", &format!("{}:4\n", "C".repeat(35)), &["35 digits", "awk"]),
    ] {
        folder.write(name, text).run(&format!("build {arguments} {name} -o out")).fails(1, parts);
    }
}

#[test]
fn an_endless_record_is_refused_at_the_limit() {
    let folder = Folder::new();
    for start in ["", "a,1\n\""] {
        let mut child = folder.command("build function - -o out").spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(start.as_bytes()).unwrap();
        let filler = if start.is_empty() { "x" } else { "x\n" }.repeat(1 << 19);
        let accepted = std::iter::repeat_with(|| stdin.write_all(filler.as_bytes()))
            .take(100)
            .take_while(Result::is_ok)
            .count();
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        assert!(accepted * filler.len() <= 17 << 20 && output.status.code() == Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("limit of 16 MiB"));
    }
    folder
        .pipe(format!("a\n{}\r\nb\n", "x".repeat(16 << 20)), "build filter - -o out")
        .succeeds()
        .says(&["3 keys"]);
}

#[test]
fn bad_flags_are_usage_errors() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("function --bits 65", "1 to 64"),
        ("filter --bits 33", "1 to 32"),
        ("filter --fpr 0", "false-positive rate"),
        ("function --fpr 0.1", "only a filter"),
        ("function --arity 8", "3 to 7"),
        ("mphf --values label", "for functions"),
        ("filter --value 2", "for functions"),
        ("function --memory 100M", "at least 256 MiB"),
        ("function --memory lots", "256M"),
        ("function --key 0", "from 1"),
        ("function --encoding klingon", "unknown encoding"),
        ("filter --format binary", "--key-bytes"),
        ("filter --format u64le --skip 1", "binary records"),
    ] {
        folder.run(&format!("build {arguments} missing -o out")).fails(2, &[cause]);
    }
    folder.run("query missing").fails(2, &["KEY"]);
}

#[test]
fn a_message_cannot_drive_the_terminal() {
    let folder = Folder::new();
    let outcome = folder
        .pipe("\u{1B}[2J\u{9B}\u{202E}\t1\n\u{1B}[2J\u{9B}\u{202E}\t2\n", "build function - -o out")
        .fails(1, &["\\u{1b}[2J"]);
    assert!(outcome.stderr.is_ascii() && !outcome.stderr.contains('\u{1B}'));
    assert!(
        !folder.run("build filter \u{1B}[2J -o out").fails(1, &["[2J"]).stderr.contains('\u{1B}')
    );
}

#[cfg(all(feature = "parquet", target_endian = "big"))]
#[test]
fn parquet_is_refused_where_it_would_be_misread() {
    let folder = Folder::new();
    folder.write("t.parquet", b"PAR1\x15\0\x15\0\x04\0\0\0PAR1");
    folder.run("build filter t.parquet -o out").fails(1, &["t.parquet", "big-endian"]);
}
