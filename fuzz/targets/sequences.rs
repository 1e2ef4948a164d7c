#![no_main]

use fusefn_fuzz::{is_plain, read};

/// The choice of a map with keys of text, and that of the shortest k-mers.
const MAP: u8 = 21;
const KMERS: u8 = 24;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [length, content @ ..] = data else { return };
    read(&[b"+", content].concat(), "", MAP);
    let length = 1 + length % 8;
    read(&[b"@", content].concat(), "", KMERS + 3 * (length - 1));
    let records = read(&[b">a\n", content].concat(), "", KMERS + 3 * (length - 1));
    if let Some(records) = records.filter(|_| {
        is_plain(content) && !content.iter().any(|byte| b">;".contains(byte)) && content.is_ascii()
    }) {
        let letters = Vec::from_iter(content.iter().filter(|&&letter| letter > b' '));
        let is_kmer = |run: &&[&u8]| run.iter().all(|letter| b"ACGTUacgtu".contains(letter));
        assert_eq!(records.len(), letters.windows(length.into()).filter(is_kmer).count());
    }
});
