//! Little-endian numbers within bytes, at any alignment.

/// The `u64` at `offset`.
///
/// # Panics
/// If the bytes end sooner.
#[inline(always)]
pub fn u64_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(*bytes[offset..].first_chunk().expect("eight bytes"))
}

/// The `u32` at `offset`.
///
/// # Panics
/// If the bytes end sooner.
#[inline(always)]
pub fn u32_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(*bytes[offset..].first_chunk().expect("four bytes"))
}

/// The `u64` at an offset that a damaged file may have given. Bytes beyond the end count as zeros.
#[inline(always)]
pub fn word_at(bytes: &[u8], offset: u64) -> u64 {
    let rest = usize::try_from(offset).ok().and_then(|at| bytes.get(at..)).unwrap_or_default();
    rest.first_chunk().map_or_else(|| short_word(rest), |&word| u64::from_le_bytes(word))
}

#[cold]
#[inline(never)]
fn short_word(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// Ones in the lowest `bits` bits, from 0 to 64.
#[inline(always)]
pub const fn low_mask(bits: u32) -> u64 {
    u64::MAX.unbounded_shr(64 - bits)
}
