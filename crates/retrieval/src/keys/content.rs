//! A key's bytes, for storing them and for messages.

use fusefn_query::Key;
use fusefn_query::keys::kmer::Kmer;
use fusefn_query::keys::plain::Plain;

use crate::quote::quote;

/// Calls `work` with the key as a map stores it: its bytes, or the eight of an integer.
#[inline(always)]
pub(crate) fn with_bytes<T>(key: &(impl Key + ?Sized), mut work: impl FnMut(&[u8]) -> T) -> T {
    key.plain().with_bytes(&mut work).unwrap_or_else(|| {
        let mut bytes = Vec::with_capacity(64);
        key.pieces(&mut |piece| bytes.extend_from_slice(piece));
        work(&bytes)
    })
}

/// The key as an error holds it: its bytes, or an integer's decimal digits.
pub(crate) fn name_of(key: &(impl Key + ?Sized)) -> Vec<u8> {
    match key.plain() {
        Plain::Integer(number) => number.to_string().into_bytes(),
        _ => with_bytes(key, <[u8]>::to_vec),
    }
}

/// The k-mer of `length` bases that a key spells, or else a message that says why it is none.
pub fn parse_kmer(text: &[u8], length: u32) -> Result<Kmer, String> {
    Kmer::parse(text, length).ok_or_else(|| {
        let is_long = text.len() > length as usize && text.iter().all(u8::is_ascii_alphabetic);
        let advice = format!("; each run of {length} letters in a sequence is a key of its own");
        let advice = if is_long { &advice } else { "" };
        format!("the key {} is not {length} of the letters A, C, G and T{advice}", quote(text))
    })
}
