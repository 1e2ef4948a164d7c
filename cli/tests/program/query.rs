use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

use retrieval::{Function, Labels, Options};
use serde_json::{Value, json};

use crate::{Folder, gzip, lines, prices};

#[test]
fn each_line_of_a_pipe_is_answered_before_the_next_comes_even_across_a_rebuild() {
    let folder = Folder::new();
    folder.write("f", Function::build([("a", 1), ("pear", 5)]).unwrap().as_bytes());
    let mut child = folder.command("query f --keys -").spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, answers) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(stdout).lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    for (question, answer) in
        [("a\n", "1"), ("pear\r\n", "5"), ("\n", ""), ("a\npe", "1"), ("ar\n", "5")]
    {
        stdin.write_all(question.as_bytes()).unwrap();
        assert_eq!(answers.recv_timeout(Duration::from_secs(60)).unwrap(), answer);
        let rebuild = folder.pipe("a\t0\npear\t0\n", "build function - -o f");
        if cfg!(windows) && rebuild.status != Some(0) {
            rebuild.fails(1, &["f: cannot replace the file, which may be mapped"]);
        } else {
            rebuild.succeeds();
        }
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_file_of_keys_is_answered_in_order_with_the_key_type_of_the_file() {
    let folder = Folder::new();
    folder.write(
        "f",
        Function::build((0..200_000u64).map(|key| (key, key % 777))).unwrap().as_bytes(),
    );
    folder.write("keys", gzip(lines(200_000, |key| (199_999 - key).to_string())));
    assert!(
        folder.stdout("query f --keys keys")
            == lines(200_000, |key| ((199_999 - key) % 777).to_string())
    );
    assert_eq!(
        folder.pipe("n,id\nx,778\n", "query f --keys - --key id --with-keys").stdout,
        "778\t1\n"
    );
    assert_eq!(
        folder.pipe(5u64.to_le_bytes(), "query f --keys - --format u64le --json").stdout,
        "{\"key\":\"5\",\"value\":5}\n"
    );
    assert_eq!(
        folder.pipe("1\n2\nthree\n", "query f --keys -").fails(1, &["line 3", "\"three\""]).stdout,
        "1\n2\n"
    );
    folder.run("query f pear").fails(1, &["f has u64 keys"]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    folder.write("f", prices()).write("keys", "pear\n".repeat(500_000));
    let mut child = folder.command("query f --keys keys").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn keys_and_labels_cannot_forge_a_row() {
    let (folder, nasty) = (Folder::new(), "x\ty\n\u{1B}[0m\u{9B}\\é");
    let labels =
        Labels::build_with(Options::new().check_bits(30), [(nasty, nasty), ("dash", "-")]).unwrap();
    folder
        .write("f", labels.as_bytes())
        .write("keys.jsonl", format!("{}\n\"dash\"\n\"other\"", json!(nasty)));
    let escaped = r"x\ty\n\x1b[0m\xc2\x9b\\é";
    assert_eq!(
        folder.stdout("query f --keys keys.jsonl --with-keys"),
        format!("{escaped}\t{escaped}\ndash\t\\-\nother\t-\n")
    );
    let text = folder.stdout("query f --keys keys.jsonl --json");
    let rows =
        Vec::from_iter(text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(
        json!(rows),
        json!([{"key": nasty, "value": nasty}, {"key": "dash", "value": "-"}, {"key": "other", "value": null}])
    );
    assert!(!text.contains('\u{9B}'));
    assert_eq!(
        folder.pipe(b"\xFF\n", "query f --keys - --json --verbatim").stdout,
        "{\"key_hex\":\"ff\",\"value\":null}\n"
    );
}

#[test]
fn a_likely_slip_is_a_key_only_after_two_dashes() {
    let folder = Folder::new();
    let keys = ["-hot-dog", "-Vx", "-0x10", "-1e-5", "-", "basket.txt", "pear\r"];
    folder.write("f", crate::function(keys.into_iter().zip(0..))).write("basket.txt", "pear\n");
    for (value, key) in keys.into_iter().enumerate() {
        let ask = |arguments| folder.command(arguments).arg(key).output().unwrap();
        let refused = ask("query f");
        assert_eq!((refused.status.code(), refused.stdout.len()), (Some(2), 0), "{refused:?}");
        assert!(
            String::from_utf8_lossy(&refused.stderr).contains("put -- before it"),
            "{refused:?}"
        );
        assert_eq!(ask("query f --").stdout, format!("{value}\n").as_bytes());
    }
}

#[test]
fn json_has_no_number_that_javascript_would_round() {
    let folder = Folder::new();
    for (values, value, printed) in [
        ("uint", "9007199254740991", "9007199254740991"),
        ("uint", "9007199254740993", "\"9007199254740993\""),
        ("int", "-9007199254740993", "\"-9007199254740993\""),
        ("int", "-5", "-5"),
    ] {
        let build = format!("build function - --key-type u64 --values {values} -o f");
        folder.pipe(format!("9007199254740993\t{value}\n"), &build).succeeds();
        assert_eq!(
            folder.stdout("query f 9007199254740993 --json"),
            format!("{{\"key\":\"9007199254740993\",\"value\":{printed}}}\n")
        );
    }
}

#[test]
fn a_printed_key_of_two_columns_is_found_again() {
    let folder = Folder::new();
    folder.write("in.csv", "x,y,value\na,b,1\nc,d,2\n");
    folder.run("build function in.csv --key x --key y --check-bits 32 -o f").succeeds();
    let printed = folder.stdout("query f --keys in.csv --key x --key y --with-keys");
    assert_eq!(printed, "a\tb\t1\nc\td\t2\n");
    assert_eq!(folder.pipe("a\tb\nc\td\n", "query f --keys - --with-keys").stdout, printed);
    folder.pipe(printed, "verify f - --format tsv --key 1 --key 2 --value 3").succeeds();
}

#[test]
fn a_refused_argument_cannot_steer_the_terminal() {
    let folder = Folder::new();
    for arguments in [
        "\x1b[2J",
        "query f --\x1b[2J",
        "build \x1b[2J in -o f",
        "build map in -o f --bits \x1b[2J",
    ] {
        let outcome = folder.run(arguments).fails(2, &["[2J"]);
        assert!(!outcome.stderr.contains('\x1b'), "{outcome:?}");
    }
}

#[test]
fn each_answer_stays_beside_its_row() {
    let folder = Folder::new();
    folder.write("f", prices());
    for (name, flags, text, answers) in [
        ("a.txt", "", "\npear\n\n\nfig\n\n", "\n5\n\n\n0\n\n"),
        ("a.txt", "--comment # --skip 1", "Basket\n# fruit\npear\nfig", "\n\n5\n0\n"),
        ("a.csv", "", "name,n\r\npear,1\r\n,\r\nfig,2\r\n", "\n5\n\n0\n"),
        (
            "a.csv",
            "--key fruit --missing skip",
            "n,fruit\n1,\n\"2\n\",pear\n3,fig\n",
            "\n\n5\n\n0\n",
        ),
        ("a.jsonl", "--key k --missing skip", "{\"k\":null}\n{}\n{\"k\":\"pear\"}\n", "\n\n5\n"),
        ("a.json", "--missing skip", "[\"pear\", null, \"fig\"]", "5\n\n0\n"),
    ] {
        assert_eq!(
            folder.write(name, text).stdout(&format!("query f --keys {name} {flags}")),
            answers,
            "{text}"
        );
    }
    folder.write("a.csv", "name,n\npear,1\n").write("b.csv", "name,n\nfig,1\n");
    assert_eq!(folder.stdout("query f --keys a.csv --keys b.csv"), "\n5\n\n0\n");
    assert_eq!(folder.stdout("query f --keys a.csv --with-keys"), "pear\t5\n");
    folder.pipe("pear\t1\nfig\t2\n", "query f --keys -").fails(1, &["--key 1"]);
    folder.pipe("pear fig\n", "query f --keys - -d space --key 1-").fails(2, &["--with-keys"]);
}
