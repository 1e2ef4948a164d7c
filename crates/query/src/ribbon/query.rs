//! One key at a time.

use super::ribbons::{Reader, Ribbons, reader};
use super::sizes::Sizes;
use super::stages::{RECORD_BYTES, Record, Table};
use crate::bytes::{low_mask, word_at};
use crate::cpu::Cpu;
use crate::format::header::Header;
use crate::format::list;
use crate::format::sections::MOST_OWN;
use crate::keys::signature::{Factor, Signature};
use crate::{for_ribbon, for_stage};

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
    read_check: Reader,
    read_value: Reader,
    /// The readers of later stages: one for up to 8 bits, and one for more.
    read_digit: [Reader; 2],
    /// The signatures of the listed keys, and their values.
    list: [&'a [u8]; 2],
}

impl<'a> Query<'a> {
    /// # Panics
    /// If a section is shorter than the extent of `sizes` says.
    #[inline(always)]
    pub(crate) fn new(
        header: &Header,
        sizes: &Sizes,
        [cells, mut rest, ..]: [&'a [u8]; MOST_OWN],
    ) -> Self {
        let mut parts = [&[][..]; 6];
        for (part, length) in parts.iter_mut().zip(sizes.parts(header)) {
            (*part, rest) = rest.split_at(length as usize);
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
            cpu,
        };
        let stages: &[_] = stages.as_chunks().0;
        let first_stage = Record::decode(stages.first().unwrap_or(&[0; RECORD_BYTES]));
        let (width, read_value) = match stages {
            [] => (header.value_bits, for_ribbon!(header.value_bits, reader)(cpu)),
            _ => (first_stage.width, for_stage!(first_stage.width, reader)(cpu)),
        };
        Self {
            checks,
            values: checks.later((header.check_bits > 0).into(), width),
            factor: header.factor,
            value_mask: low_mask(header.value_bits),
            has_keys: header.keys > 0,
            stages,
            table: Table::new(table, sizes.entry_bytes),
            first_stage,
            read_check: for_ribbon!(header.check_bits, reader)(cpu),
            read_value,
            read_digit: [reader::<u64, 1, 8>(cpu), reader::<u64, 1, 64>(cpu)],
            list: [signatures, values],
        }
    }

    /// The value of a signature. It is within the width of the values, whatever the content of the sections.
    ///
    /// # Panics
    /// Perhaps, if the file is a filter.
    #[inline(always)]
    pub fn number(&self, signature: Signature) -> u64 {
        if !self.stages.is_empty() {
            return self.decode(signature);
        }
        (self.read_value)(&self.values, signature).or_else(|| self.listed(signature)).unwrap_or(0)
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub fn admits(&self, signature: Signature) -> bool {
        if self.checks.width == 0 {
            return self.has_keys;
        }
        match (self.read_check)(&self.checks, signature) {
            Some(bits) => bits == signature.check(self.factor, self.checks.width),
            None => self.listed(signature).is_some(),
        }
    }

    /// Takes a key through the stages of the code. The first stage ends most queries, so it is kept out of the loop.
    #[inline(never)]
    fn decode(&self, signature: Signature) -> u64 {
        let Some(digit) = (self.read_value)(&self.values, signature) else {
            return self.unstaged(&self.first_stage, signature);
        };
        match self.first_stage.advance(&self.table, 0, digit, signature) {
            (value, false) => value & self.value_mask,
            (number, true) => self.decode_later(number, signature),
        }
    }

    #[inline(never)]
    fn decode_later(&self, mut number: u64, signature: Signature) -> u64 {
        for (index, record) in self.stages.iter().enumerate().skip(1) {
            let stage = Record::decode(record);
            let read = self.read_digit[usize::from(stage.width > 8)];
            let Some(digit) = read(&self.values.later(index, stage.width), signature) else {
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
