#![no_main]

use retrieval::{Answer, Image, Key};
use xxhash_rust::xxh3::xxh3_64;

const LARGEST: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = Image::from_slice(data).and_then(|image| image.verify());
    let Some(header) = data.get(..128) else { return };
    let mut bytes = [&header[..120], &xxh3_64(&header[..120]).to_le_bytes(), &data[128..]].concat();
    if let Err(error) = Image::from_slice(&bytes) {
        let stated =
            error.to_string().split_once("header says ").and_then(|end| end.1.parse().ok());
        let Some(length @ ..=LARGEST) = stated else { return };
        bytes = bytes.iter().copied().cycle().take(length).collect();
    }
    // No spare capacity, so that the sanitizer sees a read just past the end.
    let image = Image::from_bytes(bytes.into_boxed_slice()).expect("the length matches");
    let integers = Vec::from_iter((0..100u64).map(|key| key * key));
    query(&image, &integers);
    query(&image, &Vec::from_iter(integers.iter().map(|key| key.to_le_bytes())));
    let records =
        std::iter::successors(image.view().record(0), |last| image.view().record(last.end as u64));
    query(&image, &Vec::from_iter(records.take(100).map(|record| record.key)));
});

fn query(image: &Image, keys: &[impl Key]) {
    let mut answers = vec![Answer::Absent; keys.len()];
    if image.answer_many(keys, &mut answers).is_err() {
        return;
    }
    for (key, answer) in keys.iter().zip(answers) {
        // A float may be NaN, which equals nothing.
        let single = image.answer(key).expect("the same key type");
        assert!(single == answer || format!("{single:?}") == format!("{answer:?}"));
        if let (Answer::Number(number), Some(range)) = (answer, image.info().range) {
            assert!(number < range.max(1));
        }
        if let (Answer::Number(number), None) = (answer, image.info().range) {
            assert_eq!(number.unbounded_shr(image.info().bits), 0);
        }
    }
}
