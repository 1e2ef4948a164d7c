//! Naming the key and the places of a conflict. Keys are not stored, so the input is read again.

use anyhow::{Error, anyhow};
use retrieval::raw::quote;
use retrieval::{Conflict, Kind};

use crate::input::{Input, Spelled, Value, Values};

pub(super) fn explain(conflict: &Conflict, kind: Kind, input: &Input) -> Error {
    let mut key = None;
    // Each value that the key has, and where it first has it. Each row of an index is a new value.
    let (mut found, mut first_value) = (Vec::new(), None);
    // A file that has changed since can only make the message less exact.
    _ = input.reread(|block| {
        block.visit(&mut |record| {
            if found.len() < 2 && conflict.is_over(&record.key) {
                // Values that differ may look alike in a message.
                let exact = Some(format!("{:?}", record.value));
                if record.value == Value::None || exact != first_value {
                    found.push((record.value.to_string(), block.place(record.line)));
                    first_value = exact;
                }
                key = Some(quote(record.key.spelled(input.schema.key_type)));
            }
        })?;
        Ok(found.len() < 2)
    });

    let advice = "--on-conflict first or last keeps one";
    let key =
        key.or(conflict.key().map(quote)).map_or("a key".into(), |key| format!("the key {key}"));
    let [one, other] = conflict.values();
    let what = (kind.facts().conflict)(one, other);
    let pipe =
        input.sources.iter().find(|source| source.length.is_none()).unwrap_or(&input.sources[0]);
    match &found[..] {
        [(_, first), (_, second)] if input.schema.values == Values::None => {
            anyhow!("{second}: {key} was already at {first}, so it {what}; {advice}")
        }
        [(one, first), (other, second)] => {
            anyhow!("{second}: {key} has the value {other}, but {one} at {first}; {advice}")
        }
        [(_, first), ..] => anyhow!(
            "{first}: {key} {what}; the other is in {}, which cannot be read again; {advice}",
            pipe.name
        ),
        [] => anyhow!(
            "{}: {key} {what}; a pipe cannot be read again, so build from a file to learn more; {advice}",
            pipe.name
        ),
    }
}
