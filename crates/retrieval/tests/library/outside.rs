//! What keys outside the set get.

use retrieval::{Answer, Filter, Function, Image, Index, Mphf, Options, Phf};

use crate::{PROFILES, assert_rate, sequence};

#[test]
fn a_filter_and_check_bits_pass_different_keys() {
    let (keys, outside) = (sequence(20_000), 1 << 32..(1 << 32) + 200_000u64);
    for profile in PROFILES {
        let options = Options::new().profile(profile);
        let checked = options.clone().check_bits(4);
        let images: [Image; 4] = [
            Filter::build_with(options.bits(4), &keys).unwrap().into(),
            Function::build_with(checked.clone(), keys.iter().zip(0..)).unwrap().into(),
            Index::build_with(checked.clone(), &keys).unwrap().into(),
            Mphf::build_with(checked, &keys).unwrap().into(),
        ];
        let passes = images.map(|image| {
            Vec::from_iter(outside.clone().map(|key| image.answer(key).unwrap() != Answer::Absent))
        });
        for (at, first) in passes.iter().enumerate() {
            assert_rate(first.iter().filter(|&&passes| passes).count(), first.len(), 4);
            for second in &passes[..at] {
                let both = first.iter().zip(second).filter(|&(&one, &other)| one && other);
                assert_rate(both.count(), first.len(), 8);
            }
        }
    }
}

#[test]
fn a_perfect_hash_without_check_bits_numbers_every_key() {
    let outside = Vec::from_iter(1 << 32..(1 << 32) + 5000u64);
    let choices = PROFILES.map(|profile| Options::new().profile(profile));
    for options in choices.into_iter().chain([Options::new().arity(3)]) {
        for count in [1, 2, 100, 3000, 30_000] {
            let images: [Image; 2] = [
                Mphf::build_with(options.clone(), 0..count).unwrap().into(),
                Phf::build_with(options.clone(), 0..count).unwrap().into(),
            ];
            for image in images {
                let (range, mut answers) = (image.info().range.unwrap(), [Answer::Absent; 5000]);
                image.answer_many(&outside, &mut answers).unwrap();
                for (key, answer) in outside.iter().zip(answers) {
                    assert!(
                        matches!(answer, Answer::Number(number) if number < range),
                        "{image:?}"
                    );
                    assert_eq!(image.answer(key).unwrap(), answer);
                }
            }
        }
    }
}

#[test]
fn a_whole_read_is_no_kmer() {
    let counts = Function::build_with(Options::new().kmer(3), [("AAC", 7), ("ACG", 2)]).unwrap();
    assert_eq!(counts.answer("gtt").unwrap(), Answer::Number(7));
    for text in ["AACG", "AA", "AAN"] {
        assert!(counts.answer(text).unwrap_err().to_string().contains(text));
        assert!(counts.answer_many(&["AAC", text], &mut [Answer::Absent; 2]).is_err());
    }
}
