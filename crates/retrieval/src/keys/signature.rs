//! From a key to its signature. All of this is part of the file format.

use fuse_core::random::{GOLDEN, mix, stir, unmix, unstir};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::key::Key;
use super::kmer::Kmer;
use super::plain::Plain;

/// All that is known of a key once it is signed. Keys with equal signatures count as one key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Signature {
    /// Places the key in a layer.
    pub(crate) hash: u64,
    /// Gives two keys of equal hash different ones in the next layer.
    /// Zero for integers, whose hashes all differ.
    pub(crate) spare: u32,
}

impl Signature {
    pub(crate) fn to_number(self) -> u128 {
        u128::from(self.spare) << 64 | u128::from(self.hash)
    }

    #[inline(always)]
    pub(crate) fn from_number(number: u128) -> Self {
        Self { hash: number as u64, spare: (number >> 64) as u32 }
    }

    /// The signature in the next layer. Distinct signatures stay distinct.
    #[inline]
    pub(crate) fn bumped(self) -> Self {
        let salt = (u64::from(self.spare) + 1).wrapping_mul(GOLDEN);
        Self { hash: mix(self.hash.wrapping_add(salt)), spare: self.spare }
    }

    /// A checked query compares the low bits of this. The cells of a key come from products of its
    /// hash, so the hash is first folded in half: a plain product would be correlated with them.
    #[inline(always)]
    pub(crate) fn fingerprint(self, factor: Factor) -> u64 {
        (self.hash ^ (self.hash >> 32) ^ u64::from(self.spare)).wrapping_mul(factor.0) >> 32
    }

    /// The low 1 to 32 bits of the fingerprint.
    #[inline(always)]
    pub(crate) fn check(self, factor: Factor, bits: u32) -> u64 {
        self.fingerprint(factor) & (u64::MAX >> (64 - bits))
    }
}

/// The odd number that a fingerprint is multiplied by.
///
/// Two files with the same keys, seed and factor pass the same outside keys. So the check bits of each kind have
/// a factor of their own, and a filter in front of them turns away keys that they would pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Factor(u64);

impl Factor {
    /// It serves filters, the slots of maps, the stages of codes, and all check bits of files with hash 1 or 2.
    pub(crate) const PLAIN: Self = Self(GOLDEN);

    pub(crate) fn of_kind(id: u8) -> Self {
        Self(mix(id.into()) | 1)
    }
}

/// How an integer key is hashed. The numbers are the ids in a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mixer {
    Mix = 1,
    Stir = 2,
}

/// Signs keys under one seed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signer {
    /// The seed, mixed. With plain seeds, XXH3 gives a short key under one seed the hash that a
    /// neighbouring key has under the next.
    salt: u64,
    /// The lowest bit says that the mixer is `Stir`. The others have the length of a k-mer, if the keys are
    /// those. With a third field, a signer would no longer be passed in registers.
    style: u8,
}

impl Signer {
    pub(crate) fn new(seed: u64) -> Self {
        Self { salt: mix(seed.wrapping_add(GOLDEN)), style: 0 }
    }

    #[inline(always)]
    pub(crate) fn with(self, mixer: Mixer) -> Self {
        Self { style: self.style & !1 | u8::from(mixer == Mixer::Stir), ..self }
    }

    #[inline(always)]
    fn mixer(self) -> Mixer {
        if self.style & 1 == 0 { Mixer::Mix } else { Mixer::Stir }
    }

    pub(crate) fn of_kmers(self, length: Option<u32>) -> Self {
        Self { style: self.style & 1 | (length.unwrap_or(0) as u8) << 1, ..self }
    }

    #[inline(always)]
    pub(crate) fn sign<Q: Key + ?Sized>(self, key: &Q) -> Signature {
        self.sign_plain(&key.plain())
    }

    #[inline(always)]
    pub(crate) fn sign_plain(self, key: &Plain<'_>) -> Signature {
        let bytes = match key {
            Plain::Integer(number) => return self.sign_integer(*number),
            Plain::Kmer(kmer) => return self.sign_kmer(*kmer),
            Plain::Bytes(bytes) => *bytes,
            Plain::Wide(bytes) => bytes,
            Plain::Joined(text, _) => text,
        };
        Signature::from_number(match self.style {
            0 | 1 => xxh3_128_with_seed(bytes, self.salt),
            _ => self.sign_letters(bytes),
        })
    }

    #[inline(always)]
    fn sign_integer(self, number: u64) -> Signature {
        Signature { hash: self.hash_integer(number), spare: 0 }
    }

    #[inline(always)]
    pub(crate) fn sign_kmer(self, Kmer { packed, length }: Kmer) -> Signature {
        match length {
            ..=32 => self.sign_integer(packed as u64),
            _ => Signature::from_number(xxh3_128_with_seed(&packed.to_be_bytes(), self.salt)),
        }
    }

    /// Text that is no k-mer is a key outside the set.
    #[cold]
    #[inline(never)]
    fn sign_letters(self, text: &[u8]) -> u128 {
        match Kmer::parse(text, (self.style >> 1).into()) {
            Some(kmer) => self.sign_kmer(kmer).to_number(),
            None => xxh3_128_with_seed(text, !self.salt),
        }
    }

    #[inline(always)]
    pub(crate) fn hash_integer(self, number: u64) -> u64 {
        match self.mixer() {
            Mixer::Mix => mix(number ^ self.salt),
            Mixer::Stir => stir(number ^ self.salt),
        }
    }

    /// The same for many, in a loop for each mixer.
    #[inline(always)]
    pub(crate) fn hash_integers(self, numbers: &mut [u64]) {
        match self.mixer() {
            Mixer::Mix => numbers.iter_mut().for_each(|number| *number = mix(*number ^ self.salt)),
            Mixer::Stir => {
                numbers.iter_mut().for_each(|number| *number = stir(*number ^ self.salt))
            }
        }
    }

    /// The integer key that has this signature.
    pub(crate) fn integer_of(self, signature: Signature) -> u64 {
        match self.mixer() {
            Mixer::Mix => unmix(signature.hash) ^ self.salt,
            Mixer::Stir => unstir(signature.hash) ^ self.salt,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values come from the reference C library, through Python's `xxhash`. The
    /// lengths reach each of its code paths.
    #[test]
    fn xxh3_is_pinned() {
        let bytes: Vec<u8> = (0..2000).map(|i| (i % 251) as u8).collect();
        for (length, hash, spare) in [
            (0, 0x9C336A9F45471421, 0x38F0F9A7),
            (3, 0x47A7DCF4311EDCAE, 0x3A4FB06D),
            (8, 0x04549E70CF744861, 0x66D2781A),
            (16, 0xF10355182DD857D0, 0xAE94B76B),
            (80, 0x66E2799D6AC41EF9, 0x646E31E8),
            (200, 0x7EF68DAA50F109B9, 0x005DFB6C),
            (2000, 0xB3E6216D6837C4DB, 0x3C037449),
        ] {
            assert_eq!(
                Signer::new(0).sign(&bytes[..length]),
                Signature { hash, spare },
                "{length} bytes"
            );
        }
    }

    #[test]
    fn neighbouring_seeds_share_no_signature() {
        let all = (0..16).flat_map(|seed| {
            (0..256u32).map(move |key| Signer::new(seed).sign(&key.to_le_bytes()))
        });
        assert_eq!(all.collect::<std::collections::HashSet<_>>().len(), 16 * 256);
    }
}
