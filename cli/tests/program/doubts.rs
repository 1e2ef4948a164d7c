//! A file with several readings keeps the usual one and gets a warning. A clean file gets none.

use retrieval::Index;

use crate::{Folder, filter, function, lines};

const DIGEST: &str = "5d41402abc4b2a76b9719d911017c592";

#[test]
fn whole_lines_stay_keys_where_they_could_be_more() {
    let folder = Folder::new();
    for (text, hint) in [
        ("1,elm.example\n2,oak.example\n", "--key 1"),
        ("elm\t4\noak\t5\n", "--key 1"),
        ("{\"tree\":\"elm\"}\n{\"tree\":\"oak\"}\n", "--format jsonl"),
        (&format!("{DIGEST}:3\n{}:9\n", DIGEST.replace('5', "6")), "--key-type hex"),
        (&format!("{DIGEST}  a.iso\n{}  b.iso\n", DIGEST.replace('5', "6")), "--key-type hex"),
        ("127.0.0.1 elm.example\n127.0.0.1 oak.example\n", "-d whitespace --key 2"),
        ("elm 41\noak 7\n", "-d whitespace --key 1"),
        ("\"elm\"\n\"oak\"\n", "--format csv"),
        ("# trees of the park\nelm\noak\n", "--comment '#'"),
        ("user_id\n17\n18\n", "--header"),
        (">chr9 draft\nACGTN\nGGCA\n", "FASTA"),
        ("<!doctype html>\n<title>Sign in</title>\n", "download"),
        ("404: Not Found", "download"),
    ] {
        let (expected, count) = (filter(text.lines()), text.lines().count());
        folder.assert_builds(&expected, "filter", "in", text).says(&["in: line 1: ", hint]);
        folder
            .pipe(text, "build filter - -o piped")
            .succeeds()
            .says(&["standard input: line 1: ", hint]);
        assert!(folder.read("piped") == expected, "{text}");
        let asked = folder.run("query out --keys in").succeeds().says(&["in: line 1: ", hint]);
        assert_eq!(asked.stdout, "true\n".repeat(count));
    }
}

#[test]
fn a_key_stays_as_its_tool_spelled_it() {
    let folder = Folder::new();
    for (name, text, keys, hint) in [
        ("a.csv", "7.0,1\n8.0,2\n", ["7.0", "8.0"], "--key-type u64"),
        ("a.csv", "299999,1\n3e+05,2\n", ["299999", "3e+05"], "scientific"),
        ("a.csv", ",age\n0,1\n1,2\n", ["0", "1"], "--key 2"),
        ("a.tsv", "elm\t1\nC:\\\\oak\t2\n", ["elm", "C:\\\\oak"], "--unescape"),
        ("a.tsv", "elm\t1\n\\N\t2\n", ["elm", "\\N"], "null"),
        (
            "a.csv",
            "elm,1\n\"3 in,9\nash,9\n5 in\",2\n",
            ["elm", "3 in,9\nash,9\n5 in"],
            "spans lines",
        ),
        ("a.tsv", "elm\t1\nche\u{302}ne\t2\n", ["elm", "che\u{302}ne"], "accent"),
        (
            "a.csv",
            "elm,1\nTotal,2\n",
            ["elm", "Total"],
            "line 2: the row \"Total,2\" looks like a row of totals",
        ),
        ("a.tsv", "elm\t1\n\t2\n", ["elm", ""], "is empty"),
    ] {
        let expected = function(keys.into_iter().zip(1..));
        folder
            .assert_builds(&expected, "function", name, text)
            .says(&[name, ": line ", hint])
            .warns(1);
    }
}

#[test]
fn a_doubt_far_into_a_file_is_raised_once_with_its_first_line() {
    let key = |row: u64| if row >= 300_000 { format!("{row}.0") } else { row.to_string() };
    Folder::new()
        .pipe(lines(600_000, key), "build filter - -o out --threads 4")
        .succeeds()
        .says(&["line 300001: ", "--key-type u64"])
        .warns(1);
}

#[test]
fn rows_that_shift_are_reported() {
    let folder = Folder::new();
    let index = |keys: &[&str]| Index::build(keys).unwrap().as_bytes().to_vec();
    folder
        .assert_builds(&index(&["elm", "oak"]), "index", "in", "elm\n\noak\n")
        .says(&["line 2: ", "--keep-blank"]);
    folder.assert_builds(&index(&["elm", "oak"]), "index", "in", "elm\noak\n\n").warns(0);
    folder.assert_builds(&index(&["elm", "", "oak"]), "index --keep-blank", "in", "elm\n\noak\n");
    folder.write("in", "elm\n\n\noak\n").run("build index in -o out --keep-blank").succeeds();
    assert_eq!(folder.stdout("query out oak"), "3\n");
    let tokens = ["elm", "\u{3000}", "\u{2029}", "\u{A0}", "oak"];
    folder.assert_builds(&index(&tokens), "index", "in", tokens.join("\n"));
    folder.assert_builds(
        &index(&["elm", "", " ", "oak"]),
        "index --key t",
        "a.csv",
        "t\nelm\n\"\"\n\" \"\noak\n",
    );
}

#[test]
fn utf8_after_utf16_is_reported() {
    let start = "\u{FEFF}elm\r\noak\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let text = Vec::from_iter(start.chain(*b"willow\r\npoplar\r\n"));
    Folder::new().write("in", text).run("build filter in -o out").says(&["line 3: ", "UTF-8"]);
}

#[test]
fn digests_of_two_lengths_are_reported() {
    let text = format!("{DIGEST}\n{DIGEST}00ff00ff\n");
    let outcome = Folder::new().pipe(text, "build filter - -o out --key-type hex");
    outcome.succeeds().says(&["line 2: ", "lengths differ"]).warns(1);
}

#[test]
fn clean_files_are_quiet() {
    let folder = Folder::new();
    for (kind, name, text) in [
        ("filter", "a.txt", "elm\noak\nash\n"),
        ("filter", "a.txt", "New York\nLyon\nRio de Janeiro\nWashington, D.C.\n"),
        (
            "filter",
            "a.txt",
            "https://a.example/?q=1,2#top\nhttps://b.example/\nhttps://c.example/a;b\n",
        ),
        ("filter", "a.txt", "#ff0000\n#00ff00\n#0000ff\n"),
        ("filter", "a.txt", "10.0.0.1\n10.0.0.20\n2001:db8::1\n"),
        ("filter", "a.txt", "1.0\n1.5\n2.0\n"),
        ("filter", "a.txt", "C:\\temp\\new.txt\nC:\\Users\\ann\n"),
        ("filter", "a.txt", "東京\nМосква\nਪੰਜਾਬ\n"),
        ("index", "vocab.txt", "[PAD]\n[UNK]\n!\n\"\n#\n##ing\n[\n{\n"),
        ("function", "a.tsv", "elm\t1\nred oak\t2\n"),
        ("function", "a.csv", "\"elm, wych\",1\n\"oak\",2\n"),
        ("function", "a.json", "{\"elm\": 1, \"oak\": 2}"),
        ("function", "a.jsonl", "{\"key\":\"elm\",\"value\":1}\n{\"key\":\"oak\",\"value\":2}\n"),
    ] {
        let outcome =
            folder.write(name, text).run(&format!("build {kind} {name} -o out")).succeeds();
        assert_eq!(outcome.stderr.lines().count(), 1, "{text:?}: {outcome:?}");
    }
}
