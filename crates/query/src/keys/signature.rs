//! From a key to its signature. All of this is part of the file format.

use xxhash_rust::xxh3::{Xxh3, xxh3_128_with_seed};

use super::key::Key;
use super::key_type::KeyType;
use super::kmer::Kmer;
use super::plain::{Plain, Sink};
use crate::bytes::low_mask;
use crate::mixers::{GOLDEN, inverse, mix, stir, unmix, unstir};

/// All that is known of a key once it is signed. Keys with equal signatures count as one key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature {
    /// Places the key in a layer.
    pub hash: u64,
    /// Gives two keys of equal hash different ones in the next layer.
    /// Zero for integers, whose hashes all differ.
    pub spare: u32,
}

impl Signature {
    #[inline(always)]
    pub fn to_number(self) -> u128 {
        u128::from(self.spare) << 64 | u128::from(self.hash)
    }

    #[inline(always)]
    pub fn from_number(number: u128) -> Self {
        Self { hash: number as u64, spare: (number >> 64) as u32 }
    }

    /// The signature in the next layer. Distinct signatures stay distinct.
    #[inline]
    pub fn bumped(self) -> Self {
        let salt = (u64::from(self.spare) + 1).wrapping_mul(GOLDEN);
        Self { hash: mix(self.hash.wrapping_add(salt)), spare: self.spare }
    }

    /// The 32 bits whose lowest are a key's check bits. The key's cells come from products of its hash, so the
    /// hash is first folded in half: a plain product would be correlated with the cells.
    #[inline(always)]
    pub fn fingerprint(self, factor: Factor) -> u64 {
        (self.hash ^ (self.hash >> 32) ^ u64::from(self.spare)).wrapping_mul(factor.0) >> 32
    }

    /// The lowest `bits` bits of the fingerprint.
    #[inline(always)]
    pub fn check(self, factor: Factor, bits: u32) -> u64 {
        self.fingerprint(factor) & low_mask(bits)
    }
}

/// The odd number that a fingerprint is multiplied by.
///
/// Two files with the same keys, seed and factor pass the same outside keys. So the check bits of each kind have
/// a factor of their own, and a filter in front of them turns away keys that they would pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factor(u64);

impl Factor {
    /// The factor of filters, the slots of maps, the stages of codes, and all check bits of files with hash 1 or 2.
    pub const PLAIN: Self = Self(GOLDEN);

    #[inline]
    pub fn of_kind(id: u8) -> Self {
        Self(mix(id.into()) | 1)
    }
}

/// How an integer key is hashed. The numbers are the ids in a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mixer {
    Mix = 1,
    Stir = 2,
    /// For keys that are already hashes. It has no id, since the key type says so.
    Multiply,
}

impl Mixer {
    /// The mixer for the keys of a file whose header has this one.
    #[inline(always)]
    pub fn for_keys(self, key_type: KeyType) -> Self {
        if key_type == KeyType::Hashed { Self::Multiply } else { self }
    }
}

/// Signs keys under one seed.
#[derive(Clone, Copy, Debug)]
pub struct Signer {
    /// The seed, mixed. With plain seeds, XXH3 gives a short key under one seed the hash that a
    /// neighbouring key has under the next.
    salt: u64,
    mixer: Mixer,
    /// The length of a key if the keys are k-mers, and otherwise zero.
    kmer: u8,
}

impl Signer {
    #[inline]
    pub fn new(seed: u64, mixer: Mixer, kmer: Option<u32>) -> Self {
        Self { salt: mix(seed.wrapping_add(GOLDEN)), mixer, kmer: kmer.unwrap_or(0) as u8 }
    }

    /// Restates the mixer as a constant, so that the compiler drops the test for it.
    #[inline(always)]
    pub fn with(self, mixer: Mixer) -> Self {
        Self { mixer, ..self }
    }

    #[inline(always)]
    pub fn mixer(self) -> Mixer {
        self.mixer
    }

    /// The length of a key, if the keys are k-mers.
    #[inline(always)]
    pub fn kmer(self) -> Option<u32> {
        (self.kmer > 0).then_some(self.kmer.into())
    }

    #[inline(always)]
    pub fn sign<Q: Key + ?Sized>(self, key: &Q) -> Signature {
        match key.plain() {
            Plain::Integer(number) => self.sign_integer(number),
            Plain::Bytes(bytes) => self.sign_bytes(bytes),
            Plain::Short(bytes, length) => self.sign_bytes(&bytes[..length.into()]),
            Plain::Kmer(kmer) => self.sign_kmer(kmer),
            Plain::Pieces => self.sign_pieces(|sink| key.pieces(sink)),
        }
    }

    #[inline(always)]
    fn sign_integer(self, number: u64) -> Signature {
        Signature { hash: self.hash_integer(number), spare: 0 }
    }

    #[inline(always)]
    pub fn sign_bytes(self, bytes: &[u8]) -> Signature {
        Signature::from_number(match self.kmer {
            0 => xxh3_128_with_seed(bytes, self.salt),
            length => Self::sign_letters(self.salt, self.mixer, length, bytes),
        })
    }

    #[inline(always)]
    pub fn sign_kmer(self, Kmer { packed, length }: Kmer) -> Signature {
        match length {
            ..=32 => self.sign_integer(packed as u64),
            _ => Signature::from_number(xxh3_128_with_seed(&packed.to_be_bytes(), self.salt)),
        }
    }

    /// Signs text for a file of k-mers. Text that is no k-mer gets another salt, so it is outside the set.
    ///
    /// It takes the fields of a signer one by one, so that the caller can keep them in registers.
    #[cold]
    #[inline(never)]
    fn sign_letters(salt: u64, mixer: Mixer, kmer: u8, text: &[u8]) -> u128 {
        let parsed = Kmer::parse(text, kmer.into());
        let packed = parsed.map(|parsed| parsed.packed.to_be_bytes());
        let (bytes, salt) = match (parsed, &packed) {
            (Some(parsed), _) if parsed.length <= 32 => {
                return Self { salt, mixer, kmer }.sign_kmer(parsed).to_number();
            }
            (_, Some(packed)) => (&packed[..], salt),
            (_, None) => (text, !salt),
        };
        xxh3_128_with_seed(bytes, salt)
    }

    /// Signs the bytes that `write` gives. They are gathered on the stack, since XXH3 is slow to start on a stream.
    #[inline]
    fn sign_pieces(self, write: impl Fn(Sink<'_>)) -> Signature {
        let (mut gathered, mut length) = ([0; 256], 0usize);
        write(&mut |piece| {
            let end = length.saturating_add(piece.len());
            if let Some(room) = gathered.get_mut(length..end) {
                room.copy_from_slice(piece);
            }
            length = end;
        });
        match gathered.get(..length) {
            Some(bytes) => self.sign_bytes(bytes),
            None => self.sign_stream(write),
        }
    }

    /// Signs bytes that are too many to gather. They are also too many to be a k-mer.
    #[cold]
    fn sign_stream(self, write: impl Fn(Sink<'_>)) -> Signature {
        let mut stream = Xxh3::with_seed(if self.kmer == 0 { self.salt } else { !self.salt });
        write(&mut |piece| stream.update(piece));
        Signature::from_number(stream.digest128())
    }

    /// What a key with this hash adds to the fingerprint of its set. It is the same under every mixer, so that files of
    /// all layouts agree.
    #[inline(always)]
    pub fn term(self, key_type: KeyType, hash: u64) -> u64 {
        match self.mixer {
            Mixer::Mix if key_type == KeyType::U64 || matches!(self.kmer, 1..=32) => {
                stir(unmix(hash))
            }
            // Products alone would give 1 and 4 the sum of 2 and 3.
            Mixer::Multiply => stir(hash),
            Mixer::Mix | Mixer::Stir => hash,
        }
    }

    #[inline(always)]
    pub fn hash_integer(self, number: u64) -> u64 {
        match self.mixer {
            Mixer::Mix => mix(number ^ self.salt),
            Mixer::Stir => stir(number ^ self.salt),
            Mixer::Multiply => number.wrapping_mul(self.salt | 1),
        }
    }

    /// The integer key that has this signature.
    #[inline]
    pub fn integer_of(self, signature: Signature) -> u64 {
        match self.mixer {
            Mixer::Mix => unmix(signature.hash) ^ self.salt,
            Mixer::Stir => unstir(signature.hash) ^ self.salt,
            Mixer::Multiply => signature.hash.wrapping_mul(inverse(self.salt | 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    fn signer(seed: u64) -> Signer {
        Signer::new(seed, Mixer::Stir, None)
    }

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
                signer(0).sign(&bytes[..length]),
                Signature { hash, spare },
                "{length} bytes"
            );
        }
    }

    #[test]
    fn a_tuple_of_any_length_is_signed_as_its_text() {
        for length in (0..300).chain([1023, 1024, 5000]) {
            let part = "x".repeat(length);
            for signer in [signer(3), Signer::new(3, Mixer::Stir, Some(4))] {
                let text = std::format!("{part}\t-7");
                assert_eq!(signer.sign(&(&*part, -7)), signer.sign(&*text), "{length} bytes");
            }
        }
    }

    #[test]
    fn neighbouring_seeds_share_no_signature() {
        let all = (0..16)
            .flat_map(|seed| (0..256u32).map(move |key| signer(seed).sign(&key.to_le_bytes())));
        assert_eq!(all.collect::<std::collections::HashSet<_>>().len(), 16 * 256);
    }
}
