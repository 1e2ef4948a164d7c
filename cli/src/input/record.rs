//! What is asked of the input, and what comes out of it.

use std::fmt;

pub use retrieval::raw::AnyKey as Key;
use retrieval::raw::{self, Given, NumberCodec, NumberType, Spelling, quote};
use retrieval::{Answer, Info, KeyType, Kind};

/// The limit on the length of a record.
pub const LONGEST_RECORD: usize = 16 << 20;

/// The same for the lines that `dump` prints, in which an escape has up to six bytes for one.
pub const LONGEST_DUMPED_RECORD: usize = 8 * LONGEST_RECORD;

/// The limit on the columns of a row, and on the fields of a JSON record.
pub const MOST_COLUMNS: usize = 1 << 18;

/// What each record must have.
#[derive(Clone, Copy)]
pub struct Schema {
    pub key_type: KeyType,
    /// The length of a key if they are k-mers, and otherwise zero.
    pub kmer: u32,
    pub values: Values,
    /// Whether the number of each row matters, as it does in an index.
    pub numbers_rows: bool,
    /// Whether the user could have chosen a key type, and did not.
    pub key_type_is_default: bool,
    /// Whether the keys are to be looked up.
    pub is_asked: bool,
    /// Whether the rows are to be printed again. One without a key is then no error.
    pub copies_rows: bool,
}

impl Schema {
    /// Keys alone, of a known type.
    pub fn of_keys(key_type: KeyType) -> Self {
        Self {
            key_type,
            kmer: 0,
            values: Values::None,
            numbers_rows: false,
            key_type_is_default: false,
            is_asked: false,
            copies_rows: false,
        }
    }

    /// The input of a kind. Numbers may have up to `bits` bits.
    pub fn of_kind(kind: Kind, key_type: KeyType, bits: u32) -> Self {
        let numbers_rows = kind.facts().values == raw::ValueSource::Rows;
        Self { values: Values::of(kind, bits), numbers_rows, ..Self::of_keys(key_type) }
    }

    /// The input that a file was built from.
    pub fn of_file(info: &Info) -> Self {
        Self { kmer: info.kmer.unwrap_or(0), ..Self::of_kind(info.kind, info.key_type, 64) }
    }

    /// The same keys as `query` reads them, without values or rows.
    pub fn asked(self) -> Self {
        Self { values: Values::None, numbers_rows: false, is_asked: true, ..self }
    }

    /// Whether a header that is taken for a key, or a padded key, does no harm beyond one needless answer.
    pub fn is_lenient(self) -> bool {
        self.is_asked && !self.copies_rows
    }

    pub fn has_values(self) -> bool {
        self.values != Values::None
    }

    /// Whether the text of a key is the key.
    #[inline(always)]
    pub fn has_text_keys(self) -> bool {
        self.key_type.spelling() == Spelling::Verbatim
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    None,
    /// Numbers from 0, of at most this many bits.
    Numbers(u32),
    Signed,
    Float32,
    Float64,
    Labels,
    /// Those of a map.
    Bytes,
}

impl Values {
    /// What the input of a kind has. Numbers may have up to `bits` bits.
    pub fn of(kind: Kind, bits: u32) -> Self {
        match kind.facts().values {
            raw::ValueSource::Nothing | raw::ValueSource::Rows => Self::None,
            raw::ValueSource::Numbers(NumberType::Unsigned) => Self::Numbers(bits),
            raw::ValueSource::Numbers(NumberType::Signed) => Self::Signed,
            raw::ValueSource::Numbers(NumberType::Float32) => Self::Float32,
            raw::ValueSource::Numbers(NumberType::Float64) => Self::Float64,
            raw::ValueSource::Labels => Self::Labels,
            raw::ValueSource::Records => Self::Bytes,
        }
    }

    pub fn are_numbers(self) -> bool {
        matches!(self, Self::Numbers(_) | Self::Signed | Self::Float32 | Self::Float64)
    }

    pub fn are_floats(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    pub fn are_text(self) -> bool {
        matches!(self, Self::Labels | Self::Bytes)
    }
}

pub struct Record<'a> {
    /// The line on which it starts or, in a file without lines, its number. Both count from 1.
    pub line: u64,
    pub key: Key<'a>,
    pub value: Value<'a>,
    /// Set if the row has no key. It still has its number in an index.
    pub gap: Option<Gap>,
    /// It is set only if the schema [copies rows](Schema::copies_rows). The keys of one row have the same.
    pub row: Row,
}

/// Where a row lies in the text of its block, with its line end.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Row {
    pub start: usize,
    pub end: usize,
    /// The number of its fields, if it is delimited text.
    pub columns: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    /// An empty line that `--keep-blank` has kept. The first such line is the empty key.
    Blank,
    /// A row whose key or value is empty or null.
    Missing,
    /// Comes before the k-mers of each FASTA or FASTQ record in a block, if rows are copied.
    Piece,
}

pub trait Spelled {
    /// The key as one would type it.
    fn spelled(self, key_type: KeyType) -> Vec<u8>;
}

impl Spelled for Key<'_> {
    fn spelled(self, key_type: KeyType) -> Vec<u8> {
        match (self, key_type.spelling()) {
            (Self::Integer(number), _) => number.to_string().into(),
            (Self::Signed(number), _) => number.to_string().into(),
            (Self::Bytes(bytes), Spelling::Hexadecimal) => const_hex::encode(bytes).into(),
            (Self::Bytes(bytes), Spelling::Verbatim | Spelling::Integer | Spelling::Bases) => {
                bytes.into()
            }
            (Self::Kmer(kmer), _) => kmer.letters().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    None,
    /// The bits of a number.
    Number(u64, NumberType),
    Label(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Value<'a> {
    #[inline(always)]
    pub fn unsigned(number: u64) -> Self {
        Self::Number(number, NumberType::Unsigned)
    }

    #[inline(always)]
    pub fn signed(number: i64) -> Self {
        Self::Number(number as u64, NumberType::Signed)
    }

    /// The value as the builder takes it.
    #[inline(always)]
    pub fn given(self) -> Given<'a> {
        match self {
            Self::None => Given::Nothing,
            Self::Number(bits, NumberType::Unsigned) => Given::Integer(bits.into()),
            Self::Number(bits, NumberType::Signed) => Given::Integer((bits as i64).into()),
            Self::Number(bits, NumberType::Float32) => Given::Float32(f32::from_bits(bits as u32)),
            Self::Number(bits, NumberType::Float64) => Given::Float64(f64::from_bits(bits)),
            Self::Label(label) => Given::Text(label),
            Self::Bytes(bytes) => Given::Bytes(bytes),
        }
    }

    /// The value in an answer, if it has one.
    #[inline(always)]
    pub fn of_answer(answer: Answer<'a>) -> Self {
        match answer {
            Answer::Number(number) => Self::unsigned(number),
            Answer::Int(number) => Self::signed(number),
            Answer::Float32(number) => Self::Number(number.to_bits().into(), NumberType::Float32),
            Answer::Float64(number) => Self::Number(number.to_bits(), NumberType::Float64),
            Answer::Label(label) => Self::Label(label),
            Answer::Bytes(bytes) => Self::Bytes(bytes),
            _ => Self::None,
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Number(bits, number_type) => f.write_str(&number_type.spell(*bits)),
            Self::Label(label) => f.write_str(&quote(label)),
            Self::Bytes(bytes) => f.write_str(&quote(bytes)),
        }
    }
}
