//! The first 128 bytes of a file.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::layout::Layout;
use super::records;
use crate::error::{Error, ErrorKind};
use crate::keys::key_type::KeyType;
use crate::keys::kmer;
use crate::keys::signature::{Factor, Mixer};
use crate::kinds::facts::{Task, ValueSource};
use crate::kinds::list::Kind;
use crate::sys::bytes::u64_at;
use crate::value::NumberType;

pub(crate) const HEADER_BYTES: usize = 128;
pub(crate) const MAX_KEYS: u64 = 1 << 40;
pub(crate) const VERSION: u16 = 1;

/// The high bit and the line feed show up a transfer that treats the file as text.
const MAGIC: &[u8; 8] = b"\x89FUSEFN\n";

/// The construction's own bytes lie on either side of the two fields that belong to the kind.
const PARAMETERS_AT: [Range<usize>; 2] = [32..40, 56..112];
const BODY_CHECKSUM_AT: usize = 112;
const CHECKSUM_AT: usize = 120;

/// The id of k-mers as a key type is this plus their length.
const KMER_IDS: u32 = 128;

/// The id of a hash is its mixer's, plus this if the check bits have the [`Factor`] of the file's kind.
const KIND_FACTOR_IDS: u8 = 2;

/// The bytes of a header that each construction reads in its own way.
pub(crate) type Parameters = [u8; 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) kind: Kind,
    pub(crate) layout: Layout,
    pub(crate) mixer: Mixer,
    /// The factor of the fingerprints that the check bits are compared with.
    pub(crate) factor: Factor,
    pub(crate) key_type: KeyType,
    /// The length of a key, if they are k-mers.
    pub(crate) kmer: Option<u32>,
    /// The width of a cell that holds a value. A filter has none.
    pub(crate) value_bits: u32,
    /// The width of a cell that holds check bits. This is all that a filter has.
    pub(crate) check_bits: u32,
    pub(crate) seed: u64,
    pub(crate) keys: u64,
    /// The number of rows or labels, if the values [number](ValueSource::numbered) those. Otherwise zero.
    pub(crate) rows: u64,
    /// The length of all labels or of all records, or the least of signed values. Otherwise zero.
    pub(crate) extra: u64,
    pub(crate) parameters: Parameters,
    pub(crate) body_checksum: u64,
}

impl Header {
    pub(crate) fn task(&self) -> Task {
        self.kind.facts().task
    }

    pub(crate) fn encode(&self) -> [u8; HEADER_BYTES] {
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        let key_type = self.kmer.map_or(self.key_type as u8, |length| (KMER_IDS + length) as u8);
        let hash =
            self.mixer as u8 + if self.factor == Factor::PLAIN { 0 } else { KIND_FACTOR_IDS };
        bytes.extend([self.kind as u8, self.layout as u8, hash, key_type]);
        bytes.extend([self.value_bits as u8, self.check_bits as u8]);
        let (before, after) = self.parameters.split_at(PARAMETERS_AT[0].len());
        bytes.extend([self.seed, self.keys].map(u64::to_le_bytes).as_flattened());
        bytes.extend(before);
        bytes.extend([self.rows, self.extra].map(u64::to_le_bytes).as_flattened());
        bytes.extend(after);
        bytes.extend(self.body_checksum.to_le_bytes());
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes.try_into().expect("the fields fill a header")
    }

    /// Reads the header at the start of `file`, and checks all but the construction's parameters.
    pub(crate) fn decode(file: &[u8]) -> Result<Self, Error> {
        if file.is_empty() || !file.iter().zip(MAGIC).all(|(found, expected)| found == expected) {
            return Err(ErrorKind::NotAFuseFile.into());
        }
        // A later version may have another header altogether, so this comes before the checksum.
        let version =
            file.get(8..10).map_or(VERSION, |field| u16::from_le_bytes([field[0], field[1]]));
        if version > VERSION {
            return Err(
                ErrorKind::Unsupported(format!("the file has format version {version}")).into()
            );
        }
        let bytes: &[u8; HEADER_BYTES] =
            file.first_chunk().ok_or_else(|| Error::damaged("it ends in its header"))?;
        if version != VERSION || xxh3_64(&bytes[..CHECKSUM_AT]) != u64_at(bytes, CHECKSUM_AT) {
            return Err(Error::damaged("its header does not match its checksum"));
        }

        let kind = known("kind", bytes[10], Kind::ALL, |kind| kind as u8)?;
        let layout = known("layout", bytes[11], &Layout::ALL, |layout| layout as u8)?;
        // A later release may also pair the hashes with the layouts in other ways.
        let task = kind.facts().task;
        let has_own_factor =
            bytes[12] > KIND_FACTOR_IDS && bytes[15] > 0 && task != Task::Membership;
        let (factor, added) = if has_own_factor {
            (Factor::of_kind(kind as u8), KIND_FACTOR_IDS)
        } else {
            (Factor::PLAIN, 0)
        };
        let mixer = known("hash", bytes[12], layout.mixers(task), |mixer| mixer as u8 + added)?;
        let parameters = PARAMETERS_AT.map(|range| &bytes[range]).concat();
        let kmer = u32::from(bytes[13]).checked_sub(KMER_IDS);
        let kmer = kmer.filter(|length| (1..=kmer::LONGEST).contains(length));
        let key_type = match kmer {
            Some(_) => KeyType::Kmer,
            None => known("key type", bytes[13], &KeyType::NAMED, |key_type| key_type as u8)?,
        };
        let header = Self {
            kind,
            layout,
            mixer,
            factor,
            key_type,
            kmer,
            value_bits: bytes[14].into(),
            check_bits: bytes[15].into(),
            seed: u64_at(bytes, 16),
            keys: u64_at(bytes, 24),
            rows: u64_at(bytes, 40),
            extra: u64_at(bytes, 48),
            parameters: parameters.try_into().expect("the ranges fill the parameters"),
            body_checksum: u64_at(bytes, BODY_CHECKSUM_AT),
        };
        header.check().map(|()| header)
    }

    /// The bounds here keep the offset of every section far below 2^64.
    fn check(&self) -> Result<(), Error> {
        let suits_task = match self.task() {
            Task::Membership => self.value_bits == 0 && self.check_bits > 0,
            Task::Retrieval | Task::PerfectHash { .. } => (1..=64).contains(&self.value_bits),
        };
        Error::check_field("cell width", suits_task && self.check_bits <= 32)?;
        Error::check_field("key count", self.keys <= MAX_KEYS)?;
        let has_rows = self.kind.facts().values.numbered().is_some() && self.keys > 0;
        Error::check_field("row count", (self.rows > 0) == has_rows && self.rows < 1 << 56)?;
        match self.kind.facts().values {
            ValueSource::Labels => Error::check_field("label size", self.extra < 1 << 56),
            ValueSource::Records => Error::check_field(
                "map",
                self.extra < records::MOST_BYTES && self.check_bits == 0 && self.kmer.is_none(),
            ),
            ValueSource::Numbers(NumberType::Signed) => Ok(()),
            ValueSource::Numbers(NumberType::Float32) => {
                Error::check_field("float", self.value_bits <= 32 && self.extra == 0)
            }
            ValueSource::Numbers(NumberType::Unsigned | NumberType::Float64)
            | ValueSource::Nothing
            | ValueSource::Rows => Error::check_field("label size", self.extra == 0),
        }
    }

    /// The `extra` field, if the values come from this source.
    pub(crate) fn extra_of(&self, values: ValueSource) -> Option<u64> {
        (self.kind.facts().values == values).then_some(self.extra)
    }
}

/// Whether these are the first bytes of a fusefn file, of any version.
#[cfg(feature = "fs")]
pub(crate) fn has_magic(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// The kind that the first bytes of a file state, if this release knows it.
#[cfg(feature = "fs")]
pub(crate) fn kind_of(start: &[u8]) -> Option<Kind> {
    Kind::ALL.iter().copied().find(|&kind| has_magic(start) && start.get(10) == Some(&(kind as u8)))
}

/// The choice that has this id. A later release may add ids without a new format version.
fn known<T: Copy>(field: &str, id: u8, choices: &[T], id_of: impl Fn(T) -> u8) -> Result<T, Error> {
    let found = choices.iter().copied().find(|&choice| id_of(choice) == id);
    found.ok_or_else(|| ErrorKind::Unsupported(format!("the file has {field} {id}")).into())
}
