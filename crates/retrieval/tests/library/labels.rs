use retrieval::{Labels, Options};

use crate::{on_threads, sequence};

#[test]
fn labels_are_stored_once_and_in_one_order() {
    let names = ["Österreich", "", "Côte d'Ivoire", "日本", "a\tb\nc"];
    let mut keys = sequence(300_000);
    let build = |keys: &[u64]| {
        let labels: Vec<_> = keys.iter().map(|&key| names[(key / 1000 % 5) as usize]).collect();
        on_threads(3, || Labels::build_from_slices(Options::new(), keys, &labels)).unwrap()
    };
    let labels = build(&keys);
    let mut answers = vec![""; keys.len()];
    labels.get_many(&keys, &mut answers);
    assert!(
        keys.iter()
            .zip(answers)
            .all(|(&key, label)| label == names[(key / 1000 % 5) as usize]
                && labels.get(key) == label)
    );
    assert!(labels.info().bits_per_key().unwrap() < 3.3);
    assert!(labels.as_bytes().as_ptr_range().contains(&labels.get(0).as_ptr()));
    // Three bits could name eight labels.
    assert!((1 << 40..(1 << 40) + 10_000u64).all(|key| names.contains(&labels.get(key))));
    keys.reverse();
    assert!(build(&keys).as_bytes() == labels.as_bytes());
}

#[test]
fn a_label_for_each_key_one_label_and_none() {
    let many = Labels::build_with(
        Options::new().check_bits(20),
        (0..100_000).map(|key| (key, format!("#{key}"))),
    )
    .unwrap();
    assert!((0..100_000).all(|key| many.get_checked(key) == Some(&format!("#{key}"))));
    assert_eq!((many.labels().len(), many.get_checked(-1)), (100_000, None));
    assert_eq!(Labels::build([("a", "only")]).unwrap().labels().collect::<Vec<_>>(), ["only"]);
    assert_eq!(Labels::build([("", ""); 0]).unwrap().get("a"), "");
}

#[test]
fn a_label_that_damage_has_made_invalid_is_empty() {
    let labels = Labels::build([(1, "é"), (2, "ü")]).unwrap();
    let bytes = labels.as_bytes();
    let find = |part: &[u8]| bytes.windows(part.len()).rposition(|found| found == part).unwrap();
    let (text, ends) =
        (find("éü".as_bytes()), find([2u64, 4].map(u64::to_le_bytes).as_flattened()));
    // First a byte that is no UTF-8, and then an end in the middle of a letter.
    for (at, byte, expected) in [(text, 0xFF, ["", "ü"]), (ends, 1, ["", ""])] {
        let mut bytes = bytes.to_vec();
        bytes[at] = byte;
        let damaged = Labels::<u64>::from_bytes(bytes).unwrap();
        assert_eq!([damaged.get(1), damaged.get(2)], expected);
    }
}

#[test]
fn labels_that_exceed_the_memory_are_refused_early() {
    let (mut builder, padding) =
        (Labels::builder(Options::new().memory(256 << 20)).unwrap(), "x".repeat(500));
    let refused = (0..1_000_000)
        .find_map(|key| Some(key).zip(builder.insert(key, format!("{key}{padding}")).err()));
    let (key, error) = refused.unwrap();
    assert!(
        (50_000..150_000).contains(&key) && error.to_string().contains("build a map"),
        "{key}: {error}"
    );
}
