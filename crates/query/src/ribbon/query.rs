//! One key at a time.

use super::band::Band;
use super::ribbons::{Reader, Ribbons, is_long, reader};
use super::sizes::Sizes;
use super::stages::{RECORD_BYTES, Record, Table};
use crate::bytes::{low_mask, word_at};
use crate::cpu::Cpu;
use crate::format::header::Header;
use crate::format::list;
use crate::format::sections::MOST_OWN;
use crate::keys::signature::{Factor, Signature};
use crate::{for_ribbon, for_stage};

/// What a file's `checks` or `values` say of a signature.
type Get = fn(&Query<'_>, Signature, &Ribbons<'_>) -> u64;

#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// Their width is zero in a file without check bits.
    pub checks: Ribbons<'a>,
    /// Their width is zero in a filter. With a code, they are the ribbons of its first stage.
    pub values: Ribbons<'a>,
    pub factor: Factor,
    pub value_mask: u64,
    /// If not, every key is known to be absent, as in the other constructions.
    pub has_keys: bool,
    /// Empty unless the values are coded.
    pub stages: &'a [[u8; RECORD_BYTES]],
    pub table: Table<'a>,
    first_stage: Record,
    check_mask: u64,
    get_check: Get,
    get_value: Get,
    /// The readers of later stages: one for up to 8 bits, and one for more.
    read_digit: [Reader; 2],
    /// The signatures of the listed keys, and their values.
    list: [&'a [u8]; 2],
}

impl<'a> Query<'a> {
    pub(crate) fn new(
        header: &Header,
        sizes: &Sizes,
        [cells, mut rest, ..]: [&'a [u8]; MOST_OWN],
    ) -> Self {
        let mut parts = [&[][..]; 6];
        for (part, length) in parts.iter_mut().zip(sizes.parts(header)) {
            (*part, rest) = rest.split_at_checked(length as usize).unwrap_or_default();
        }
        let [thresholds, directory, stages, table, signatures, values] = parts;
        let cpu = Cpu::best();
        let checks = Ribbons {
            cells,
            thresholds,
            directory: directory.as_chunks().0,
            stride: sizes.ribbons(header),
            shard_log: sizes.shard_log.into(),
            shard_mask: (1 << sizes.shard_log) - 1,
            width: header.check_bits,
            read: for_ribbon!(header.check_bits, reader)(cpu),
        };
        let stages: &[_] = stages.as_chunks().0;
        let first_stage = Record::decode(stages.first().unwrap_or(&[0; RECORD_BYTES]));
        let width = if stages.is_empty() { header.value_bits } else { first_stage.width };
        let (get_value, read): (Get, _) = match stages {
            [] if is_long(width) => (plain::<u128>, reader::<u128, 1, 1>(cpu)),
            [] => (plain::<u64>, for_stage!(width, reader)(cpu)),
            _ => (decode, for_stage!(width, reader)(cpu)),
        };
        Self {
            checks,
            values: checks.later((header.check_bits > 0).into(), width, read),
            factor: header.factor,
            value_mask: low_mask(header.value_bits),
            has_keys: header.keys > 0,
            stages,
            table: Table::new(table, sizes.entry_bytes),
            first_stage,
            check_mask: low_mask(header.check_bits),
            get_check: if is_long(header.check_bits) { plain::<u128> } else { plain::<u64> },
            get_value,
            read_digit: [reader::<u64, 1, 8>(cpu), reader::<u64, 1, 64>(cpu)],
            list: [signatures, values],
        }
    }

    /// The value of a signature. It is within the width of the values, whatever the content of the sections.
    /// A filter has no values, and gives any number.
    #[inline(always)]
    pub fn number(&self, signature: Signature) -> u64 {
        (self.get_value)(self, signature, &self.values)
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub fn admits(&self, signature: Signature) -> bool {
        match self.checks.width {
            0 => self.has_keys,
            _ => self.check_of(signature) == (self.get_check)(self, signature, &self.checks),
        }
    }

    #[inline(always)]
    fn check_of(&self, signature: Signature) -> u64 {
        signature.fingerprint(self.factor) & self.check_mask
    }

    /// The ribbons of a stage of the code.
    #[inline(always)]
    pub fn ribbons_of(&self, index: usize, stage: &Record) -> Ribbons<'a> {
        self.values.later(index, stage.width, self.read_digit[usize::from(stage.width > 8)])
    }

    #[inline(never)]
    fn decode_later(&self, mut number: u64, signature: Signature) -> u64 {
        for (index, record) in (1..).zip(self.stages.get(1..).unwrap_or(&[])) {
            let stage = Record::decode(record);
            let Some(digit) = self.ribbons_of(index, &stage).get::<u64>(signature) else {
                return self.unstaged(&stage, signature);
            };
            let goes_on;
            (number, goes_on) = stage.advance(&self.table, number, digit, signature);
            if !goes_on {
                break;
            }
        }
        number & self.value_mask
    }

    /// The value of a key that every layer of a stage bumps. A stage of no bits has no layers, and bumps every key.
    #[inline(never)]
    pub fn unstaged(&self, stage: &Record, signature: Signature) -> u64 {
        self.listed(signature).unwrap_or(self.table.of_leaf(stage, 0) & self.value_mask)
    }

    /// The value of a key that is in the list.
    #[cold]
    #[inline(never)]
    fn listed(&self, signature: Signature) -> Option<u64> {
        let index = list::find(self.list[0], signature.bumped())?;
        Some(word_at(self.list[1], 8 * index) & self.value_mask)
    }
}

/// The check bits of a signature, or its value in a file without a code.
fn plain<B: Band>(query: &Query<'_>, signature: Signature, ribbons: &Ribbons<'_>) -> u64 {
    #[cold]
    #[inline(never)]
    fn of_bumped<B: Band>(query: &Query<'_>, signature: Signature, ribbons: &Ribbons<'_>) -> u64 {
        ribbons.get_from_any::<B>(signature).unwrap_or_else(|| unplaced(query, signature, ribbons))
    }

    ribbons
        .get_from_first::<B>(signature.hash)
        .unwrap_or_else(|| of_bumped::<B>(query, signature, ribbons))
}

/// The same for a key that every layer bumps. Its check bits match just if it is listed.
#[inline(never)]
fn unplaced(query: &Query<'_>, signature: Signature, ribbons: &Ribbons<'_>) -> u64 {
    let listed = query.listed(signature);
    match core::ptr::eq(ribbons, &query.checks) {
        true => query.check_of(signature) ^ u64::from(listed.is_none()),
        false => listed.unwrap_or(0),
    }
}

/// Takes a key through the stages of the code. The first stage ends most queries, so it is kept out of the loop.
fn decode(query: &Query<'_>, signature: Signature, ribbons: &Ribbons<'_>) -> u64 {
    let Some(digit) = ribbons.get::<u64>(signature) else {
        return query.unstaged(&query.first_stage, signature);
    };
    match query.first_stage.advance(&query.table, 0, digit, signature) {
        (value, false) => value & query.value_mask,
        (number, true) => query.decode_later(number, signature),
    }
}
