//! The cases for maps, typed values and k-mers. Their answers come from the input, not from the file.

use std::fmt::Display;
use std::path::Path;

use fuse_core::random::mix;
use retrieval::raw::{NumberCodec, NumberType};
use retrieval::{
    Float32Function, Float64Function, Function, Image, IntFunction, Map, Options, Profile,
};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// From a random word to the bits of a value.
type Draw = fn(u64) -> u64;

/// Saves a file with the answers for its `rows`, and for eight keys that are `absent`.
pub fn save(
    folder: &Path,
    name: &str,
    image: &Image,
    rows: impl IntoIterator<Item = (impl Display, impl Display)>,
    absent: impl Fn(u64) -> String,
) -> Result {
    let path = folder.join(format!("{}-{}-{name}.fuse", image.info().kind, image.info().layout));
    if !path.exists() {
        let inside = rows.into_iter().take(300).map(|(key, answer)| format!("{key}\t{answer}\n"));
        let lines = inside.chain((0..8).map(|at| format!("{}\t-\n", absent(at))));
        std::fs::write(path.with_extension("tsv"), String::from_iter(lines))?;
        image.save(path)?;
    }
    Ok(())
}

fn add_maps(folder: &Path) -> Result {
    // Some lengths take two bytes, and one takes three.
    let value =
        |row: u64| "é".repeat(if row == 7 { 9000 } else { (mix(row) % 9).pow(2) as usize * 9 / 8 });
    let texts = Vec::from_iter(
        (0..300).map(|row| ("clé/".repeat(row % 29) + &row.to_string(), value(row as u64))),
    );
    save(folder, "bytes", &*Map::build(texts.clone())?, texts, |at| format!("clé/{}", at + 2))?;
    let integers = Vec::from_iter((0..3000).map(|row| (mix(row), (row % 50).to_string())));
    let compact = Options::new().profile(Profile::Compact).seed(1);
    save(folder, "u64", &*Map::build_with(compact, integers.clone())?, integers, |at| {
        (at + 1).to_string()
    })?;
    let wide = Vec::from_iter((0..30).map(|row| (u128::from(mix(row)) << 50, value(row + 8))));
    let spelled = wide.iter().map(|(key, value)| (format!("{key:032x}"), value));
    save(
        folder,
        "hex",
        &*Map::build_with(Options::new().arity(3), wide.clone())?,
        spelled,
        |at| format!("{at:02x}"),
    )?;
    let none: [(&str, &str); 0] = [];
    save(folder, "empty", &*Map::build(none)?, none, |at| at.to_string())
}

fn add_numbers(folder: &Path) -> Result {
    let (checked, absent) = (Options::new().check_bits(20), |at: u64| format!("absent {at}"));
    let compact = checked.clone().profile(Profile::Compact);
    let keyed =
        |value: Draw, count| (0..count).map(move |row| (format!("clé {row}"), value(mix(row))));
    let signed: [(_, _, Draw, _); 3] = [
        ("bytes", &checked, |word| (word % 700).wrapping_sub(1000), 60),
        ("wide", &checked, |word| word, 60),
        (
            "skewed",
            &compact,
            |word| (word | 1 << 9).trailing_zeros().pow(2).wrapping_neg() as i32 as u64,
            6000,
        ),
    ];
    for (name, options, value, count) in signed {
        let rows = || keyed(value, count).map(|(key, bits)| (key, bits as i64));
        save(folder, name, &*IntFunction::build_with(options.clone(), rows())?, rows(), absent)?;
    }
    // Clearing the lowest bit of the exponent keeps NaN out, whose text would not show its bits.
    let narrow = || keyed(|word| word >> 32 & !(1 << 23), 60);
    let function = Float32Function::build_with(
        checked,
        narrow().map(|(key, bits)| (key, f32::from_bits(bits as u32))),
    )?;
    save(
        folder,
        "bytes",
        &function,
        narrow().map(|(key, bits)| (key, NumberType::Float32.spell(bits))),
        absent,
    )?;
    let wide = || keyed(|word| word & !(1 << 52), 60);
    let function = Float64Function::build_with(
        compact,
        wide().map(|(key, bits)| (key, f64::from_bits(bits))),
    )?;
    save(
        folder,
        "bytes",
        &function,
        wide().map(|(key, bits)| (key, NumberType::Float64.spell(bits))),
        absent,
    )
}

fn add_kmers(folder: &Path) -> Result {
    let profiles = [Profile::Fast, Profile::Balanced, Profile::Compact, Profile::Balanced];
    for (length, profile) in [21, 32, 33, 64].into_iter().zip(profiles) {
        let codes = move |row: u64| (0..length).map(move |at| mix(row * 64 + at) as usize % 4);
        let kmer = |row| String::from_iter(codes(row).map(|code| ["A", "C", "G", "T"][code]));
        let other_strand =
            |row| String::from_iter(codes(row).rev().map(|code| ["t", "g", "c", "a"][code]));
        let options = Options::new().kmer(length as u32).profile(profile).check_bits(20);
        let function = Function::build_with(options, (0..60).map(|row| (kmer(row), row)))?;
        let asked =
            (0..60).map(|row| (if row % 2 == 0 { kmer(row) } else { other_strand(row) }, row));
        save(folder, &format!("kmer{length}"), &function, asked, |at| kmer(100 + at))?;
    }
    Ok(())
}

pub fn add(folder: &Path) -> Result {
    add_maps(folder)?;
    add_numbers(folder)?;
    add_kmers(folder)
}
