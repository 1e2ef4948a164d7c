//! Sorting rows by their hashes, which are spread evenly over a range.

use crate::rows::batch::Row;

/// The first pass makes 2^this parts in place. Those of a few million rows then fit in the cache.
const PART_LOG: u32 = 9;

/// A longer part comes from crafted keys or from repeats, and a second pass would not help it.
const LONGEST_PART: usize = 1 << 18;

/// Sorts as `sort_unstable` does, in a third of the time.
pub(super) fn sort(rows: &mut [Row]) {
    if rows.len() < 16 << PART_LOG {
        return rows.sort_unstable();
    }
    let first = rows[0].0.hash;
    let shared = rows.iter().fold(0, |all, row| all | (row.0.hash ^ first)).leading_zeros();
    let (mut copy, mut starts, mut start) = (Vec::new(), Vec::new(), 0);
    for end in partition(rows, |row| digit(row, shared, PART_LOG)) {
        let part = &mut rows[std::mem::replace(&mut start, end)..end];
        match part.len() {
            16..=LONGEST_PART => sort_part(part, shared + PART_LOG, &mut copy, &mut starts),
            _ => part.sort_unstable(),
        }
    }
}

/// The `bits` bits of a hash that follow its `skipped` highest.
#[inline(always)]
fn digit(row: &Row, skipped: u32, bits: u32) -> usize {
    (row.0.hash.unbounded_shl(skipped) >> (64 - bits)) as usize
}

/// Moves each row to its part, and returns where the parts end.
fn partition(rows: &mut [Row], part_of: impl Fn(&Row) -> usize) -> [usize; 1 << PART_LOG] {
    let mut ends = [0; 1 << PART_LOG];
    rows.iter().for_each(|row| ends[part_of(row)] += 1);
    let (mut free, mut total) = (ends, 0);
    for (free, end) in free.iter_mut().zip(&mut ends) {
        (*free, total) = (total, total + *end);
        *end = total;
    }
    // Each swap settles one row. The row that it displaces waits for the next round, so no swap has to wait
    // for the one before it.
    while free != ends {
        for (part, &end) in ends.iter().enumerate() {
            for at in free[part]..end {
                let place = &mut free[part_of(&rows[at])];
                rows.swap(at, *place);
                *place += 1;
            }
        }
    }
    ends
}

/// Spreads the rows over about as many buckets. Few are then out of order, and those not by far.
fn sort_part(rows: &mut [Row], skipped: u32, copy: &mut Vec<Row>, starts: &mut Vec<u32>) {
    let bits = rows.len().ilog2() + 1;
    starts.clear();
    starts.resize(1 << bits, 0);
    rows.iter().for_each(|row| starts[digit(row, skipped, bits)] += 1);
    let (mut total, mut fullest) = (0, 0);
    for start in starts.iter_mut() {
        fullest = fullest.max(*start);
        total += std::mem::replace(start, total);
    }
    if fullest > 32 {
        return rows.sort_unstable();
    }
    copy.clear();
    copy.extend_from_slice(rows);
    for row in copy {
        let start = &mut starts[digit(row, skipped, bits)];
        rows[*start as usize] = *row;
        *start += 1;
    }
    for mut at in 1..rows.len() {
        while at > 0 && rows[at].0.hash <= rows[at - 1].0.hash && rows[at] < rows[at - 1] {
            rows.swap(at, at - 1);
            at -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use fuse_core::random::mix;

    use super::*;
    use fusefn_query::keys::signature::Signature;

    #[test]
    fn it_agrees_with_the_standard_sort() {
        let hashes: [fn(u64) -> u64; 6] = [
            mix,
            |row| 5 << 50 | mix(row) >> 14,
            |row| mix(row % 9000),
            |row| mix(row) >> (row % 64),
            |row| row % 7,
            |_| u64::MAX,
        ];
        for (hash, count) in hashes.into_iter().flat_map(|hash| [(hash, 100), (hash, 40_000)]) {
            let signature = |row| Signature { hash: hash(row), spare: mix(!row) as u32 % 3 };
            let mut rows = Vec::from_iter((0..count).map(|row| (signature(row), mix(row + 1) % 3)));
            let mut expected = rows.clone();
            expected.sort();
            sort(&mut rows);
            assert!(rows == expected);
        }
    }
}
