//! JSON documents, and their difference from JSON Lines.

use std::io::Write;

use retrieval::Index;
use serde_json::{Value, json};

use crate::{Folder, filter, function};

/// Keys that have every character with a meaning in JSON.
fn keys(count: u64) -> impl Iterator<Item = (String, u64)> {
    (0..count).map(|row| {
        (format!("é{}{row}", ["\"", "\\", "}", "],", "\n", ":{", "😀"][row as usize % 7]), row)
    })
}

#[test]
fn each_shape_of_document_as_serde_writes_it() {
    let folder = Folder::new();
    // The larger spans several blocks.
    for count in [3, 70_000] {
        let (pairs, set) = (function(keys(count)), filter(keys(count).map(|pair| pair.0)));
        let array = |element: fn(String, u64) -> Value| {
            Value::from_iter(keys(count).map(|(key, row)| element(key, row)))
        };
        for (expected, flags, document) in [
            (&pairs, "function", Value::from_iter(keys(count))),
            (&set, "filter", Value::from_iter(keys(count))),
            (&set, "filter", array(|key, _| json!(key))),
            (&pairs, "function", array(|key, row| json!([key, row]))),
            (&pairs, "function", array(|key, row| json!({"value": row, "key": key}))),
            (
                &pairs,
                "function --key _id.$oid --value a.b.n",
                array(|key, row| json!({"a": {"b": {"n": row}}, "_id": {"$oid": key}})),
            ),
        ] {
            let text = if count % 2 == 0 { format!("{document}") } else { format!("{document:#}") };
            folder.assert_builds(expected, flags, "a.json", text).warns(0);
            if count < 10 {
                folder.assert_builds(expected, flags, "a.json", document.to_string()).warns(0);
            }
        }
    }
}

#[test]
fn a_vocabulary_is_a_map_whatever_its_tokens() {
    let (folder, tokens) = (Folder::new(), ["!", "key", "value", "Ġthe"]);
    let map = Value::from_iter(tokens.into_iter().zip(0..)).to_string();
    let expected = function(tokens.into_iter().zip(0..));
    folder.assert_builds(&expected, "function", "vocab.json", &map);
    folder.pipe(&map, "build function - -o piped").succeeds();
    assert!(folder.read("piped") == expected);
    folder.assert_builds(
        Index::build(tokens).unwrap().as_bytes(),
        "index",
        "a.json",
        json!(tokens).to_string(),
    );
}

#[test]
fn one_record_is_no_map() {
    let (folder, elm) = (Folder::new(), function([("elm", 41)]));
    folder.assert_builds(&elm, "function", "a.json", r#"{"key": "elm", "value": 41}"#);
    folder.assert_builds(&elm, "function", "a.jsonl", r#"{"tree": "elm", "age": 41}"#);
    folder.assert_builds(
        &function([("3", 41)]),
        "function --key id --value age",
        "a.json",
        r#"{"id": 3, "age": 41}"#,
    );
}

#[test]
fn a_number_that_is_exactly_whole() {
    let text = "[[\"elm\", 1e3], [\"oak\", 2.50E1]]";
    let folder = Folder::new();
    folder.assert_builds(&function([("elm", 1000), ("oak", 25)]), "function", "a.json", text);
    folder
        .write("a.json", "[[\"elm\", 1e-1]]")
        .run("build function a.json -o out")
        .fails(1, &["1e-1"]);
}

#[test]
fn a_broken_document_is_refused_with_its_line() {
    let folder = Folder::new();
    for text in [
        "{\n\"elm\": 1,\n\"oak\": 2",
        "{\n\"elm\": 1,\n\"oak\" 2}",
        "{\n\"elm\": 1,\n\"oak\": 2 \"ash\": 3}",
        "[\n[\"elm\", 1],\n[\"oak\", 2]}",
        "[\n[\"elm\", 1]\n] and more",
        "[\n[\"elm\", 1],\n,[\"oak\", 2]]",
    ] {
        folder
            .write("a.json", text)
            .run("build function a.json -o out")
            .fails(1, &["a.json: line 3"]);
    }
}

#[test]
fn endless_nesting_is_refused_at_once() {
    let folder = Folder::new();
    let mut child = folder.command("build filter - --format json -o out").spawn().unwrap();
    let (mut stdin, brackets) = (child.stdin.take().unwrap(), vec![b'['; 1 << 20]);
    let accepted = (0..100).take_while(|_| stdin.write_all(&brackets).is_ok()).count();
    drop(stdin);
    let output = child.wait_with_output().unwrap();
    assert!(accepted <= 17 && output.status.code() == Some(1), "{accepted}: {output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("128"), "{output:?}");
}
