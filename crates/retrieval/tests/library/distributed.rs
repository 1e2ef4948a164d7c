//! Building in parts, as Spark does, with everything that travels passed as bytes.

use retrieval::raw::{Destination, Given, Intake, Recipe, Run, Signing, Totals, split};
use retrieval::{Image, KeyType, Kind, Layout, Options, Profile};

use crate::{compact, sequence, value_of};

fn signed(
    kind: Kind,
    options: Options,
    keys: &[u64],
    value: impl Fn(u64) -> Given<'static>,
) -> Run {
    let signing = Signing::new(kind, KeyType::U64, options, Vec::new(), 0).unwrap();
    let mut rows = Run::default();
    signing.add(&mut rows, keys, |row| value(keys[row])).unwrap();
    rows
}

fn whole(
    kind: Kind,
    options: Options,
    keys: &[u64],
    value: impl Fn(u64) -> Given<'static> + Sync,
) -> Image {
    let mut intake = Intake::new(kind, KeyType::U64, options).unwrap();
    intake.add_many(keys, |row| value(keys[row])).unwrap();
    intake.finish().unwrap()
}

/// Returns the file, and the number of parts that were solved apart.
fn in_parts(kind: Kind, options: Options, mut rows: Run) -> (Vec<u8>, usize) {
    let (keys, all_values) = rows.census();
    let totals = Totals { keys, all_values, labels: 0, least: 0 };
    let recipe_with = |coding: Option<&[u8]>| {
        Recipe::new(kind, KeyType::U64, options.clone(), totals, coding).unwrap()
    };
    let mut recipe = recipe_with(None);
    while let Some((range, log)) = recipe.next_sample() {
        let mut sample = Run::default();
        sample.add_bytes(&split(&rows.to_bytes(), log).unwrap()[range as usize].1).unwrap();
        recipe = recipe_with(Some(&recipe.count(&mut sample)));
    }
    let key_sum = recipe.key_sum(&mut rows);
    let (mut layers, mut parts, mut keys) = (0, Vec::new(), keys);
    while let Some(stretch_log) = recipe.stretch_log(layers, keys) {
        // Each half of the stretches is solved in one go.
        let (log, each) = (stretch_log.min(1), 1 << stretch_log.saturating_sub(1));
        for (half, bytes) in split(&std::mem::take(&mut rows).to_bytes(), log).unwrap() {
            let mut received = Run::default();
            received.add_bytes(&bytes).unwrap();
            let (part, mut bumped) =
                recipe.solve(keys, half * each..(half + 1) * each, &mut received).unwrap();
            parts.push(part);
            rows.add_bytes(&bumped.to_bytes()).unwrap();
        }
        (layers, keys) = (layers + 1, rows.census().0);
    }
    let (folder, count) = (tempfile::tempdir().unwrap(), parts.len());
    let destination = Destination::create(&folder.path().join("f")).unwrap();
    recipe.write(destination, layers, parts.into_iter().map(Ok), &mut rows, &[], key_sum).unwrap();
    (Image::load(folder.path().join("f")).unwrap().as_bytes().into(), count)
}

#[test]
fn parts_add_up_to_the_file_of_one_machine() {
    for (kind, bits) in [(Kind::Function, 11), (Kind::Filter, 0), (Kind::Mphf, 0), (Kind::Phf, 0)] {
        for count in [0, 5000, 1_300_000] {
            let options = Options::new().profile(Profile::Fast).check_bits(bits / 2);
            let value = |key| match kind {
                Kind::Function => Given::Integer(value_of(key, bits).into()),
                _ => Given::Nothing,
            };
            let keys = sequence(count);
            let rows = signed(kind, options.clone(), &keys, value);
            let (file, stretches) = in_parts(kind, options.clone(), rows);
            assert_eq!(stretches > 1, count > 5000);
            assert!(file == whole(kind, options, &keys, value).as_bytes(), "{kind} of {count}");
        }
    }
}

#[test]
fn a_code_from_a_sample_is_that_of_one_machine() {
    let (kind, keys) = (Kind::Function, sequence(2_200_000));
    // A tenth of the values are so rare that the sample takes a second range.
    let value = |key| match key % 10 {
        0 => Given::Integer(value_of(key % 700_000, 50).into()),
        _ => Given::Integer((1000 / (1 + value_of(key, 12))).into()),
    };
    let (file, stretches) = in_parts(kind, compact(), signed(kind, compact(), &keys, value));
    let whole = whole(kind, compact(), &keys, value);
    assert!(stretches > 1 && file == whole.as_bytes() && whole.info().layout == Layout::Coded);
}

#[test]
fn damaged_rows_are_an_error() {
    let bytes = signed(Kind::Filter, Options::new(), &[1, 2, 3], |_| Given::Nothing).to_bytes();
    for bad in [&bytes[..bytes.len() - 1], &[0xFF; 40], &[]] {
        assert!(Run::default().add_bytes(bad).unwrap_err().to_string().contains("another machine"));
    }
}
