//! The two sections of a map: its records, and a slot for each that says where it starts.
//!
//! A perfect hash gives each key a slot. So even an absent key is led to the start of a real record, and never
//! to bytes within a value that look like one. That is why the offsets are not simply the values of a function.

use fuse_core::hints::prefetch;

use crate::keys::signature::{Factor, Signature};
use crate::sys::bytes::word_at;

/// The bits of a key's fingerprint in its slot. They spare most absent keys the read of a record.
const CHECK_BITS: u32 = 5;

/// Records may take less than this, so that a slot can be read as one word.
pub(crate) const MOST_BYTES: u64 = 1 << 52;

/// The width of a slot, beside so many bytes of records.
pub(crate) fn slot_bits(record_bytes: u64) -> u32 {
    record_bytes.max(1).ilog2() + 1 + CHECK_BITS
}

/// The length of the section of slots, which is a plane.
pub(crate) fn slot_bytes(keys: u64, record_bytes: u64) -> u64 {
    keys.div_ceil(8) * u64::from(slot_bits(record_bytes)) + 8
}

/// The slot of a key whose record is at `start`.
#[inline(always)]
pub(crate) fn slot(signature: Signature, start: u64) -> u64 {
    start << CHECK_BITS | signature.check(Factor::PLAIN, CHECK_BITS)
}

/// Appends a record: the two lengths in LEB128, the key, and the value.
#[inline(always)]
pub(crate) fn append(records: &mut Vec<u8>, key: &[u8], value: &[u8]) {
    for mut length in [key.len(), value.len()] {
        while length >= 0x80 {
            records.push(length as u8 | 0x80);
            length >>= 7;
        }
        records.push(length as u8);
    }
    records.extend_from_slice(key);
    records.extend_from_slice(value);
}

/// One entry of a map.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// An integer key is eight bytes.
    pub key: &'a [u8],
    /// Its value.
    pub value: &'a [u8],
    /// Where it starts among the records.
    pub start: usize,
    /// Where the next one starts.
    pub end: usize,
}

impl<'a> Record<'a> {
    /// `None` unless all of it lies within `records`.
    #[inline(always)]
    pub(crate) fn at(records: &'a [u8], start: usize) -> Option<Self> {
        let (key_length, rest) = length(records.get(start..)?)?;
        let (value_length, rest) = length(rest)?;
        let (key, rest) = rest.split_at_checked(key_length)?;
        let (value, rest) = rest.split_at_checked(value_length)?;
        Some(Self { key, value, start, end: records.len() - rest.len() })
    }
}

/// The length at the start of some bytes, and what follows it.
#[inline(always)]
fn length(bytes: &[u8]) -> Option<(usize, &[u8])> {
    if let [short @ ..0x80, rest @ ..] = bytes {
        return Some((usize::from(*short), rest));
    }
    let (digits, rest) = bytes.split_at(bytes.iter().take(8).position(|&byte| byte < 0x80)? + 1);
    let length = digits.iter().rfold(0, |sum, &digit| sum << 7 | u64::from(digit & 0x7F));
    Some((length.try_into().ok()?, rest))
}

/// A view of the sections. It is empty in a file of another kind.
#[derive(Clone, Copy)]
pub(crate) struct RecordTable<'a> {
    pub(crate) bytes: &'a [u8],
    slots: &'a [u8],
    slot_bits: u32,
}

impl<'a> RecordTable<'a> {
    pub(crate) fn new(bytes: &'a [u8], slots: &'a [u8]) -> Self {
        Self { bytes, slots, slot_bits: slot_bits(bytes.len() as u64) }
    }

    #[inline(always)]
    pub(crate) fn prefetch_slot(&self, number: u64) {
        let bit = number * u64::from(self.slot_bits);
        prefetch(self.slots.as_ptr().wrapping_add((bit / 8) as usize));
    }

    /// Where the record in a slot starts, unless its fingerprint shows that it is another key's.
    #[inline(always)]
    pub(crate) fn start(&self, number: u64, signature: Signature) -> Option<usize> {
        let bit = number * u64::from(self.slot_bits);
        let found = word_at(self.slots, bit / 8) >> (bit % 8) & !(u64::MAX << self.slot_bits);
        let start = found >> CHECK_BITS;
        (found == slot(signature, start)).then_some(start as usize)
    }

    /// Fetches two lines, since a key often runs into the second.
    #[inline(always)]
    pub(crate) fn prefetch_record(&self, start: usize) {
        let first = self.bytes.as_ptr().wrapping_add(start);
        prefetch(first);
        prefetch(first.wrapping_add(63));
    }
}
