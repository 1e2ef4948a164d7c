//! The kinds, value types, key types and options of the library, as the command line names them.

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use retrieval::raw::{MOST_THREADS, NumberType, Task, ValueSource, choose};
use retrieval::{KeyType, Kind, OnConflict, Profile};

use super::usage::{Usage, usage};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ValueType {
    /// Whole numbers from 0 to 2^64 - 1
    Uint,
    /// Whole numbers from -2^63 to 2^63 - 1, in the bits that their range needs
    Int,
    /// Floating-point numbers of 32 bits
    Float32,
    /// Floating-point numbers of 64 bits
    Float64,
    /// Any text, of which each distinct one is stored once
    Label,
}

impl ValueType {
    /// The `--values` of a kind, if it takes any.
    pub(super) fn of(kind: Kind) -> Option<Self> {
        match kind.facts().values {
            ValueSource::Nothing | ValueSource::Rows | ValueSource::Records => None,
            ValueSource::Numbers(NumberType::Unsigned) => Some(Self::Uint),
            ValueSource::Numbers(NumberType::Signed) => Some(Self::Int),
            ValueSource::Numbers(NumberType::Float32) => Some(Self::Float32),
            ValueSource::Numbers(NumberType::Float64) => Some(Self::Float64),
            ValueSource::Labels => Some(Self::Label),
        }
    }

    pub(super) fn name(self) -> String {
        self.to_possible_value().expect("no choice is hidden").get_name().into()
    }
}

/// The word after `fusefn build` for a kind, and its line in `--help`. Kinds that share a word differ in `--values`.
pub(super) fn command(kind: Kind) -> (&'static str, &'static str) {
    match (kind.facts().values, kind.facts().task) {
        (ValueSource::Numbers(_) | ValueSource::Labels, _) => ("function", "A key's value"),
        (ValueSource::Rows, _) => ("index", "A key's row in the input, from 0"),
        (ValueSource::Records, _) => {
            ("map", "A key's value of any text, exactly: the keys are stored too")
        }
        (ValueSource::Nothing, Task::PerfectHash { minimal: true }) => {
            ("mphf", "A key's own number in 0..n")
        }
        (ValueSource::Nothing, Task::PerfectHash { minimal: false }) => {
            ("phf", "A key's own number in 0..m, m a little over n")
        }
        (ValueSource::Nothing, Task::Membership | Task::Retrieval) => {
            ("filter", "Whether a key is in the set")
        }
    }
}

/// The kinds that a word after `fusefn build` stands for. The first is the default.
fn called(word: &str) -> impl Iterator<Item = Kind> {
    Kind::ALL.iter().copied().filter(move |&kind| command(kind).0 == word)
}

/// Parses the word after `fusefn build` to the first kind that has it.
pub(super) fn kinds() -> impl TypedValueParser<Value = Kind> {
    let firsts = Kind::ALL.iter().filter(|&&kind| called(command(kind).0).next() == Some(kind));
    let words =
        firsts.map(|&kind| command(kind)).map(|(word, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words).map(|word| called(&word).next().expect("a possible value"))
}

/// The kind that has the word of `kind`, and these `--values`.
pub(super) fn with_values(kind: Kind, values: Option<ValueType>) -> Result<Kind, Usage> {
    let suits = |&kind: &Kind| values.is_none() || ValueType::of(kind) == values;
    called(command(kind).0).find(suits).ok_or_else(|| {
        usage(
            "--values is for functions: a map takes any text, and the other kinds read keys alone",
        )
    })
}

/// Parses one of the library's choices, each of which has a line of `help`.
fn named<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
    help: [&'static str; N],
) -> impl TypedValueParser<Value = T> {
    let names =
        choices.iter().zip(help).map(|((name, _), help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(move |name| choose("it", &name, &choices))
}

pub(super) fn key_types() -> impl TypedValueParser<Value = KeyType> {
    named(KeyType::NAMED.map(|each| (each.name(), each)), KeyType::NAMED.map(KeyType::summary))
}

pub(super) fn profiles() -> impl TypedValueParser<Value = Profile> {
    let help = [
        "The quickest single query",
        "Smaller, and as quick on a large file",
        "The smallest file, and far smaller if the values are skewed",
    ];
    named(Profile::NAMED, help)
}

pub(super) fn on_conflicts() -> impl TypedValueParser<Value = OnConflict> {
    let help = [
        "Stop, and name the key and both places",
        "Keep the value that comes first",
        "Keep the value that comes last",
        "Stop at any key that comes again, even with the same value",
    ];
    named(OnConflict::NAMED, help)
}

pub(super) fn threads() -> impl TypedValueParser<Value = u16> {
    clap::value_parser!(u16).range(..=MOST_THREADS as i64)
}
