//! The code for skewed values: a record for each stage, and a table of values.
//!
//! A key starts with the number zero. Each *stage* reads a *digit* from its ribbon, and appends it to the number. The
//! lowest numbers are *leaves*, which stand for values. With any other number, the key goes on to the next stage.
//!
//! A stage may instead be a filter of the keys that lack the commonest value. A key that it turns away has that value.

use core::hint::select_unpredictable;

use crate::bytes::{low_mask, u32_at, u64_at, word_at};
use crate::keys::signature::{Factor, Signature};

pub const MAX_STAGES: usize = 12;
pub const RECORD_BYTES: usize = 32;
/// The zeros after the table, so that any entry can be read as a word.
pub const TABLE_SLACK: usize = 8;

/// One stage. Whatever numbers a damaged file has here, it gives some value.
#[derive(Clone, Copy)]
pub struct Record {
    /// The numbers up to this one are leaves.
    pub last_leaf: u64,
    /// The value of a leaf that is not in the table is its number plus this. In a filter, it is the commonest value.
    pub offset: u64,
    /// The first `tabled` leaves are in the table, from the entry `table_at` on.
    pub tabled: u32,
    pub table_at: u32,
    /// The bits of a digit, from 1 to 64.
    pub width: u32,
    pub is_filter: bool,
}

impl Record {
    #[inline]
    pub fn encode(&self) -> [u8; RECORD_BYTES] {
        let table = u64::from(self.tabled) | u64::from(self.table_at) << 32;
        let form = u64::from(self.width - 1) | u64::from(self.is_filter) << 8;
        let words = [self.last_leaf, self.offset, table, form].map(u64::to_le_bytes);
        words.as_flattened().try_into().expect("four words fill a record")
    }

    #[inline(always)]
    pub fn decode(bytes: &[u8; RECORD_BYTES]) -> Self {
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
    pub fn advance(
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
pub struct Table<'a> {
    bytes: &'a [u8],
    entry_mask: u64,
    entry_bytes: u64,
}

impl<'a> Table<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], entry_bytes: u8) -> Self {
        let entry_mask = low_mask(8 * u32::from(entry_bytes));
        Self { bytes, entry_bytes: entry_bytes.into(), entry_mask }
    }

    /// The value of a leaf. The caller cuts it to the width of the file's values.
    #[inline(always)]
    pub fn of_leaf(&self, stage: &Record, number: u64) -> u64 {
        let counted = number.wrapping_add(stage.offset);
        if stage.tabled == 0 {
            return counted;
        }
        let entry = u64::from(stage.table_at) + number.min(u64::from(stage.tabled) - 1);
        let tabled = word_at(self.bytes, entry * self.entry_bytes) & self.entry_mask;
        select_unpredictable(number < stage.tabled.into(), tabled, counted)
    }
}
