//! The first 128 bytes of a file.

use xxhash_rust::xxh3::xxh3_64;

use super::layout::Layout;
use super::{records, trailer};
use crate::bytes::u64_at;
use crate::error::{Error, check_field};
use crate::keys::key_type::KeyType;
use crate::keys::kmer;
use crate::keys::signature::{Factor, Mixer, Signer};
use crate::kinds::{Kind, NumberType, Task, ValueSource};

pub const HEADER_BYTES: usize = 128;
pub const MAX_KEYS: u64 = 1 << 40;

/// The newest format version. It adds the [trailer](super::trailer) to version 1.
pub const VERSION: u16 = 2;

/// The high bit and the line feed show up a transfer that treats the file as text.
pub const MAGIC: &[u8; 8] = b"\x89FUSEFN\n";

/// The offsets of the fields that are read without decoding the whole header.
pub const KIND_AT: usize = 10;
const KEYS_AT: usize = 24;
pub(crate) const BODY_CHECKSUM_AT: usize = 112;
const LAYERS_AT: usize = 56;
const CHECKSUM_AT: usize = 120;

/// The most layers that a header can describe.
pub const MAX_LAYERS: usize = 7;

/// The id of k-mers as a key type is this plus their length.
const KMER_IDS: u32 = 128;

/// The id of a hash is its mixer's, plus this if the check bits have the [`Factor`] of the file's kind.
const KIND_FACTOR_IDS: u8 = 2;

/// The words of a header that each construction reads in its own way: one at offset 32, and one for each layer.
pub type Parameters = [u64; 1 + MAX_LAYERS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: Kind,
    pub layout: Layout,
    /// It is not used for keys that are already hashes.
    pub mixer: Mixer,
    /// The factor of the fingerprints that the check bits are compared with.
    pub factor: Factor,
    pub key_type: KeyType,
    /// The length of a key, if the keys are k-mers.
    pub kmer: Option<u32>,
    /// The width of a cell that holds a value. Zero for a filter.
    pub value_bits: u32,
    /// The width of a cell that holds check bits.
    pub check_bits: u32,
    pub seed: u64,
    pub keys: u64,
    /// The number of rows or labels, if the values [number](ValueSource::numbered) rows or labels. Otherwise zero.
    pub rows: u64,
    /// The length of all labels or of all records, or the least of signed values. Otherwise zero.
    pub extra: u64,
    pub parameters: Parameters,
    /// Zero in format version 1, which has no trailer.
    pub trailer_bytes: u16,
    pub body_checksum: u64,
}

impl Header {
    #[inline(always)]
    pub fn task(&self) -> Task {
        self.kind.facts().task
    }

    #[inline(always)]
    pub fn signer(&self) -> Signer {
        Signer::new(self.seed, self.mixer.for_keys(self.key_type), self.kmer)
    }

    #[inline(always)]
    pub fn version(&self) -> u16 {
        if self.trailer_bytes == 0 { 1 } else { VERSION }
    }

    /// It covers the checksum of the body, and so stands for the whole file.
    #[inline]
    pub fn checksum(&self) -> u64 {
        u64_at(&self.encode(), CHECKSUM_AT)
    }

    #[inline]
    pub fn encode(&self) -> [u8; HEADER_BYTES] {
        let key_type = self.kmer.map_or(self.key_type as u8, |length| (KMER_IDS + length) as u8);
        let hash =
            self.mixer as u8 + if self.factor == Factor::PLAIN { 0 } else { KIND_FACTOR_IDS };
        let [low, high] = self.version().to_le_bytes();
        let [value_bits, check_bits] = [self.value_bits as u8, self.check_bits as u8];
        let ids =
            [low, high, self.kind as u8, self.layout as u8, hash, key_type, value_bits, check_bits];
        let [first, layers @ ..] = self.parameters;
        let start = [*MAGIC, ids].map(u64::from_le_bytes);
        let counts = self.keys | u64::from(self.trailer_bytes) << 48;
        let fields = [self.seed, counts, first, self.rows, self.extra];
        let words = start.into_iter().chain(fields).chain(layers).chain([self.body_checksum]);
        let mut bytes = [0; HEADER_BYTES];
        for (place, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *place = word.to_le_bytes();
        }
        let checksum = xxh3_64(&bytes[..CHECKSUM_AT]);
        bytes[CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Reads the header at the start of `file`, and checks all but the construction's parameters.
    #[inline(always)]
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        Self::decode_as(file, None)
    }

    /// As [`decode`](Self::decode), but fails if a kind is `wanted` and the file has another.
    #[inline(always)]
    pub(crate) fn decode_as(file: &[u8], wanted: Option<Kind>) -> Result<Self, Error> {
        let is_intact = |bytes: &&[u8; HEADER_BYTES]| {
            bytes.starts_with(MAGIC)
                && matches!(u16::from_le_bytes([bytes[8], bytes[9]]), 1..=VERSION)
                && xxh3_64(&bytes[..CHECKSUM_AT]) == u64_at(*bytes, CHECKSUM_AT)
        };
        let bytes = file.first_chunk().filter(is_intact).ok_or_else(|| diagnose(file))?;

        // A later release may add ids, or pair hashes with layouts in other ways, without a new format version.
        let unknown = |field, at: usize| Error::Unsupported { field, id: bytes[at].into() };
        let found = Kind::with_id(bytes[KIND_AT]).ok_or_else(|| unknown("kind", KIND_AT))?;
        let kind = wanted.unwrap_or(found);
        if found != kind {
            return Err(Error::WrongKind { found, wanted: kind });
        }
        let layout = Layout::with_id(bytes[11]).ok_or_else(|| unknown("layout", 11))?;
        let task = kind.facts().task;
        let has_own_factor =
            bytes[12] > KIND_FACTOR_IDS && bytes[15] > 0 && task != Task::Membership;
        let (factor, mixer_id) = if has_own_factor {
            (Factor::of_kind(kind as u8), bytes[12] - KIND_FACTOR_IDS)
        } else {
            (Factor::PLAIN, bytes[12])
        };
        let mixer = [Mixer::Mix, Mixer::Stir]
            .into_iter()
            .find(|&mixer| mixer as u8 == mixer_id && layout.allows(task, mixer))
            .ok_or_else(|| unknown("hash", 12))?;
        let kmer = u32::from(bytes[13]).checked_sub(KMER_IDS);
        let kmer = kmer.filter(|length| (1..=kmer::LONGEST).contains(length));
        let named = KeyType::NAMED.into_iter().find(|&key_type| key_type as u8 == bytes[13]);
        let key_type = named.or(kmer.map(|_| KeyType::Kmer));
        let (keys, trailer_bytes) = counts(bytes);
        let has_key_set = usize::from(trailer_bytes) >= trailer::KEY_SET_BYTES;
        check_field!("trailer", if bytes[8] == 1 { trailer_bytes == 0 } else { has_key_set });
        let header = Self {
            kind,
            layout,
            mixer,
            factor,
            key_type: key_type.ok_or_else(|| unknown("key type", 13))?,
            kmer,
            value_bits: bytes[14].into(),
            check_bits: bytes[15].into(),
            seed: u64_at(bytes, 16),
            keys,
            rows: u64_at(bytes, 40),
            extra: u64_at(bytes, 48),
            parameters: core::array::from_fn(|index| {
                u64_at(bytes, if index == 0 { 32 } else { LAYERS_AT + 8 * (index - 1) })
            }),
            trailer_bytes,
            body_checksum: u64_at(bytes, BODY_CHECKSUM_AT),
        };
        header.check().map(|()| header)
    }

    /// The bounds here keep the offset of every section far below 2^64.
    #[inline(always)]
    fn check(&self) -> Result<(), Error> {
        let suits_task = match self.task() {
            Task::Membership => self.value_bits == 0 && self.check_bits > 0,
            Task::Retrieval => (1..=64).contains(&self.value_bits),
            Task::PerfectHash { .. } => self.value_bits == 2,
        };
        check_field!("cell width", suits_task && self.check_bits <= 32);
        check_field!("key count", self.keys <= MAX_KEYS);
        let has_rows = self.kind.facts().values.numbered().is_some() && self.keys > 0;
        check_field!("row count", (self.rows > 0) == has_rows && self.rows < 1 << 56);
        let suits_values = match self.kind.facts().values {
            ValueSource::Labels => self.extra < 1 << 56,
            ValueSource::Records => {
                self.extra < records::MOST_BYTES && self.check_bits == 0 && self.kmer.is_none()
            }
            ValueSource::Numbers(NumberType::Signed) => true,
            ValueSource::Numbers(NumberType::Float32) => self.value_bits <= 32 && self.extra == 0,
            ValueSource::Numbers(NumberType::Unsigned | NumberType::Float64)
            | ValueSource::Nothing
            | ValueSource::Rows => self.extra == 0,
        };
        check_field!("size of values", suits_values);
        Ok(())
    }

    /// The words that describe the layers, without the zeros after the last. There is at least one.
    #[inline(always)]
    pub(crate) fn layers(&self) -> &[u64] {
        let words = &self.parameters[1..];
        &words[..=words.iter().rposition(|&word| word != 0).unwrap_or(0)]
    }

    /// The `extra` field, if the values come from this source.
    #[inline(always)]
    pub fn extra_of(&self, values: ValueSource) -> Option<u64> {
        (self.kind.facts().values == values).then_some(self.extra)
    }
}

/// The number of keys and the length of the trailer, which share a word of the header.
#[inline(always)]
pub(crate) fn counts(file: &[u8]) -> (u64, u16) {
    let word = u64_at(file, KEYS_AT);
    (word << 16 >> 16, (word >> 48) as u16)
}

/// The words of the first `count` layers, borrowed from the header of a file.
#[inline(always)]
pub(crate) fn layer_words(file: &[u8], count: usize) -> &[[u8; 8]] {
    file.get(LAYERS_AT..LAYERS_AT + 8 * count).unwrap_or(&[]).as_chunks().0
}

/// Says why `file` does not start with an intact header.
#[cold]
fn diagnose(file: &[u8]) -> Error {
    let is_magic = |(found, expected): (&u8, &u8)| found == expected;
    // A later version may have another header altogether, so the version is checked before the checksum.
    match file.get(8..10).map(|field| u16::from_le_bytes([field[0], field[1]])) {
        _ if file.is_empty() || !file.iter().zip(MAGIC).all(is_magic) => Error::NotAFuseFile,
        Some(id) if id > VERSION => Error::Unsupported { field: "format version", id },
        _ if file.len() < HEADER_BYTES => Error::Damaged("it ends in its header"),
        _ => Error::Damaged("its header does not match its checksum"),
    }
}
