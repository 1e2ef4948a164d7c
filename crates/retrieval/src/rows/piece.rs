//! How rows are kept while building. A *piece* is the rows of one batch in one *partition*, which
//! is a value of the hash's top byte.
//!
//! A piece is a header and then rows: the other seven bytes of the hash, the spare bits if the
//! batch has any, and as many bytes of the value as the batch needs. Fields are written and read as
//! whole words, which run over into whatever follows.

use fusefn_query::bytes::{u32_at, u64_at};
use fusefn_query::keys::signature::Signature;

use super::batch::{Batch, Row};

pub(crate) const PARTITION_LOG: u32 = 8;
pub(super) const PARTITIONS: usize = 1 << PARTITION_LOG;

/// The batch's first row (8 bytes), the count (4), and the widths of spare and value (1 each).
const HEADER: usize = 16;
const HASH_BYTES: usize = 7;
/// The bytes from the start of a row that an access may touch.
const REACH: usize = HASH_BYTES + 4 + 8;
/// What must follow the last piece for its last row to be accessed.
pub(super) const SLACK: usize = REACH - HASH_BYTES;

/// Where each partition's bytes start, and where the last one's end.
pub(super) type Offsets = [u32; PARTITIONS + 1];

#[inline(always)]
fn partition(hash: u64) -> usize {
    (hash >> (64 - PARTITION_LOG)) as usize
}

/// A batch that has been measured, and can be written as pieces.
pub(super) struct Measured<'a> {
    batch: &'a Batch,
    spare_bytes: usize,
    value_bytes: usize,
    offsets: Offsets,
    pub(super) counts: [usize; PARTITIONS],
    /// The OR of the values.
    pub(super) all_values: u64,
}

impl<'a> Measured<'a> {
    pub(super) fn new(batch: &'a Batch) -> Self {
        assert!(batch.len() <= u32::MAX as usize / (2 * REACH), "a batch is far smaller than this");
        let spare_bytes =
            if batch.spares.iter().fold(0, |all, spare| all | spare) == 0 { 0 } else { 4 };
        let all_values = batch.values.iter().fold(0, |all, value| all | value);
        let value_bytes = 8 - all_values.leading_zeros() as usize / 8;
        let mut counts = [0; PARTITIONS];
        batch.hashes.iter().for_each(|&hash| counts[partition(hash)] += 1);
        let mut offsets = [0; PARTITIONS + 1];
        for (i, count) in counts.into_iter().enumerate() {
            let header = if count == 0 { 0 } else { HEADER };
            offsets[i + 1] =
                offsets[i] + (header + count * (HASH_BYTES + spare_bytes + value_bytes)) as u32;
        }
        Self { batch, spare_bytes, value_bytes, offsets, counts, all_values }
    }

    /// The bytes that the pieces take, without the slack.
    pub(super) fn len(&self) -> usize {
        self.offsets[PARTITIONS] as usize
    }

    /// Writes the pieces from `start` on, and returns where each lies.
    #[inline(always)]
    pub(super) fn write(&self, first_row: u64, bytes: &mut [u8], start: usize) -> Offsets {
        let offsets = self.offsets.map(|offset| offset + start as u32);
        let (batch, stride) = (self.batch, HASH_BYTES + self.spare_bytes + self.value_bytes);
        // Filling the room from end to end brings it into the cache faster than the scattered writes
        // below would.
        bytes[start..][..self.len()].fill(0);
        let mut next: [usize; PARTITIONS] = std::array::from_fn(|i| offsets[i] as usize + HEADER);
        let mut put = |hash: u64, spare: Option<u32>, value: u64| {
            let at = next[partition(hash)];
            next[partition(hash)] = at + stride;
            let row = &mut bytes[at..at + REACH];
            row[..8].copy_from_slice(&hash.to_le_bytes());
            spare.inspect(|spare| row[HASH_BYTES..][..4].copy_from_slice(&spare.to_le_bytes()));
            row[HASH_BYTES + if spare.is_some() { 4 } else { 0 }..][..8]
                .copy_from_slice(&value.to_le_bytes());
        };
        let rows = batch.hashes.iter().zip(&batch.values);
        match self.spare_bytes {
            0 => rows.for_each(|(&hash, &value)| put(hash, None, value)),
            _ => rows
                .zip(&batch.spares)
                .for_each(|((&hash, &value), &spare)| put(hash, Some(spare), value)),
        }
        // Headers come last, since the row before each has run over it.
        for piece in offsets.windows(2).filter(|piece| piece[0] < piece[1]) {
            let count = (piece[1] - piece[0] - HEADER as u32) / stride as u32;
            let header = &mut bytes[piece[0] as usize..][..HEADER];
            header[..8].copy_from_slice(&first_row.to_le_bytes());
            header[8..12].copy_from_slice(&count.to_le_bytes());
            header[12..14].copy_from_slice(&[self.spare_bytes as u8, self.value_bytes as u8]);
        }
        offsets
    }
}

/// A piece, ready to be read.
pub(super) struct Piece<'a> {
    /// The first row of its batch. Rows are in the order of the input.
    pub(super) first_row: u64,
    count: usize,
    spare_bytes: usize,
    value_bytes: usize,
    top: u64,
    bytes: &'a [u8],
}

impl<'a> Piece<'a> {
    /// The pieces in the first `length` bytes, which are of one partition and followed by slack.
    pub(super) fn all(
        partition: usize,
        bytes: &'a [u8],
        length: usize,
    ) -> impl Iterator<Item = Self> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let header = bytes[at..length].get(..HEADER)?;
            let piece = Self {
                first_row: u64_at(header, 0),
                count: u32_at(header, 8) as usize,
                spare_bytes: header[12].into(),
                value_bytes: header[13].into(),
                top: (partition as u64) << (64 - PARTITION_LOG),
                bytes: &bytes[at + HEADER..],
            };
            at += HEADER + piece.count * (HASH_BYTES + piece.spare_bytes + piece.value_bytes);
            Some(piece)
        })
    }

    #[inline(always)]
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        let (top, bytes, value_at) = (self.top, self.bytes, HASH_BYTES + self.spare_bytes.min(4));
        let stride = value_at + self.value_bytes;
        let spare_mask = if self.spare_bytes == 0 { 0 } else { u32::MAX };
        let value_mask = u64::MAX.unbounded_shr(64 - 8 * self.value_bytes as u32);
        (0..self.count).map(move |i| {
            let row = &bytes[i * stride..i * stride + REACH];
            let hash = u64_at(row, 0) & (u64::MAX >> PARTITION_LOG) | top;
            (
                Signature { hash, spare: u32_at(row, HASH_BYTES) & spare_mask },
                u64_at(row, value_at) & value_mask,
            )
        })
    }
}
