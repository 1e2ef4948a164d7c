//! The cases for the trailer: after each family of layouts, with metadata, and with the columns of a map.

use std::path::Path;

use fuse_core::random::mix;
use retrieval::{Function, Hashed, Labels, Map, Options, Profile, join_columns};

use crate::contents::save;

pub fn add(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let described =
        Options::new().meta("source", "café = 1").meta("date", "2026-12-31").meta("empty", "");
    let (checked, absent) = (described.clone().check_bits(24), |at: u64| (at + 1).to_string());
    let numbers = Vec::from_iter((1..=200).map(|row| (mix(row), row % 7)));
    for profile in [Profile::Fast, Profile::Compact] {
        let function = Function::build_with(checked.clone().profile(profile), numbers.clone())?;
        save(folder, "meta", &function, numbers.clone(), absent)?;
    }
    let hashes = numbers.iter().map(|&(key, value)| (Hashed(key), value));
    let function = Function::build_with(Options::new().check_bits(24).seed(9), hashes)?;
    save(folder, "hashes", &function, numbers.clone(), absent)?;
    let labels =
        Vec::from_iter((0..200).map(|row| (format!("clé {row}"), ["un", "deux"][row % 2])));
    save(folder, "meta", &*Labels::build_with(checked, labels.clone())?, labels, absent)?;

    // The recorded answers are as the program prints them.
    let texts = [(Some("a"), "a"), (None, "\\N"), (Some(""), ""), (Some("b\tc"), "b\\tc")];
    let rows = Vec::from_iter(
        (0..64).map(|row| (format!("k{row}"), [0, 2, 4].map(|shift| texts[row >> shift & 3]))),
    );
    let pairs = rows.iter().map(|(key, row)| (key, join_columns(row.map(|text| text.0))));
    let map = Map::build_with(described.columns(["x", "y", "größe"]), pairs)?;
    let printed = rows.iter().map(|(key, row)| (key, row.map(|text| text.1).join("\t")));
    save(folder, "columns", &map, printed, absent)
}
