//! Files as Windows, spreadsheets and people save them give the same bytes as the clean one.

use retrieval::{Filter, Function, Labels};

use crate::{Folder, PRICES, prices};

/// The same text with other line ends, blank rows and encodings.
fn resaved(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let mut files = Vec::from(
        [
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replacen('\n', "\r\n", 2),
            text.trim_end().into(),
            format!("\n \n{}\u{1A}", text.replace('\n', "\n\n")),
            format!("{}{text}", "\n".repeat(200_000)),
            marked.clone(),
        ]
        .map(String::into_bytes),
    );
    files.extend([utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)]);
    files
}

#[test]
fn line_ends_blank_rows_and_unicode_encodings() {
    let folder = Folder::new();
    let json = "[\"apple\",3]\n[\"pear\",5]\n[\"crème brûlée\",12]\n[\"fig\",0]\n";
    for text in [PRICES, &format!("name,price\n{}", PRICES.replace('\t', ",")), json] {
        resaved(text)
            .iter()
            .for_each(|file| _ = folder.assert_builds(&prices(), "function", "t", file));
    }
    let list = Filter::build(["apple", "b,c", "日本"]).unwrap();
    resaved("apple\nb,c\n日本\n")
        .iter()
        .for_each(|file| _ = folder.assert_builds(list.as_bytes(), "filter", "t", file));
}

#[test]
fn another_delimiter_within_a_key_does_not_mislead() {
    for key in ["a\tb", "&nbsp;", "x|1"] {
        let expected = Function::build([(key, 3), ("c, d", 4), ("e", 5)]).unwrap();
        for name in ["t", "t.csv"] {
            let text = format!("name,price\n{key},3\n\"c, d\",4\ne,5\n");
            Folder::new().assert_builds(expected.as_bytes(), "function", name, text);
        }
    }
}

#[test]
fn delimiters_quotes_and_empty_cells() {
    let folder = Folder::new();
    let quoted = |delimiter: &str| {
        format!(
            "\"{}\"",
            PRICES.trim_end().replace('\t', &format!("\"{delimiter}\"")).replace('\n', "\"\n\"")
        )
    };
    for text in [
        PRICES.replace('\t', ";"),
        PRICES.replace('\t', ", "),
        format!("sep=;\n{}", PRICES.replace('\t', ";")),
        format!(",,\n{},,\n", PRICES.replace('\t', ",").replace('\n', ",\n")),
        format!("item,,price\n{}", PRICES.replace('\t', ",,")),
        quoted(","),
        quoted("\t"),
    ] {
        for name in ["t", "t.csv", "t.tsv"] {
            folder.assert_builds(&prices(), "function", name, &text);
        }
    }
    let commas = Function::build([("a,1", 2), ("b,3", 4)]).unwrap();
    folder.assert_builds(commas.as_bytes(), "function", "t.csv", "a,1;2\nb,3;4\n");
    folder
        .write("t.csv", "a;2,5\nb;4,0\n")
        .run("build function t.csv -o out")
        .fails(1, &["line 1", "\"2,5\""]);
}

#[test]
fn values_as_people_write_them() {
    let expected =
        Function::build([("a", 31), ("b", 5), ("c", 1), ("d", 0), ("e", 7), ("f", u64::MAX)])
            .unwrap();
    let text = format!("a\t0x1F\nb\t5.0\nc\tTRUE\nd\tfalse\ne\t \u{A0}+007 \nf\t{}.00\n", u64::MAX);
    Folder::new().assert_builds(expected.as_bytes(), "function", "t", text);
}

#[test]
fn a_header_is_reported_and_flags_settle_any_doubt() {
    let folder = Folder::new();
    let headed = format!("Name\tPrice (€)\n{PRICES}");
    folder
        .assert_builds(&prices(), "function", "t", &headed)
        .says(&["line 1 is a header", "Price"]);
    folder.run("build function t -o out --no-header").fails(1, &["line 1", "--values label"]);
    folder.assert_builds(&prices(), "function --header", "t", format!("name\t2024\n{PRICES}"));
    for missing in ["", "NaN", "-1", "1.5", "3x", "#DIV/0!", "about 3", "x\t3"] {
        folder
            .pipe(format!("plum\t{missing}\n{PRICES}"), "build function - -o out")
            .fails(1, &["line 1"]);
    }

    folder
        .pipe(format!("name\tprice\nplum\tNaN\n{PRICES}"), "build function - -o out")
        .fails(1, &["line 2", "NaN"]);

    let labels = Labels::build([("Lyon", "France"), ("Nice", "France")]).unwrap();
    let rows = "Lyon,France\nNice,France\n";
    folder.assert_builds(
        labels.as_bytes(),
        "function --values label",
        "t",
        format!("key,value\n{rows}"),
    );
    folder.assert_builds(
        labels.as_bytes(),
        "function --values label --header",
        "t",
        format!("city,land\n{rows}"),
    );
    folder
        .run("build function t -o out --values label")
        .fails(1, &["line 1", "--header", "--no-header"]);
    folder.assert_builds(
        Filter::build(["a"]).unwrap().as_bytes(),
        "filter --header",
        "t",
        "\nname\na\n",
    );
}

#[test]
fn a_title_is_named_as_the_cause_or_skipped() {
    let folder = Folder::new();
    for title in ["Prices, spring 2026\nDraft", "Prices\t\n\t", "Prices\n"] {
        let text = format!("{title}\nname\tprice\n{PRICES}");
        folder
            .write("t", &text)
            .run("build function t -o out")
            .fails(1, &["line 1", "title", "--skip 2"]);
        folder.assert_builds(&prices(), "function --skip 2", "t", &text);
        folder.assert_builds(&prices(), "function --key name", "t", &text).says(&["line 3"]);
    }
}

#[test]
fn usual_names_make_a_header_above_text() {
    let expected = retrieval::Labels::build([("Lyon", "France"), ("Graz", "Austria")]).unwrap();
    let text = "city,country,Remarks\nLyon,France,old\nGraz,Austria,\n";
    Folder::new().assert_builds(expected.as_bytes(), "function --values label", "t.csv", text);
}
