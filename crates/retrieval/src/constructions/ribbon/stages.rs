//! A code as a file has it: a record for each stage, and the table of values.

use std::hint::select_unpredictable;

use super::code::{Code, Stage};
use crate::keys::signature::{Factor, Signature};
use crate::sys::bytes::{u32_at, u64_at, word_at};

pub(super) const RECORD_BYTES: usize = 32;
/// The zeros after the table, so that any entry can be read as a word.
pub(super) const TABLE_SLACK: usize = 8;

/// One stage. Whatever its numbers are, it gives some value.
#[derive(Clone, Copy)]
pub(super) struct Record {
    /// The numbers up to this are leaves.
    last_leaf: u64,
    /// A leaf that is not in the table has its number plus this. A filter's keys have just this.
    offset: u64,
    /// The first so many leaves are in the table, from the entry `table_at` on.
    tabled: u32,
    table_at: u32,
    pub(super) width: u32,
    is_filter: bool,
}

impl Record {
    #[inline(always)]
    pub(super) fn decode(bytes: &[u8; RECORD_BYTES]) -> Self {
        Self {
            last_leaf: u64_at(bytes, 0),
            offset: u64_at(bytes, 8),
            tabled: u32_at(bytes, 16),
            table_at: u32_at(bytes, 20),
            width: u32::from(bytes[24] % 64) + 1,
            is_filter: bytes[25] != 0,
        }
    }

    /// Takes a key through this stage. Returns its next number and true, or else its value and false.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        table: &Table<'_>,
        number: u64,
        digit: u64,
        signature: Signature,
    ) -> (u64, bool) {
        if self.is_filter {
            let passes = digit == signature.check(Factor::PLAIN, self.width);
            return (select_unpredictable(passes, number, self.offset), passes);
        }
        // A width of 64 only ever follows the number zero.
        let number = number.wrapping_shl(self.width) | digit;
        let goes_on = number > self.last_leaf;
        let next = number.wrapping_sub(self.last_leaf).wrapping_sub(1);
        (select_unpredictable(goes_on, next, table.of_leaf(self, number)), goes_on)
    }
}

/// The table of a code.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    bytes: &'a [u8],
    entry_bytes: u64,
    entry_mask: u64,
}

impl<'a> Table<'a> {
    pub(super) fn new(bytes: &'a [u8], entry_bytes: u8) -> Self {
        let entry_mask = u64::MAX.unbounded_shr(64 - 8 * u32::from(entry_bytes));
        Self { bytes, entry_bytes: entry_bytes.into(), entry_mask }
    }

    /// The value of a leaf, which has yet to be cut to the width of the file's.
    #[inline(always)]
    pub(super) fn of_leaf(&self, stage: &Record, number: u64) -> u64 {
        let counted = number.wrapping_add(stage.offset);
        if stage.tabled == 0 {
            return counted;
        }
        let entry = u64::from(stage.table_at) + number.min(u64::from(stage.tabled) - 1);
        let tabled = word_at(self.bytes, entry * self.entry_bytes) & self.entry_mask;
        select_unpredictable(number < stage.tabled.into(), tabled, counted)
    }
}

/// The records, and then the table.
pub(super) fn encode(code: &Code) -> Vec<u8> {
    let (mut bytes, tabled) = (Vec::new(), code.tabled.len() as u64);
    for (index, &Stage { width, is_filter, rank }) in code.stages.iter().enumerate() {
        let table_at = if is_filter { tabled } else { rank.min(tabled) };
        let next = code.stages.get(index + 1).map_or(rank, |next| next.rank);
        let last_leaf = (next - rank).wrapping_sub(1);
        let counted = code.base.wrapping_add(rank).wrapping_sub(tabled);
        let offset = if is_filter { code.value_of(rank) } else { counted };
        bytes.extend([last_leaf, offset].map(u64::to_le_bytes).as_flattened());
        bytes
            .extend([tabled - table_at, table_at].map(|n| (n as u32).to_le_bytes()).as_flattened());
        // A stage of no bits has no layers, and reads as zero at any width.
        bytes.extend([width.saturating_sub(1) as u8, is_filter.into(), 0, 0, 0, 0, 0, 0]);
    }
    let entry_bytes = code.entry_bytes();
    code.tabled.iter().for_each(|value| bytes.extend(&value.to_le_bytes()[..entry_bytes]));
    bytes.extend([0; TABLE_SLACK]);
    bytes
}
