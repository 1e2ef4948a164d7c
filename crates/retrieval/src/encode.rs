//! The bytes of planes, labels and records. The crate `fusefn_query` reads them.

/// Sets `packed` to a plane, without its slack, of the low `bits` bits of what `low` gives for each cell. The cells are a multiple of
/// eight, so they fill whole bytes.
#[inline(always)]
pub(crate) fn pack<C>(cells: &[C], low: impl Fn(&C) -> u64, bits: u32, packed: &mut Vec<u8>) {
    packed.clear();
    if bits == 0 {
        return;
    }
    let (length, mask) = (cells.len() / 8 * bits as usize, u64::MAX >> (64 - bits));
    let field = |cell: &C| low(cell) & mask;
    // Whole words are written, so the last may run over.
    packed.resize(length + 8, 0);
    match bits {
        8 => whole_bytes::<1>(cells.iter().map(field), packed),
        16 => whole_bytes::<2>(cells.iter().map(field), packed),
        32 => whole_bytes::<4>(cells.iter().map(field), packed),
        ..8 => {
            for (i, eight) in cells.as_chunks::<8>().0.iter().enumerate() {
                let word = eight.iter().rev().fold(0, |word, cell| word << bits | field(cell));
                packed[i * bits as usize..][..8].copy_from_slice(&word.to_le_bytes());
            }
        }
        _ => {
            let (mut word, mut filled, mut at) = (0, 0, 0);
            for field in cells.iter().map(field) {
                word |= field << filled;
                filled += bits;
                if filled >= 64 {
                    packed[at..at + 8].copy_from_slice(&word.to_le_bytes());
                    (at, filled) = (at + 8, filled - 64);
                    word = field.unbounded_shr(bits - filled);
                }
            }
            packed[at..at + 8].copy_from_slice(&word.to_le_bytes());
        }
    }
    packed.truncate(length);
}

#[inline(always)]
fn whole_bytes<const N: usize>(fields: impl Iterator<Item = u64>, packed: &mut [u8]) {
    for (bytes, field) in packed.as_chunks_mut::<N>().0.iter_mut().zip(fields) {
        bytes.copy_from_slice(&field.to_le_bytes()[..N]);
    }
}

/// The two sections of some labels: where each label ends, and their text.
pub(crate) fn labels<'a>(labels: impl Iterator<Item = &'a str>) -> [Vec<u8>; 2] {
    let (mut ends, mut text) = (Vec::new(), Vec::new());
    for label in labels {
        text.extend_from_slice(label.as_bytes());
        ends.extend((text.len() as u64).to_le_bytes());
    }
    [ends, text]
}

/// Appends a record of a map: the two lengths in LEB128, the key, and the value.
#[inline(always)]
pub(crate) fn record(records: &mut Vec<u8>, key: &[u8], value: &[u8]) {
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

#[cfg(test)]
mod tests {
    use fusefn_query::format::plane::{Plane, length};
    use fusefn_query::mixers::mix;

    use super::*;

    #[test]
    fn every_width_packs_and_reads_bit_by_bit() {
        let (cells, mut bytes) = (Vec::from_iter((1..=200).map(mix)), Vec::new());
        for bits in 0..=64 {
            pack(&cells, |&cell| cell, bits, &mut bytes);
            bytes.resize(length(200, bits) as usize, 0);
            let plane = Plane::new(&bytes, bits);
            assert!(plane.covers(200) && plane.covers(208) == (bits == 0));
            for (index, cell) in cells.iter().enumerate() {
                let bit = |at: usize| u64::from(bytes[at / 8] >> (at % 8) & 1);
                let stored = (0..bits as usize).map(|i| bit(index * bits as usize + i) << i).sum();
                assert_eq!([cell & plane.mask(), plane.get(index as u64)], [stored; 2]);
            }
        }
    }
}
