//! The two sections of a map: its records, and a slot for each that says where it starts.
//!
//! A perfect hash gives each key a slot. So even an absent key is led to the start of a real record, and never
//! to bytes within a value that look like one. That is why the offsets are not simply the values of a function.

use super::plane::{self, Plane};
use crate::keys::key::Key;
use crate::keys::signature::{Factor, Signature};
use crate::prefetch::prefetch;

/// The bits of a key's fingerprint in its slot. They spare most absent keys the read of a record.
const CHECK_BITS: u32 = 5;

/// All records together take fewer bytes than this, so that a slot can be read as one word.
pub const MOST_BYTES: u64 = 1 << 52;

/// The width of a slot, in a map whose records take `record_bytes`.
#[inline(always)]
pub const fn slot_bits(record_bytes: u64) -> u32 {
    (record_bytes | 1).ilog2() + 1 + CHECK_BITS
}

/// The length of the section of slots, which is a plane.
#[inline(always)]
pub fn slot_bytes(keys: u64, record_bytes: u64) -> u64 {
    plane::length(keys.next_multiple_of(8), slot_bits(record_bytes))
}

/// The slot of a key whose record is at `start`.
#[inline(always)]
pub fn slot(signature: Signature, start: u64) -> u64 {
    start << CHECK_BITS | signature.check(Factor::PLAIN, CHECK_BITS)
}

/// One entry of a map: the lengths of its key and its value in LEB128, the key, and the value.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// An integer key is eight bytes.
    pub key: &'a [u8],
    pub value: &'a [u8],
    /// Where it starts among the records.
    pub start: usize,
    /// Where the next one starts.
    pub end: usize,
}

impl<'a> Record<'a> {
    /// `None` unless all of it lies within `records`.
    #[inline(always)]
    pub fn at(records: &'a [u8], start: usize) -> Option<Self> {
        let (key_length, rest) = length(records.get(start..)?)?;
        let (value_length, rest) = length(rest)?;
        let (key, rest) = rest.split_at_checked(key_length)?;
        let (value, rest) = rest.split_at_checked(value_length)?;
        Some(Self { key, value, start, end: records.len() - rest.len() })
    }

    /// Whether this is the record of `key`.
    #[inline(always)]
    fn has_key(&self, key: &impl Key) -> bool {
        key.plain().with_bytes(|bytes| bytes == self.key).unwrap_or_else(|| {
            let mut rest = Some(self.key);
            key.pieces(&mut |piece| rest = rest.and_then(|rest| rest.strip_prefix(piece)));
            rest.is_some_and(<[u8]>::is_empty)
        })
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

/// A view of the sections.
#[derive(Clone, Copy)]
pub struct RecordTable<'a> {
    pub bytes: &'a [u8],
    slots: Plane<'a>,
}

impl<'a> RecordTable<'a> {
    /// The table of a file that is no map.
    pub const EMPTY: Self = Self::new(&[], &[]);

    #[inline]
    pub const fn new(bytes: &'a [u8], slots: &'a [u8]) -> Self {
        Self { bytes, slots: Plane::new(slots, slot_bits(bytes.len() as u64)) }
    }

    #[inline(always)]
    pub fn prefetch_slot(&self, number: u64) {
        prefetch(self.slots.address::<{ plane::Width::Narrow as u8 }>(number));
    }

    /// Where the record in slot `number` starts, unless its fingerprint shows that it is another key's.
    #[inline(always)]
    pub fn start(&self, number: u64, signature: Signature) -> Option<usize> {
        let found = self.slots.get_narrow(number);
        let start = found >> CHECK_BITS;
        (found == slot(signature, start)).then_some(start as usize)
    }

    /// The record at `start`, if it is the record of `key`.
    #[inline(always)]
    pub fn record_of(&self, key: &impl Key, start: usize) -> Option<Record<'a>> {
        Record::at(self.bytes, start).filter(|record| record.has_key(key))
    }

    /// Prefetches two cache lines, since a key often runs into the second.
    #[inline(always)]
    pub fn prefetch_record(&self, start: usize) {
        let first = self.bytes.as_ptr().wrapping_add(start);
        prefetch(first);
        prefetch(first.wrapping_add(63));
    }
}
