#![no_main]

use fusefn_fuzz::read;
use serde_json::Value;

const FORMATS: [&str; 3] = ["--format json", "--format jsonl", ""];
const FIELDS: [&str; 6] =
    ["--key id", "", "--key id --value n", "--key 2 --value 1", "--key a.b", "--missing skip"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [schema, flags, content @ ..] = data else { return };
    let (format, fields) = (FORMATS[usize::from(*flags) % 3], FIELDS[usize::from(*flags) / 3 % 6]);
    let Some(records) = read(content, &format!("{format} {fields}"), *schema) else { return };
    let keys = Vec::from_iter(records.iter().map(|(key, _)| &key[..]));
    match (schema, format, fields, serde_json::from_slice(content)) {
        (0, "--format jsonl", "--key id", Ok(Value::Object(object))) => {
            if let Some(Value::String(expected)) = object.get("id") {
                assert_eq!(keys, [expected.as_bytes()]);
            }
        }
        (0, "--format json", "", Ok(Value::Array(elements))) => {
            let strings = elements.iter().map(|element| element.as_str().map(str::as_bytes));
            Option::<Vec<_>>::from_iter(strings).inspect(|expected| assert_eq!(&keys, expected));
        }
        _ => {}
    }
});
