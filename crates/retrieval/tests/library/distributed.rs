//! Building in parts, as Spark does, with everything that travels passed as bytes.

use retrieval::raw::{Batch, Collector, Destination, Recipe, Run, Totals, split};
use retrieval::{Image, KeyType, Kind, Layout, Options, Profile};

use crate::{compact, sequence, value_of};

/// Returns the file, and the number of parts that were solved apart.
fn in_parts(kind: Kind, options: Options, batch: &Batch) -> (Vec<u8>, usize) {
    let mut rows = Run::default();
    rows.add_batch(batch).unwrap();
    let (keys, all_values) = rows.census().unwrap();
    let totals = Totals { keys, all_values, labels: 0, least: 0 };
    let recipe = |coding| Recipe::new(kind, KeyType::U64, options.clone(), totals, coding).unwrap();
    let coding = recipe(None).sample_log().map(|log| {
        let mut sample = Run::default();
        sample.add_bytes(&split(&rows.to_bytes().unwrap(), log).unwrap()[0].1).unwrap();
        recipe(None).code(&mut sample).unwrap()
    });
    let recipe = recipe(coding.as_deref());
    let (mut layers, mut parts, mut keys) = (0, Vec::new(), keys);
    while let Some(stretch_log) = recipe.stretch_log(layers, keys) {
        // Each half of the stretches is solved in one go.
        let (log, each) = (stretch_log.min(1), 1 << stretch_log.saturating_sub(1));
        for (half, bytes) in split(&std::mem::take(&mut rows).to_bytes().unwrap(), log).unwrap() {
            let mut received = Run::default();
            received.add_bytes(&bytes).unwrap();
            let (part, mut bumped) =
                recipe.solve(keys, half * each..(half + 1) * each, &mut received).unwrap();
            parts.push(part);
            rows.add_bytes(&bumped.to_bytes().unwrap()).unwrap();
        }
        (layers, keys) = (layers + 1, rows.census().unwrap().0);
    }
    let (folder, count) = (tempfile::tempdir().unwrap(), parts.len());
    let destination = Destination::create(&folder.path().join("f"), None).unwrap();
    recipe.write(destination, layers, parts.into_iter().map(Ok), &mut rows, &[]).unwrap();
    (Image::load(folder.path().join("f")).unwrap().as_bytes().into(), count)
}

#[test]
fn parts_add_up_to_the_file_of_one_machine() {
    for (kind, bits) in [(Kind::Function, 11), (Kind::Filter, 0), (Kind::Mphf, 0), (Kind::Phf, 0)] {
        for count in [0, 5000, 1_300_000] {
            let options = Options::new().profile(Profile::Fast).check_bits(bits / 2);
            let collector = Collector::new(kind, KeyType::U64, options.clone()).unwrap();
            let (keys, mut batch) = (sequence(count), Batch::default());
            batch.fill(
                collector.signer(),
                &keys,
                keys.iter().map(|&key| value_of(key, 11) >> (11 - bits)),
            );
            let (file, stretches) = in_parts(kind, options, &batch);
            assert_eq!(stretches > 1, count > 5000);
            collector.add(&mut batch, 0).unwrap();
            assert!(file == collector.finish().unwrap().as_bytes(), "{kind} of {count}");
        }
    }
}

#[test]
fn a_code_from_a_sample_is_that_of_one_machine() {
    let collector = Collector::new(Kind::Function, KeyType::U64, compact()).unwrap();
    let (keys, mut batch) = (sequence(2_200_000), Batch::default());
    batch.fill(collector.signer(), &keys, keys.iter().map(|&key| 1000 / (1 + value_of(key, 12))));
    let (file, stretches) = in_parts(Kind::Function, compact(), &batch);
    collector.add(&mut batch, 0).unwrap();
    let whole = collector.finish().unwrap();
    assert!(stretches > 1 && file == whole.as_bytes() && whole.info().layout == Layout::Coded);
}

#[test]
fn damaged_rows_are_an_error() {
    let (mut rows, mut batch) = (Run::default(), Batch::default());
    batch.fill(retrieval::raw::Signer::new(0), &[1, 2, 3], 0..3);
    rows.add_batch(&batch).unwrap();
    let bytes = rows.to_bytes().unwrap();
    for bad in [&bytes[..bytes.len() - 1], &[0xFF; 40], &[]] {
        assert!(Run::default().add_bytes(bad).unwrap_err().to_string().contains("another machine"));
    }
}
