//! Builds the table that src/lib.rs compiles in: each pair of characters that Unicode composes into one.

#[path = "src/pair.rs"]
mod pair;

use std::path::Path;
use std::{env, fs};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::compose;

use crate::pair::Pair;

/// The pair that composes into a character, if there is one.
fn pair_of(whole: char) -> Option<Pair> {
    let mut parts = Vec::from_iter([whole].into_iter().nfd());
    // The mark may itself be made of the last two parts.
    let last = parts.pop()?;
    let both = parts.last().and_then(|&before| compose(before, last));
    [(Some(last), parts.len()), (both, parts.len().saturating_sub(1))].into_iter().find_map(
        |(mark, rest)| {
            let (base, mark) = (parts[..rest].iter().copied().nfc().next()?, mark?);
            (compose(base, mark) == Some(whole)).then_some(Pair { base, mark })
        },
    )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Hangul syllables are composed by arithmetic, and need no table.
    let characters = ('\0'..=char::MAX).filter(|whole| !('가'..='힣').contains(whole));
    let entries = characters.filter_map(|whole| Some((pair_of(whole)?, whole.to_string())));
    let table = retrieval::Map::build(entries)?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("pairs.fuse"), table.as_bytes())?;
    println!("cargo::rerun-if-changed=src/pair.rs");
    Ok(())
}
