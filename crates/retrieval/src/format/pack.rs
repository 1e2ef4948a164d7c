//! From cells to the bytes of a [plane](super::plane).

/// Sets `packed` to the low `bits` bits of what `low` gives for each cell. The cells are a multiple of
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
