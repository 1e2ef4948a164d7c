//! k-mers: runs of K bases of DNA, which are the same key on either strand.

/// The longest k-mer.
pub const LONGEST: u32 = 64;

const BASES: &[u8; 4] = b"ACGT";

/// For each byte, its index in `BASES`, in either letter case, or else 4.
const CODES: [u8; 256] = {
    let (mut codes, mut code) = ([4; 256], 0);
    while code < 4 {
        codes[BASES[code] as usize] = code as u8;
        codes[BASES[code].to_ascii_lowercase() as usize] = code as u8;
        code += 1;
    }
    codes
};

/// The lesser of a k-mer and its reverse complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kmer {
    /// Two bits a base, with the last in the lowest.
    pub(crate) packed: u128,
    pub length: u32,
}

impl Kmer {
    /// Visits each run of `length` bases, which is from 1 to 64. A run with any other letter is skipped.
    #[inline(always)]
    pub fn each(letters: &[u8], length: u32, mut visit: impl FnMut(Self)) {
        let mask = u128::MAX >> (128 - 2 * length);
        let complements = [3u128, 2, 1, 0].map(|code| code << (2 * length - 2));
        let (mut forward, mut reverse, mut missing) = (0, 0, length);
        for &letter in letters {
            let code = CODES[usize::from(letter)];
            let Some(complement) = complements.get(usize::from(code)) else {
                missing = length;
                continue;
            };
            forward = (forward << 2 | u128::from(code)) & mask;
            reverse = reverse >> 2 | complement;
            missing = missing.saturating_sub(1);
            if missing == 0 {
                visit(Self { packed: forward.min(reverse), length });
            }
        }
    }

    /// `None` unless the text is exactly `length` bases.
    #[inline]
    pub fn parse(text: &[u8], length: u32) -> Option<Self> {
        if text.len() != length as usize {
            return None;
        }
        let append = |packed: u128, code: u8| packed << 2 | u128::from(code);
        let (mut forward, mut reverse) = (0, 0);
        for (&first, &last) in text.iter().zip(text.iter().rev()) {
            forward = append(forward, Some(CODES[usize::from(first)]).filter(|&code| code < 4)?);
            reverse = append(reverse, CODES[usize::from(last)] ^ 3);
        }
        Some(Self { packed: forward.min(reverse), length })
    }

    /// Its bases, in capitals.
    #[inline]
    pub fn letters(self) -> impl Iterator<Item = u8> {
        (0..self.length).rev().map(move |at| BASES[(self.packed >> (2 * at)) as usize % 4])
    }
}
