//! What is asked of the input, and what comes out of it.

use std::fmt;

use retrieval::raw::{self, Signature, Signer, Spelling, quote};
use retrieval::{KeyType, Kind};

/// The limit on the length of a record.
pub const LONGEST_RECORD: usize = 16 << 20;

/// What each record must have.
#[derive(Clone, Copy)]
pub struct Schema {
    pub key_type: KeyType,
    pub values: Values,
    /// Whether the number of each row matters, as it does in an index.
    pub numbers_rows: bool,
    /// Whether the user could have chosen a key type, and did not.
    pub key_type_is_default: bool,
}

impl Schema {
    /// Keys alone, of a known type.
    pub fn of_keys(key_type: KeyType) -> Self {
        Self { key_type, values: Values::None, numbers_rows: false, key_type_is_default: false }
    }

    /// The input of a kind. Numbers may have up to `bits` bits.
    pub fn of_kind(kind: Kind, key_type: KeyType, bits: u32) -> Self {
        let numbers_rows = kind.facts().values == raw::ValueSource::Rows;
        Self { values: Values::of(kind, bits), numbers_rows, ..Self::of_keys(key_type) }
    }

    pub fn has_values(self) -> bool {
        self.values != Values::None
    }

    /// Whether the text of a key is the key.
    #[inline(always)]
    pub fn is_verbatim(self) -> bool {
        self.key_type.spelling() == Spelling::Verbatim
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    None,
    /// Numbers of at most this many bits.
    Numbers(u32),
    Labels,
}

impl Values {
    /// What the input of a kind has. Numbers may have up to `bits` bits.
    pub fn of(kind: Kind, bits: u32) -> Self {
        match kind.facts().values {
            raw::ValueSource::Nothing | raw::ValueSource::Rows => Self::None,
            raw::ValueSource::Numbers => Self::Numbers(bits),
            raw::ValueSource::Labels => Self::Labels,
        }
    }
}

pub struct Record<'a> {
    /// The line on which it starts or, in a file without lines, its number. Both count from 1.
    pub line: u64,
    pub key: Key<'a>,
    pub value: Value<'a>,
    /// Whether it is an empty line that `--keep-blank` has kept. Then its key is empty.
    pub is_blank: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key<'a> {
    Bytes(&'a [u8]),
    Integer(u64),
}

impl Key<'_> {
    #[inline(always)]
    pub fn sign(self, signer: Signer) -> Signature {
        match self {
            Self::Bytes(bytes) => signer.sign(bytes),
            Self::Integer(number) => signer.sign(&number),
        }
    }

    /// The key as one would type it.
    pub fn spelled(self, key_type: KeyType) -> Vec<u8> {
        match (self, key_type.spelling()) {
            (Self::Integer(number), _) => number.to_string().into(),
            (Self::Bytes(bytes), Spelling::Hexadecimal) => const_hex::encode(bytes).into(),
            (Self::Bytes(bytes), Spelling::Verbatim | Spelling::Integer) => bytes.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    None,
    Number(u64),
    Label(&'a str),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Number(number) => number.fmt(f),
            Self::Label(label) => f.write_str(&quote(label)),
        }
    }
}
