//! Joins letters and their accents into single characters, as the names of files from a Mac often need.
//!
//! build.rs makes a table of Unicode's pairs, with keys of our own type. It is compiled into the program, and asking
//! it needs no standard library.

#![no_std]

mod pair;

use fusefn_query::{Binary, Map};

use crate::pair::Pair;

static PAIRS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/pairs.fuse"));

/// The characters of a text, with each mark joined to the character before it where Unicode has one for both.
pub fn compose(text: &str) -> impl Iterator<Item = char> {
    let table = Map::<Binary>::from_slice(PAIRS).expect("build.rs wrote it");
    let joined = move |pair: Pair| str::from_utf8(table.get(pair)?).ok()?.chars().next();
    let mut characters = text.chars().peekable();
    core::iter::from_fn(move || {
        let mut base = characters.next()?;
        while let Some(whole) = characters.peek().and_then(|&mark| joined(Pair { base, mark })) {
            base = whole;
            characters.next();
        }
        Some(base)
    })
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::string::String;

    use unicode_normalization::UnicodeNormalization;

    use super::compose;

    #[test]
    fn a_mark_joins_a_letter_only_if_unicode_has_both_as_one() {
        assert!(
            compose("Zu\u{308}rich, Vie\u{323}\u{302}t, q\u{308}")
                .eq("Zürich, Việt, q\u{308}".chars())
        );
    }

    #[test]
    fn it_agrees_with_a_whole_normaliser_on_the_letters_of_europe_and_japan() {
        let letters =
            ('À'..='ӿ').chain('Ḁ'..='῿').chain('ぁ'..='ヿ').filter(|letter| letter.is_alphabetic());
        let apart = String::from_iter(letters.flat_map(|letter| [letter, ' ']).nfd());
        assert!(
            compose(&apart).eq(apart.nfc())
                && compose(&apart).count() + 800 < apart.chars().count()
        );
    }
}
