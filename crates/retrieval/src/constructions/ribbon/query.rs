//! One key at a time.

use fearless_simd::Level;

use super::parameters::Sizes;
use super::ribbons::{Reader, Ribbons, for_stage, for_width, is_long, reader};
use super::stages::{RECORD_BYTES, Record, Table};
use crate::constructions::list;
use crate::error::Error;
use crate::format::header::Header;
use crate::keys::signature::{Factor, Signature};
use crate::sys::bytes::word_at;

#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    /// Either has a width of zero if the file lacks it. With a code, `values` are those of its first stage.
    pub(super) checks: Ribbons<'a>,
    pub(super) values: Ribbons<'a>,
    pub(super) factor: Factor,
    read_check: Reader,
    read_value: Reader,
    /// For the later stages: those of up to 8 bits, and wider ones.
    read_digit: [Reader; 2],
    pub(super) value_mask: u64,
    /// If not, every key is known to be absent, as in the other constructions.
    pub(super) has_keys: bool,
    /// Empty unless the values are coded.
    pub(super) stages: &'a [[u8; RECORD_BYTES]],
    first_stage: Record,
    pub(super) table: Table<'a>,
    /// The signatures of the listed keys, and their values.
    list: [&'a [u8]; 2],
}

impl<'a> Query<'a> {
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        let &[cells, mut rest] = sections else { unreachable!("the extent has two sections") };
        let sizes = Sizes::decode(header)?;
        let [thresholds, directory, stages, table, signatures, values] = sizes
            .parts(header)
            .map(|length| rest.split_off(..length as usize).expect("the parts fill the section"));
        let level = Level::new();
        let checks = Ribbons {
            cells,
            thresholds,
            directory: directory.as_chunks().0,
            stride: sizes.ribbons(header),
            shard_log: sizes.shard_log.into(),
            shard_mask: (1 << sizes.shard_log) - 1,
            width: header.check_bits,
            level,
        };
        let stages: &[_] = stages.as_chunks().0;
        let first_stage = Record::decode(stages.first().unwrap_or(&[0; RECORD_BYTES]));
        let (width, read_value) = match stages {
            [] => (header.value_bits, for_width!(header.value_bits, reader)(level)),
            _ => (first_stage.width, for_stage!(first_stage.width, reader)(level)),
        };
        Ok(Self {
            first_stage,
            has_keys: header.keys > 0,
            checks,
            factor: header.factor,
            values: checks.later((header.check_bits > 0).into(), width),
            read_check: for_width!(header.check_bits, reader)(level),
            read_digit: [reader::<u64, 1, 8>(level), reader::<u64, 1, 64>(level)],
            read_value,
            value_mask: u64::MAX.unbounded_shr(64 - header.value_bits),
            stages,
            table: Table::new(table, sizes.entry_bytes),
            list: [signatures, values],
        })
    }

    /// It is within the width of the values, whatever the key and the content of the sections.
    #[inline(always)]
    pub(crate) fn number(&self, signature: Signature) -> u64 {
        if !self.stages.is_empty() {
            return self.decode(signature);
        }
        (self.read_value)(&self.values, signature.hash)
            .unwrap_or_else(|| self.number_plainly(signature))
    }

    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        if self.checks.width == 0 {
            return self.has_keys;
        }
        match (self.read_check)(&self.checks, signature.hash) {
            Some(bits) => bits == signature.check(self.factor, self.checks.width),
            None => self.admits_plainly(signature),
        }
    }

    #[cold]
    #[inline(never)]
    fn number_plainly(&self, signature: Signature) -> u64 {
        get(&self.values, signature).or_else(|| self.listed(signature)).unwrap_or(0)
    }

    #[cold]
    #[inline(never)]
    fn admits_plainly(&self, signature: Signature) -> bool {
        match get(&self.checks, signature) {
            Some(bits) => bits == signature.check(self.factor, self.checks.width),
            None => self.listed(signature).is_some(),
        }
    }

    /// The first stage ends most queries, so it has a function to itself.
    #[inline(never)]
    fn decode(&self, signature: Signature) -> u64 {
        match (self.read_value)(&self.values, signature.hash) {
            Some(digit) => match self.first_stage.advance(&self.table, 0, digit, signature) {
                (value, false) => value & self.value_mask,
                (number, true) => self.decode_from(1, number, signature),
            },
            None => self.decode_from(0, 0, signature),
        }
    }

    #[inline(never)]
    fn decode_from(&self, first: usize, mut number: u64, signature: Signature) -> u64 {
        for (index, record) in self.stages.iter().enumerate().skip(first) {
            let stage = Record::decode(record);
            let ribbons = self.values.later(index, stage.width);
            let read = self.read_digit[usize::from(stage.width > 8)];
            let Some(digit) =
                read(&ribbons, signature.hash).or_else(|| ribbons.get::<u64>(signature))
            else {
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

    /// The value of a key that every layer of a stage bumps.
    #[inline(never)]
    pub(super) fn unstaged(&self, stage: &Record, signature: Signature) -> u64 {
        self.listed(signature).unwrap_or(self.table.of_leaf(stage, 0) & self.value_mask)
    }

    /// The value of a key that is in the list.
    #[cold]
    #[inline(never)]
    pub(super) fn listed(&self, signature: Signature) -> Option<u64> {
        let place = list::find(self.list[0], signature.bumped())?;
        Some(word_at(self.list[1], 8 * place) & self.value_mask)
    }
}

/// The bits of a key in ribbons that are no stage of a code.
fn get(ribbons: &Ribbons<'_>, signature: Signature) -> Option<u64> {
    if is_long(ribbons.width) {
        ribbons.get::<u128>(signature)
    } else {
        ribbons.get::<u64>(signature)
    }
}
