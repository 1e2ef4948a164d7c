//! Naming the key and the places of a conflict. Keys are not stored, so the input is read again.

use anyhow::{Error, anyhow};
use retrieval::raw::quote;
use retrieval::{Conflict, ErrorKind};

use crate::input::{Input, Key, Record, Spelled, Value, Values};

pub(super) fn explain(conflict: &Conflict, input: &Input) -> Error {
    let (mut key, mut spellings) = (None, Vec::new());
    // Each value that the key has, and where it first has it. Each row of an index is a new value.
    let (mut found, mut first_value) = (Vec::new(), None);
    // A file that has changed since can only make the message less exact.
    _ = input.reread(|block| {
        block.visit(&mut |record| {
            if found.len() < 2 && record.gap.is_none() && conflict.is_over(&record.key) {
                // Values that differ may look alike in a message.
                let exact = Some(format!("{:?}", record.value));
                if record.value == Value::None || exact != first_value || conflict.refuses_repeats {
                    found.push((record.value.to_string(), block.place(record.line)));
                    first_value = exact;
                    spellings.push(record.key.spelled(input.schema.key_type).to_ascii_uppercase());
                }
                key = Some(quote(record.key.spelled(input.schema.key_type)));
            }
        })?;
        Ok(found.len() < 2)
    });

    let advice = "--on-conflict first or last keeps one";
    let key =
        key.or(conflict.key().map(quote)).map_or("a key".into(), |key| format!("the key {key}"));
    let what = conflict.predicate();
    let pipe =
        input.sources.iter().find(|source| source.length.is_none()).unwrap_or(&input.sources[0]);
    match &found[..] {
        [(_, first), (_, second)] if input.schema.kmer > 0 && spellings[0] != spellings[1] => {
            anyhow!(
                "{second}: {key} and {} at {first} are reverse complements, which --kmer takes for one key; count \
             canonical k-mers, or leave out --kmer to keep the strands apart",
                quote(&spellings[0])
            )
        }
        [(_, first), (_, second)]
            if input.schema.values == Values::None || conflict.refuses_repeats =>
        {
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

/// If an error says that keys have mixed signs, names the first negative key and the first large one.
pub(super) fn locate_mixed_signs(error: Error, input: &Input) -> Error {
    if !matches!(
        error.downcast_ref().map(retrieval::Error::kind),
        Some(ErrorKind::MixedSigns { .. })
    ) {
        return error;
    }
    let mut found = [None, None];
    _ = input.reread(|block| {
        block.visit(&mut |Record { line, key, .. }| {
            let (at, number) = match key {
                Key::Signed(number @ ..0) => (0, i128::from(number)),
                Key::Integer(number) if number >> 63 == 1 => (1, number.into()),
                _ => return,
            };
            found[at].get_or_insert_with(|| format!("{} has the key {number}", block.place(line)));
        })?;
        Ok(found.contains(&None))
    });
    let places = Vec::from_iter(found.into_iter().flatten()).join(", and ");
    anyhow!(
        "{}: {error} (--key-type bytes)",
        if places.is_empty() { &input.sources[0].name } else { &places }
    )
}
