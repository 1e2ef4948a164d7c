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
    for (question, answer) in [("a\n", "1"), ("pear\r\n", "5"), ("\na\npe", "1"), ("ar\n", "5")] {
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
        "{\"key\":5,\"value\":5}\n"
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
        folder.pipe(b"\xFF\n", "query f --keys - --json").stdout,
        "{\"key_hex\":\"ff\",\"value\":null}\n"
    );
}
