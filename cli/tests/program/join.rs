//! `fusefn join`, and maps of several columns. tests/test_rows.py compares it with other readers.

use crate::{Folder, PRICES, gzip, lines};

fn shop() -> Folder {
    let folder = Folder::new();
    folder
        .write("prices.tsv", PRICES)
        .stdout("build function prices.tsv --check-bits 24 -o prices");
    folder.write("fruit.csv", "name,colour,note\napple,red,\"crisp, \"\"sweet\"\"\"\npear,,\"two\nlines\"\nfig,a\tb,C:\\x\n");
    folder.stdout("build map fruit.csv --key name --value 2 --value NOTE -o fruit");
    folder
}

#[track_caller]
fn assert_joins(folder: &Folder, arguments: &str, name: &str, input: &str, expected: &str) {
    assert_eq!(folder.write(name, input).stdout(&format!("join {arguments} {name}")), expected);
}

#[test]
fn rows_come_out_as_they_came_in() {
    let folder = shop();
    let joins = |name, input, expected| {
        assert_joins(&folder, "prices --key k --as p", name, input, expected)
    };
    joins(
        "a.csv",
        "\u{FEFF}n,\"k\"\r\n\"1\r\n2\",apple\r\n\r\n 007 ,\"pear\"\r\n3,kiwi\r\n4,\r\n,\r\n5\r\n6,fig,,\r\n7,fig",
        "\u{FEFF}n,\"k\",p\r\n\"1\r\n2\",apple,3\r\n\r\n 007 ,\"pear\",5\r\n3,kiwi,\r\n4,,\r\n,,\r\n5,,\r\n6,fig,0,,\r\n7,fig,0\r\n",
    );
    joins("a.csv", "sep=;\nn;k\n1,5;pear\n", "sep=;\nn;k;p\n1,5;pear;5\n");
    joins("a.csv", "Orders\nn,k\r\n1,pear\r\n", "Orders\nn,k,p\r\n1,pear,5\r\n");
    joins("a.csv", "n,k\r1,pear\r2,fig", "n,k,p\r1,pear,5\r2,fig,0\r");
    joins("a.csv", "k\npear\n\nfig\n", "k,p\npear,5\n,\nfig,0\n");
    joins("a.csv", "n,k\n", "n,k,p\n");
    joins("a.csv", "", "");
    joins(
        "a.tsv",
        "k\tn\npear\t\"\n\\N\t2\nk\tn\nfig\n",
        "k\tn\tp\npear\t\"\t5\n\\N\t2\t\nfig\t\t0\n",
    );
    joins(
        "a.jsonl",
        "{\"n\": 1.0e3}\n{ \"k\" : \"\\u0070ear\", \"x\": {\"p\": 1} } \n\n{\"k\":null}\n{}\n{\"k\":\"\"}\n{\"k\":\"kiwi\"}",
        "{\"n\": 1.0e3,\"p\":null}\n{ \"k\" : \"\\u0070ear\", \"x\": {\"p\": 1},\"p\":5 } \n\n{\"k\":null,\"p\":null}\n{\"p\":null}\n\
         {\"k\":\"\",\"p\":null}\n{\"k\":\"kiwi\",\"p\":null}\n",
    );
    joins(
        "a.json",
        "[\n {\n  \"k\": \"fig\"\n },\n {\"k\": \"a b\"}\n]",
        "{\"k\": \"fig\",\"p\":0}\n{\"k\": \"a b\",\"p\":null}\n",
    );
    assert_joins(&folder, "prices", "a.txt", "pear\n\nkiwi\n", "pear\t5\n\nkiwi\t\n");
    assert_joins(&folder, "prices", "a.jsonl", "\"pear\"\n", "{\"key\":\"pear\",\"value\":5}\n");
    assert_joins(&folder, "prices --key 2", "a.jsonl", "[1, \"pear\"]\n", "[1, \"pear\",5]\n");
    assert_joins(
        &folder,
        "prices --key k --missing skip",
        "a.csv",
        "n,k\n1,\n2,kiwi\n",
        "n,k,value\n2,kiwi,\n",
    );
    assert_joins(
        &folder,
        "prices --key k --comment # --skip 1",
        "a.csv",
        "x\nn,k\n# c\n2,fig\n",
        "n,k,value\n2,fig,0\n",
    );
    assert_joins(
        &folder,
        "prices --key 2 -d whitespace",
        "a.log",
        "1  fig x\n2 pear y\n",
        "1  fig x\t0\n2 pear y\t5\n",
    );
}

#[test]
fn a_map_adds_each_of_its_columns_and_text_stays_in_its_cell() {
    let folder = shop();
    let csv = "k,colour,note\napple,red,\"crisp, \"\"sweet\"\"\"\npear,,\"two\nlines\"\nfig,a\tb,\"C:\\x\"\nkiwi,,\n";
    assert_joins(&folder, "fruit --key k", "a.csv", "k\napple\npear\nfig\nkiwi\n", csv);
    let tsv = "k\tc\tn\npear\t\ttwo\\nlines\nfig\ta\\tb\tC:\\x\n";
    assert_joins(&folder, "fruit --key k --as c --as n", "a.tsv", "k\npear\nfig\n", tsv);
    let json = "{\"k\":\"pear\",\"colour\":null,\"note\":\"two\\nlines\"}\n{\"k\":\"x\",\"colour\":null,\"note\":null}\n";
    assert_joins(&folder, "fruit --key k", "a.jsonl", "{\"k\":\"pear\"}\n{\"k\":\"x\"}\n", json);

    assert_eq!(folder.stdout("query fruit pear kiwi"), "\\N\ttwo\\nlines\n-\n");
    assert_eq!(
        folder.stdout("query fruit --json pear"),
        "{\"key\":\"pear\",\"value\":{\"colour\":null,\"note\":\"two\\nlines\"}}\n"
    );
    folder.stdout("verify fruit fruit.csv --key name --value colour --value note");
    folder
        .run("verify fruit fruit.csv --key name --value note --value colour")
        .fails(1, &["line 2"]);
    let (file, flags) = (folder.read("fruit"), "--value colour --value note");
    folder.assert_builds(
        &file,
        &format!("map --unescape {flags}"),
        "dump.tsv",
        folder.stdout("dump fruit"),
    );
    let records = r#"{"name":"apple","colour":"red","note":"crisp, \"sweet\""}
        {"name":"pear","note":"two\nlines"}
        {"note":"C:\\x","colour":"a\tb","name":"fig"}"#;
    folder.assert_builds(&file, &format!("map --key name {flags}"), "fruit.jsonl", records);
    folder.run(&format!("build function fruit.csv {flags} -o x")).fails(2, &["only a map"]);
    folder
        .run("build map fruit.csv --value 3 --value note -o x")
        .fails(1, &["\"note\" is given twice"]);
    folder
        .pipe("k,a,b\nx,,\n", "build map - --value a --value b -o x")
        .fails(1, &["line 2", "--missing skip"]);
}

#[test]
fn what_would_be_wrong_is_refused() {
    let folder = shop();
    folder.stdout("build function prices.tsv -o bare");
    folder.write("a.csv", "k,value\npear,1\n").write("b.csv", "value,k\n1,pear\n");
    let refused =
        folder.run("join bare a.csv --key k --as p").fails(2, &["--check-bits", "--all-in-set"]);
    assert_eq!(refused.stdout, "");
    assert_eq!(
        folder.stdout("join bare a.csv --key k --as p --all-in-set"),
        "k,value,p\npear,1,5\n"
    );
    folder
        .run("join prices a.csv --key k")
        .fails(1, &["a.csv", "already a column \"value\"", "--as"]);
    folder
        .pipe("{\"k\":\"fig\",\"value\":1}", "join prices - --key k")
        .fails(1, &["line 1", "--as"]);
    folder.run("join fruit a.csv --key k --as c").fails(2, &["2 columns"]);
    folder.run("join prices a.csv b.csv --key k --as p").fails(1, &["b.csv", "a.csv"]);
    folder
        .pipe("n\tk\n1\tfig\tx\n", "join prices - --key 2 --header")
        .fails(1, &["line 2", "3 columns"]);
    folder.pipe("{\"pear\": 1}", "join prices - --format json").fails(1, &["one JSON object"]);
    // The rows before a bad one are printed whole.
    let stopped =
        folder.pipe("n,k\n1,fig\n2, pear\n", "join prices - --key k").fails(1, &["--trim"]);
    assert!("n,k,value\n1,fig,0\n".starts_with(&stopped.stdout));
    #[cfg(unix)]
    assert!(!folder.shell("$0 join prices a.csv --key k --as p >> a.csv").status.success());
}

#[test]
fn many_blocks_and_files_keep_their_order_under_one_header() {
    let folder = Folder::new();
    folder
        .pipe(
            lines(50_000, |n| format!("{}\t{n}", 2 * n)),
            "build function - --key-type u64 --check-bits 32 -o f",
        )
        .succeeds();
    let rows = |answer: &dyn Fn(u64) -> String| {
        lines(200_000, |n| format!("\"{n}\n\",{}{}", n % 90_000, answer(n % 90_000)))
    };
    let input = format!("n,k\n{}", rows(&|_| String::new()));
    folder.write("in/1.csv", &input).write("in/2.csv", "").write("in/3.csv.gz", gzip(&input));
    let expected = rows(&|key| if key % 2 == 0 { format!(",{}", key / 2) } else { ",".into() });
    for threads in [1, 4] {
        let joined = folder.stdout(&format!("join f in --key k --threads {threads}"));
        assert!(joined == format!("n,k,value\n{expected}{expected}"));
    }
}

#[test]
fn the_output_has_the_encoding_of_the_input() {
    let folder = shop();
    let output = |arguments| folder.command(arguments).output().unwrap();
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    folder.write("wide.tsv", utf16("\u{FEFF}n\tk\r\n1\tcrème brûlée\r\n"));
    assert_eq!(
        output("join prices wide.tsv --key k").stdout,
        utf16("\u{FEFF}n\tk\tvalue\r\n1\tcrème brûlée\t12\r\n")
    );
    folder.write("old.csv", b"n,k\n\x80,cr\xE8me br\xFBl\xE9e\n");
    assert_eq!(
        output("join prices old.csv --key k --encoding latin1").stdout,
        b"n,k,value\n\x80,cr\xE8me br\xFBl\xE9e,12\n"
    );
    folder.run("join prices old.csv --key k --encoding latin1 --as 青").fails(1, &["windows-1252"]);
}
