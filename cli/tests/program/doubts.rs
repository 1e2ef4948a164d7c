//! A file with two likely readings stops, and a clean file is quiet. tests/test_advice.py follows each advice.

use retrieval::Index;

use crate::{Folder, filter, function, lines};

#[test]
fn a_doubt_stops_every_command_and_verbatim_settles_it() {
    let folder = Folder::new();
    folder.write("other", function([("elm", 1)]));
    for (text, cause) in [
        ("1,elm.example\n2,oak.example\n", "--key 1"),
        ("elm\t4\noak\t5\n", "--key 1"),
        ("{\"tree\":\"elm\"}\n{\"tree\":\"oak\"}\n", "--format jsonl"),
        ("'elm'\n'oak'\n", "syntax"),
        ("# trees of the park\nelm\noak\n", "--comment '#'"),
        (">chr9 draft\nACGTN\nGGCA\n", "FASTA"),
        ("<html>\n<title>Sign in</title>\n", "download"),
        ("<Error><Code>NoSuchKey</Code></Error>\n", "download"),
        ("version https://git-lfs.github.com/spec/v1\nsize 12\n", "LFS"),
        ("404: Not Found", "download"),
        ("+------+\n| tree |\n+------+\n| elm  |\n", "mysql"),
    ] {
        folder.write("in", text);
        for command in ["build filter in -o out", "preview filter in", "query other --keys in"] {
            folder.run(command).fails(1, &["in: line 1: ", cause, "--verbatim"]);
        }
        folder.pipe(text, "build filter - -o out").fails(1, &["standard input: line 1: ", cause]);
        folder.assert_builds(&filter(text.lines()), "filter --verbatim", "in", text).warns(0);
        // A file that knows the lines settles the doubt too.
        assert_eq!(folder.stdout("query out --keys in"), "true\n".repeat(text.lines().count()));
        folder.stdout("verify out in");
    }
}

#[test]
fn a_key_that_would_be_lost_stops_the_build_wherever_it_stands() {
    let start = lines(100_000, |row| row.to_string());
    for (line, cause) in [
        (&b"300000.0"[..], "--key-type u64"),
        (b"3.1E+17", "spreadsheet"),
        (b"300000 ", "--trim"),
        (b"300000 # new", "--comment"),
        (b"300000\t7", "--key 1"),
        (b"Z\xFCrich", "--encoding"),
        (b"3\x000", "zero byte"),
        (b"3\r4", "line ends"),
        (b"3\xEF\xBB\xBF4", "joined"),
        (b"\"3,a\"", "--format csv"),
        (b"\\N", "--missing skip"),
        (b"(100000 rows)", "psql"),
    ] {
        let text = [start.as_bytes(), line, b"\n"].concat();
        Folder::new()
            .pipe(text, "build filter - -o out --threads 4")
            .fails(1, &["line 100001: ", cause]);
    }
}

#[test]
fn a_last_row_that_sums_the_others() {
    let (folder, rows) = (Folder::new(), lines(100_000, |row| format!("tree-{row},2")));
    for text in ["elm,4\noak,5\nGesamt,9\n\n".into(), rows.clone() + "Park,200000\n"] {
        folder.pipe(&text, "build function - -o out").fails(1, &["sum of the rows"]);
        folder.pipe(&text, "build function - -o out --verbatim").succeeds();
    }
    for text in ["elm,1\noak,2\nash,3\n", "elm,4\noak,5\ntotal,7\n", "a,64\nb,128\nc,256\nd,512\n"]
    {
        folder.pipe(text, "build function - -o out").succeeds();
    }
}

#[test]
fn a_stray_quote_is_told_from_an_address_of_several_lines() {
    let folder = Folder::new();
    let swallowed = "id,name,size\n1,elm,\"big\n2,oak,small\"\n3,ash,tall\n";
    folder.write("in.csv", swallowed);
    folder.run("build filter in.csv --key id -o out").fails(1, &["line 2: ", "stray quote"]);
    let address = "id,name,address\n1,Ann,\"12 Elm Street\nFlat 4, Leeds, UK\"\n3,Bo,none\n";
    folder.assert_builds(&filter(["1", "3"]), "filter --key id", "in.csv", address).warns(0);
}

#[test]
fn a_cell_of_several_lines_between_tabs() {
    let folder = Folder::new();
    folder.write("other", filter(["1"]));
    for cells in ["elm\t\"tall\nand old\"", "\"wych\nelm\"\ttall"] {
        let text = format!("id\tname\tnote\n1\t{cells}\n2\toak\t3\" wide\n");
        folder.write("in.tsv", &text);
        for command in ["build filter in.tsv -o out", "join other in.tsv"] {
            folder.run(&format!("{command} --key id")).fails(1, &["several lines", "--format csv"]);
        }
        folder.assert_builds(&filter(["1", "2"]), "filter --key id --format csv", "in.tsv", text);
    }
}

#[test]
fn a_blank_line_in_an_index() {
    let folder = Folder::new();
    let index = |keys: &[&str]| Index::build(keys).unwrap().as_bytes().to_vec();
    for (text, line) in [("elm\n\noak\n", "line 2: "), ("\nelm\noak\n", "line 1: ")] {
        folder
            .pipe(text, "build index - -o out")
            .fails(1, &[line, "--keep-blank", "--missing skip"]);
        folder.assert_builds(&index(&["elm", "oak"]), "index --missing skip", "in", text);
    }
    folder.assert_builds(&index(&["elm", "oak"]), "index", "in", "elm\noak\n\n").warns(0);
    folder.assert_builds(&index(&["elm", "", "oak"]), "index --keep-blank", "in", "elm\n\noak\n");
    folder.write("in", "elm\n\n\noak\n").run("build index in -o out --keep-blank").succeeds();
    assert_eq!(folder.stdout("query out oak"), "3\n");
    let tokens = ["elm", "\u{3000}", "\u{2029}", "\u{A0}", "oak"];
    folder.assert_builds(&index(&tokens), "index", "in", tokens.join("\n"));
}

#[test]
fn utf8_after_utf16_stops() {
    let start = "\u{FEFF}elm\r\noak\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let text = Vec::from_iter(start.chain(*b"willow\r\npoplar\r\n"));
    Folder::new().write("in", text).run("build filter in -o out").fails(1, &["line 3: ", "UTF-8"]);
}

#[test]
fn keys_that_may_surprise_are_kept_with_a_warning() {
    for (name, keys, hint) in [
        ("a.txt", ["Lee, A", "Kim, B"], "comma"),
        ("a.tsv", ["elm", "C:\\\\oak"], "--unescape"),
        ("a.txt", ["elm", "che\u{302}ne"], "accent"),
    ] {
        Folder::new()
            .assert_builds(&filter(keys), "filter", name, keys.join("\n"))
            .says(&[hint])
            .warns(1);
    }
}

#[test]
fn clean_lists_are_quiet() {
    let (folder, unused) = (Folder::new(), lines(200, |row| format!("[unused{row}]")));
    for text in [
        "elm\noak\nash\n",
        "A\nA's\nAA\nAachen\nkey\nNULL\nÅngström\n",
        "New York\nLyon\nRio de Janeiro\nWashington, D.C.\n",
        "Room 1\nRoom 2\nRoom 3\n",
        "12 Main Street\n7 Elm Road\n",
        "https://a.example/?q=1,2#top\nhttps://b.example/\nhttps://c.example/a;b\n",
        "#ff0000\n#00ff00\n#0000ff\n",
        "10.0.0.1\n10.0.0.0\n2001:db8::1\n",
        "1.0\n1.5\n2.0\n",
        "2024-01-02 03:04:05\n2024-01-02 03:04:06\n",
        "{6B29FC40-CA47-1067-B31D-00DD010662DA}\n{7B29FC40-CA47-1067-B31D-00DD010662DA}\n",
        "C:\\temp\\new.txt\nC:\\Users\\ann\n",
        "usr\nusr/bin\nusr/bin/[\nusr/lib/a\\x2db.slice\nusr/share/a, b #1.txt\n",
        "東京\nМосква\nਪੰਜਾਬ\n",
        &format!("[PAD]\n{unused}!\n\"\n#\n##ing\n\\\n##\\\n[\n{{\n"),
        "!\n\"\n#\n$\n'\n,\n\\\n\",\"\n\"\"\n=\"\"\n---\nĠthe\n<|endoftext|>\n",
        "<s>\n<pad>\n</s>\n<unk>\n",
    ] {
        let expected = Index::build(text.lines()).unwrap();
        let outcome = folder.assert_builds(expected.as_bytes(), "index", "a.txt", text);
        assert_eq!(outcome.stderr.lines().count(), 1, "{text:?}: {outcome:?}");
    }
}

#[test]
fn clean_tables_are_quiet() {
    let folder = Folder::new();
    for (kind, name, text) in [
        ("function", "a.tsv", "elm\t1\nred oak\t2\n"),
        ("function", "a.tsv", "name\t1\n\"\t2\n#\t3\n\",\"\t7\n"),
        ("function", "a.tsv", "<b>elm</b>\t1\nĠ\\\t2\nĠ\\\\\t3\n"),
        ("function", "a.csv", "\"elm, wych\",1\n\"oak\",2\n"),
        ("map", "a.tsv", "elm\ttall, old\noak\t\"wide\" \n"),
        ("function --values label", "a.csv", "Lyon,France\nGraz,Austria\nWindhoek,NA\n"),
        ("function", "a.json", "{\"elm\": 1, \"error\": 2, \" oak\": 3}"),
        ("function", "a.jsonl", "{\"key\":\"elm\",\"value\":1}\n{\"key\":\"oak\",\"value\":2}\n"),
    ] {
        let outcome =
            folder.write(name, text).run(&format!("build {kind} {name} -o out")).succeeds();
        assert_eq!(outcome.stderr.lines().count(), 1, "{text:?}: {outcome:?}");
    }
}
