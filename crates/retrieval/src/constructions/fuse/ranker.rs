//! Writing the value plane of a minimal perfect hash.

use fusefn_query::bytes::u64_at;
use fusefn_query::fuse::ranks::{GROUP_LINES, HALF_CELL_BYTES, LINE_BYTES};

/// The number of two-bit cells in a word that are not zero, which is to say owned.
fn owned(cells: u64) -> u32 {
    ((cells | cells >> 1) & 0x5555_5555_5555_5555).count_ones()
}

/// Cuts packed two-bit cells into the lines of a minimal perfect hash, and counts the owned ones.
#[derive(Default)]
pub(super) struct Ranker {
    /// Cells that do not yet fill a line.
    pending: Vec<u8>,
    lines: u64,
    owned: u64,
    /// The owned cells before each group of lines.
    pub(super) groups: Vec<u64>,
}

impl Ranker {
    /// Returns the lines that `packed` completes.
    pub(super) fn push(&mut self, packed: &[u8]) -> Vec<u8> {
        self.pending.extend_from_slice(packed);
        let (whole, rest) = self.pending.as_chunks::<{ 2 * HALF_CELL_BYTES }>();
        let mut lines = Vec::with_capacity(whole.len() * LINE_BYTES);
        for cells in whole {
            if self.lines.is_multiple_of(GROUP_LINES) {
                self.groups.push(self.owned);
            }
            let mut line = [0; LINE_BYTES];
            line[..HALF_CELL_BYTES].copy_from_slice(&cells[..HALF_CELL_BYTES]);
            line[LINE_BYTES / 2..][..HALF_CELL_BYTES].copy_from_slice(&cells[HALF_CELL_BYTES..]);
            let count =
                |half: usize| (0..4).map(|i| owned(u64_at(&line, 32 * half + 8 * i))).sum::<u32>();
            let middle = self.owned + u64::from(count(0));
            self.owned = middle + u64::from(count(1));
            self.lines += 1;
            let relative = (middle - self.groups[self.groups.len() - 1]) as u16;
            [line[HALF_CELL_BYTES], line[LINE_BYTES - 1]] = relative.to_le_bytes();
            lines.extend(line);
        }
        self.pending = rest.to_vec();
        lines
    }

    /// Returns the last line, if one was begun, filled up with cells that no key owns.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        let missing = self.pending.len().next_multiple_of(2 * HALF_CELL_BYTES) - self.pending.len();
        self.push(&vec![0; missing])
    }
}
