//! Builds files of every kind and construction, and prints a line with a hash of each.
//! scripts/test-platforms compares the lines of each platform with those of its own.

use fuse_core::random::mix;
use retrieval::raw::{Given, Intake, NumberType, ValueSource};
use retrieval::{Answer, Error, Image, Key, KeyType, Kind, Layout, Options, Profile};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// Sets that are tried whole, that go to elimination, and that have layers.
const SMALL: [u64; 4] = [0, 200, 5000, 40_000];

/// Enough for several stretches, and for the partitions of the store.
const LARGE: [(Kind, u64); 2] = [(Kind::Function, 2_200_000), (Kind::Mphf, 1_100_000)];

fn main() -> Result<(), Error> {
    let profiles = Profile::NAMED.map(|(name, profile)| (name, Options::new().profile(profile)));
    for &kind in Kind::ALL {
        for (name, options) in &profiles {
            for count in SMALL {
                report(name, kind, KeyType::U64, options, &numbers(count))?;
            }
            let bits = if kind == Kind::Map { 0 } else { 5 };
            let options = options.clone().seed(7);
            let options =
                if kind == Kind::Filter { options.bits(bits) } else { options.check_bits(bits) };
            report(name, kind, KeyType::Bytes, &options, &strings(30_000))?;
        }
    }
    for (name, options) in &profiles {
        for (kind, count) in LARGE {
            report(name, kind, KeyType::U64, options, &numbers(count))?;
        }
        for length in [21, 33] {
            let (options, bases) = (options.clone().kmer(length), bases());
            let keys = Vec::from_iter(bases.windows(length as usize));
            report(name, Kind::Filter, KeyType::Kmer, &options, &keys)?;
        }
    }
    let arities = (3..=7).flat_map(|arity| [(Kind::Function, arity), (Kind::Filter, arity)]);
    for (kind, arity) in arities.chain([(Kind::Mphf, 3), (Kind::Phf, 3), (Kind::Phf, 4)]) {
        for count in SMALL {
            report("arity", kind, KeyType::U64, &Options::new().arity(arity), &numbers(count))?;
        }
    }
    let paired = Options::new().layout(Layout::Paired);
    for kind in [Kind::Function, Kind::Filter, Kind::Phf] {
        report("paired", kind, KeyType::Bytes, &paired, &strings(200_000))?;
    }
    report("large", Kind::Map, KeyType::Bytes, &Options::new(), &strings(200_000))
}

fn numbers(count: u64) -> Vec<u64> {
    (0..count).map(|row| row * row).collect()
}

/// Some are long enough for each path of XXH3.
fn strings(count: u64) -> Vec<String> {
    (0..count)
        .map(|row| format!("{}{row}", "clé/".repeat(row.trailing_zeros().pow(2) as usize)))
        .collect()
}

fn bases() -> Vec<u8> {
    (0..9000).map(|at| b"ACGT"[mix(at + 1) as usize % 4]).collect()
}

fn build(
    kind: Kind,
    key_type: KeyType,
    options: &Options,
    keys: &[impl Key],
) -> Result<Image, Error> {
    let mut intake = Intake::new(kind, key_type, options.clone())?;
    for (key, random) in keys.iter().zip((1..).map(mix)) {
        // These are skewed, so that the compact profile gives them a code.
        let small = u64::from(random.trailing_zeros());
        let (label, bytes) = (format!("label {small}"), random.to_le_bytes());
        let value = match kind.facts().values {
            ValueSource::Nothing | ValueSource::Rows => Given::Nothing,
            ValueSource::Numbers(NumberType::Unsigned) => Given::Integer(small.into()),
            ValueSource::Numbers(NumberType::Signed) => {
                Given::Integer((random as i64 >> 43).into())
            }
            // With its lowest exponent bit clear, a float is no NaN, whose bits a platform may change.
            ValueSource::Numbers(NumberType::Float32) => {
                Given::Float32(f32::from_bits((random >> 32) as u32 & !(1 << 23)))
            }
            ValueSource::Numbers(NumberType::Float64) => {
                Given::Float64(f64::from_bits(mix(small) & !(1 << 52)))
            }
            ValueSource::Labels => Given::Text(&label),
            ValueSource::Records => Given::Bytes(&bytes[..small.min(8) as usize]),
        };
        intake.add(key, value)?;
    }
    intake.finish()
}

/// Prints a hash of the file, and one of the answers to its first keys.
fn report(
    name: &str,
    kind: Kind,
    key_type: KeyType,
    options: &Options,
    keys: &[impl Key],
) -> Result<(), Error> {
    let (image, asked) = (build(kind, key_type, options, keys)?, &keys[..keys.len().min(3000)]);
    let (mut answers, mut hash) = (vec![Answer::Absent; asked.len()], Xxh3::new());
    image.answer_many(asked, &mut answers)?;
    for (key, answer) in asked.iter().zip(answers) {
        assert!(answer != Answer::Absent && answer == image.answer(key)?, "{name} {image:?}");
        hash.update(format!("{answer:?}").as_bytes());
    }
    let (info, file, answers) = (image.info(), xxh3_64(image.as_bytes()), hash.digest());
    print(&format!(
        "{kind} {name} {} {key_type} {} {file:016x} {answers:016x}",
        info.layout, info.keys
    ));
    Ok(())
}

#[cfg(not(target_family = "wasm"))]
fn print(line: &str) {
    println!("{line}");
}

/// A browser has no standard output, so the page that runs this supplies one.
#[cfg(target_family = "wasm")]
#[allow(unsafe_code)]
fn print(line: &str) {
    #[link(wasm_import_module = "page")]
    unsafe extern "C" {
        safe fn print_line(start: *const u8, length: usize);
    }
    print_line(line.as_ptr(), line.len());
}
