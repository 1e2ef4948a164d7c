//! The cases for each layout.

use std::fmt::Write;
use std::path::Path;

use fuse_core::random::{GOLDEN, mix, unmix, unstir};
use retrieval::raw::{Given, Intake};
use retrieval::{Answer, KeyType, Kind, Layout, Options, Profile};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const KINDS: [Kind; 6] =
    [Kind::Function, Kind::Filter, Kind::Mphf, Kind::Phf, Kind::Index, Kind::Labels];
const FUSE: [Layout; 6] =
    [Layout::Paired, Layout::K3, Layout::K4, Layout::K5, Layout::K6, Layout::K7];
const SEEDS: [Layout; 2] = [Layout::Seeds8, Layout::Seeds12];
const LABELS: [&str; 5] = ["red", "grün", "青", "", "sky blue"];

/// The most keys of a file whose answers are recorded.
const RECORDED: usize = 500;

struct Case {
    kind: Kind,
    key_type: KeyType,
    layout: Layout,
    /// The width of a function's values.
    bits: u32,
    check_bits: u32,
    seed: u64,
    /// The profile that gives the layout. Without one, the layout is forced.
    profile: Option<Profile>,
    /// Each stands for a key of the type.
    numbers: Vec<u64>,
}

impl Case {
    fn new(kind: Kind, layout: Layout, keys: u64) -> Self {
        let numbers = (0..keys).map(|i| i * i).collect();
        Self {
            kind,
            key_type: KeyType::U64,
            layout,
            bits: 2,
            check_bits: 0,
            seed: 0,
            profile: None,
            numbers,
        }
    }

    fn options(&self) -> Options {
        let options = Options::new().seed(self.seed);
        let options = match self.profile {
            Some(profile) => options.profile(profile),
            None => options.layout(self.layout),
        };
        match self.kind {
            Kind::Filter => options.bits(self.bits.min(32)),
            Kind::Function => options.bits(self.bits).check_bits(self.check_bits),
            _ => options.check_bits(self.check_bits),
        }
    }

    /// The bytes of a key that is no integer. Some are long enough for each path of XXH3.
    fn bytes(&self, number: u64) -> Vec<u8> {
        match self.key_type {
            KeyType::Hex => mix(number).to_le_bytes()[..3 + number as usize % 6].into(),
            _ if number == 49 || number == 81 => "long ".repeat(number as usize - 10).into(),
            _ => format!("{}{number}", "clé/".repeat(number as usize % 7)).into(),
        }
    }

    fn spelled(&self, number: u64) -> Result<String> {
        Ok(match self.key_type {
            KeyType::U64 | KeyType::Hashed => number.to_string(),
            KeyType::Hex => self.bytes(number).iter().map(|byte| format!("{byte:02x}")).collect(),
            _ => String::from_utf8(self.bytes(number))?,
        })
    }

    /// What the input says that a key must give, where it says.
    fn required(&self, row: usize) -> Option<Answer<'static>> {
        match self.kind {
            Kind::Function if self.layout == Layout::Coded => {
                Some(Answer::Number(skewed(row) & (u64::MAX >> (64 - self.bits))))
            }
            Kind::Labels if self.layout == Layout::Coded => {
                Some(Answer::Label(LABELS[(skewed(row) % LABELS.len() as u64) as usize]))
            }
            Kind::Function => Some(Answer::Number(mix(!(row as u64)) >> (64 - self.bits))),
            Kind::Filter => Some(Answer::Present),
            Kind::Index => Some(Answer::Number(row as u64)),
            Kind::Labels => Some(Answer::Label(LABELS[row % LABELS.len()])),
            _ => None,
        }
    }

    fn add_to(&self, folder: &Path, name: &str) -> Result {
        let path = folder.join(format!("{}-{}-{name}.fuse", self.kind, self.layout));
        if path.exists() {
            return Ok(());
        }
        let mut intake = Intake::new(self.kind, self.key_type, self.options())?;
        for (row, &number) in self.numbers.iter().enumerate() {
            let value = match self.required(row) {
                Some(Answer::Label(label)) => Given::Text(label),
                Some(Answer::Number(value)) if self.kind == Kind::Function => {
                    Given::Integer(value.into())
                }
                _ => Given::Nothing,
            };
            match self.key_type {
                KeyType::U64 | KeyType::Hashed => intake.add(&number, value)?,
                _ => intake.add(&self.bytes(number), value)?,
            }
        }
        let image = intake.finish()?;
        assert_eq!(image.info().layout, self.layout, "{name}");

        let step = self.numbers.len().div_ceil(RECORDED).max(1);
        let inside = self.numbers.iter().enumerate().step_by(step);
        let inside = inside.map(|(row, &number)| (number, self.required(row)));
        let mut answers = String::new();
        // No square ends in 2, so these are outside the set.
        for (number, required) in inside.chain((0..8).map(|i| (10 * i + 2, None))) {
            let answer = match self.key_type {
                KeyType::U64 | KeyType::Hashed => image.answer(number)?,
                _ => image.answer(self.bytes(number))?,
            };
            assert!(required.is_none_or(|required| required == answer));
            let answer = match answer {
                Answer::Number(number) => number.to_string(),
                Answer::Label(label) => label.into(),
                _ if self.kind == Kind::Filter => (answer == Answer::Present).to_string(),
                _ => "-".into(),
            };
            writeln!(answers, "{}\t{answer}", self.spelled(number)?)?;
        }
        std::fs::write(path.with_extension("tsv"), answers)?;
        Ok(image.save(path)?)
    }
}

/// Mostly one value, and otherwise a wide one of a few, a count, or a random word.
fn skewed(row: usize) -> u64 {
    match mix(!(row as u64)) {
        word if word % 8 > 0 => 1 << 40 | 6,
        word if word % 32 > 0 => mix(word % 32),
        word if word % 256 > 0 => (word >> 8).trailing_zeros().into(),
        word => word,
    }
}

fn add_ribbons(folder: &Path, crowding: &[u64]) -> Result {
    let mut widths = [(1, 8), (8, 1), (13, 0), (64, 32), (5, 3)].into_iter().cycle();
    let plain = [Kind::Function, Kind::Filter, Kind::Index, Kind::Labels];
    let plain = plain.map(|kind| (kind, Layout::Ribbon, 150));
    let coded = [Kind::Function, Kind::Labels].map(|kind| (kind, Layout::Coded, 6000));
    for (kind, layout, keys) in plain.into_iter().chain(coded) {
        for (seed, key_type) in (0..).zip([KeyType::Bytes, KeyType::U64, KeyType::Hex]) {
            let (bits, check_bits) = widths.next().ok_or("no width")?;
            let bits = if layout == Layout::Coded { 64 >> seed } else { bits };
            Case { key_type, bits, check_bits, seed, ..Case::new(kind, layout, keys) }
                .add_to(folder, &key_type.to_string())?;
        }
    }
    let function = |layout, keys| Case::new(Kind::Function, layout, keys);
    function(Layout::Ribbon, 0).add_to(folder, "empty")?;
    Case { bits: 1, check_bits: 2, ..function(Layout::Ribbon, 70_000) }.add_to(folder, "layers")?;
    Case { bits: 9, ..function(Layout::Coded, 530_000) }.add_to(folder, "shards")?;
    for (layout, bits, check_bits) in [(Layout::Ribbon, 3, 1), (Layout::Coded, 64, 2)] {
        Case { numbers: crowding.into(), bits, check_bits, ..function(layout, 0) }
            .add_to(folder, "listed")?;
    }
    Ok(())
}

/// Hashes that each of the seven layers bumps, so that most end in the list.
fn crowding_hashes() -> Vec<u64> {
    let later =
        |hash: u64| std::iter::successors(Some(hash), |hash| Some(mix(hash.wrapping_add(GOLDEN))));
    let hashes =
        (0..).map(|i| mix(i) >> 2).filter(|&hash| later(hash).take(7).all(|hash| hash >> 62 == 0));
    hashes.take(1500).collect()
}

/// Check bits with the factor of their kind, which makes the hash 3 or 4, in each construction.
fn add_factors(folder: &Path) -> Result {
    let cases = [
        (Kind::Function, Layout::K3, Some(Profile::Fast)),
        (Kind::Index, Layout::K5, None),
        (Kind::Phf, Layout::Paired, None),
        (Kind::Mphf, Layout::Seeds8, None),
        (Kind::Phf, Layout::Seeds12, None),
        (Kind::Function, Layout::Ribbon, None),
        (Kind::Labels, Layout::Coded, None),
    ];
    cases.into_iter().try_for_each(|(kind, layout, profile)| {
        Case { profile, check_bits: 6, ..Case::new(kind, layout, 4000) }.add_to(folder, "factor")
    })
}

/// Keys that are already hashes, in each construction.
fn add_hashed(folder: &Path) -> Result {
    let cases = [
        (Kind::Function, Layout::K3, 0),
        (Kind::Filter, Layout::K4, 0),
        (Kind::Index, Layout::K5, 5),
        (Kind::Mphf, Layout::Seeds8, 0),
        (Kind::Phf, Layout::Seeds12, 3),
        (Kind::Function, Layout::Ribbon, 2),
    ];
    cases.into_iter().try_for_each(|(kind, layout, check_bits)| {
        let case = Case::new(kind, layout, 4000);
        Case { key_type: KeyType::Hashed, check_bits, seed: 5, ..case }.add_to(folder, "hashed")
    })
}

pub fn add(folder: &Path) -> Result {
    let hashes = crowding_hashes();
    // The keys that have those hashes under seed 0.
    let crowding = |inverse: fn(u64) -> u64| {
        Vec::from_iter(hashes.iter().map(|&hash| inverse(hash) ^ mix(GOLDEN)))
    };
    let mut widths = [1, 8, 13, 16, 32, 57, 59, 64, 2, 5, 63].into_iter().cycle();
    let mut checks = [0, 8, 3, 0, 32].into_iter().cycle();
    for kind in KINDS {
        let usable = |layout: &Layout| {
            Intake::new(kind, KeyType::U64, Options::new().layout(*layout)).is_ok()
        };
        for layout in FUSE.into_iter().filter(usable) {
            for (seed, key_type) in (0..).zip([KeyType::Bytes, KeyType::U64, KeyType::Hex]) {
                let (bits, check_bits) = widths.next().zip(checks.next()).ok_or("no width")?;
                Case { key_type, bits, check_bits, seed, ..Case::new(kind, layout, 30) }
                    .add_to(folder, &key_type.to_string())?;
            }
            // Enough keys for several layers, and for an mphf to have two groups of lines.
            if matches!(kind, Kind::Function | Kind::Mphf | Kind::Phf) {
                let keys = if kind == Kind::Mphf { 70_000 } else { 25_000 };
                Case::new(kind, layout, keys).add_to(folder, "layers")?;
            }
        }
        Case::new(kind, Layout::K3, 0).add_to(folder, "empty")?;
    }
    for kind in [Kind::Function, Kind::Mphf, Kind::Phf] {
        let numbers = crowding(if kind == Kind::Function { unstir } else { unmix });
        Case { numbers, check_bits: 1, ..Case::new(kind, Layout::K3, 0) }
            .add_to(folder, "listed")?;
    }
    for (kind, layout) in
        [Kind::Mphf, Kind::Phf].into_iter().flat_map(|kind| SEEDS.map(|layout| (kind, layout)))
    {
        // One ranked layer, and then layers with holes of one row and of four.
        for (key_type, keys, check_bits) in
            [(KeyType::Hex, 30, 8), (KeyType::Bytes, 700, 0), (KeyType::U64, 9000, 3)]
        {
            Case { key_type, check_bits, seed: keys, ..Case::new(kind, layout, keys) }
                .add_to(folder, &key_type.to_string())?;
        }
        Case::new(kind, layout, 120_000).add_to(folder, "layers")?;
        Case::new(kind, layout, 0).add_to(folder, "empty")?;
        Case { numbers: crowding(unstir), check_bits: 1, ..Case::new(kind, layout, 0) }
            .add_to(folder, "listed")?;
    }
    for (profile, layout, bits) in
        [(Profile::Fast, Layout::K3, 8), (Profile::Balanced, Layout::K4, 5)]
    {
        for kind in [Kind::Function, Kind::Filter] {
            Case { profile: Some(profile), bits, check_bits: 3, ..Case::new(kind, layout, 4000) }
                .add_to(folder, "stirred")?;
        }
    }
    add_ribbons(folder, &crowding(unmix))?;
    add_factors(folder)?;
    add_hashed(folder)?;
    // The most rows, and two stretches.
    Case::new(Kind::Mphf, Layout::Seeds8, 1 << 20).add_to(folder, "stretches")?;
    Case { key_type: KeyType::Bytes, bits: 3, ..Case::new(Kind::Filter, Layout::Paired, 25_000) }
        .add_to(folder, "layers")
}
