//! From a field to a key.

use retrieval::KeyType;
use retrieval::raw::{Spelling, quote};

use super::text::{integer, trim};
use crate::input::record::Key;

/// Reads a key. `decoded` is room for the bytes of a hexadecimal one.
#[inline(always)]
pub fn parse_key<'a>(
    text: &'a [u8],
    key_type: KeyType,
    decoded: &'a mut Vec<u8>,
) -> Result<Key<'a>, String> {
    match key_type.spelling() {
        Spelling::Integer => integer(trim(text))
            .map(Key::Integer)
            .ok_or_else(|| format!("the key {} is not an integer from 0 to 2^64 - 1", quote(text))),
        Spelling::Hexadecimal => hex_bytes(trim(text), decoded).map(Key::Bytes).ok_or_else(|| {
            format!("the key {} is not hexadecimal, with two digits to a byte", quote(text))
        }),
        Spelling::Verbatim => Ok(Key::Bytes(text)),
    }
}

#[inline]
fn hex_bytes<'a>(text: &[u8], decoded: &'a mut Vec<u8>) -> Option<&'a [u8]> {
    let digits = if let [b'0', b'x' | b'X', rest @ ..] = text { rest } else { text };
    decoded.resize(digits.len() / 2, 0);
    const_hex::decode_to_slice(digits, decoded).ok()?;
    (!digits.is_empty()).then_some(decoded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hexadecimal_key_is_whole_bytes_after_at_most_one_prefix() {
        let mut room = Vec::new();
        for text in ["1fA0", "0x1Fa0", "0X1fa0"] {
            assert_eq!(hex_bytes(text.as_bytes(), &mut room), Some(&[0x1F, 0xA0][..]));
        }
        for text in ["", "0x", "1", "1fA", "0x1", "0x0x", "0x0x1f", "0X0X1f", "1g", "1f a0"] {
            assert_eq!(hex_bytes(text.as_bytes(), &mut room), None, "{text}");
        }
    }
}
