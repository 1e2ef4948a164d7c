//! From a field to a key. The library has the spellings that every route takes; this adds quick paths.

use retrieval::raw::{Spelling, quote};
use retrieval::{parse_hex_key, parse_integer_key};

use super::numbers::{EXACT, Mark, decimal, plain, whole};
use super::text::trim;
use crate::input::record::{Key, Schema};

/// Reads a key. `decoded` is room for the bytes of a hexadecimal one.
#[inline(always)]
pub fn parse_key<'a>(
    text: &'a [u8],
    schema: Schema,
    decoded: &'a mut Vec<u8>,
) -> Result<Key<'a>, String> {
    match schema.key_type.spelling() {
        Spelling::Verbatim => Ok(Key::Bytes(text)),
        Spelling::Integer => {
            decimal(text).map_or_else(|| unusual_integer(text), |number| Ok(Key::Integer(number)))
        }
        Spelling::Hexadecimal => {
            decoded.resize(text.len() / 2, 0);
            // The quick decoder would take a prefix too, but then the length does not match.
            if text.is_empty() || const_hex::decode_to_slice(text, decoded).is_err() {
                *decoded = unusual_hex(text)?;
            }
            Ok(Key::Bytes(decoded))
        }
        Spelling::Bases => listed_kmer(text, schema.kmer, decoded).map(Key::Bytes),
    }
}

#[inline(never)]
fn listed_kmer<'a>(
    field: &[u8],
    length: u32,
    letters: &'a mut Vec<u8>,
) -> Result<&'a [u8], String> {
    letters.clear();
    letters.extend(trim(field).iter().copied().map(as_dna));
    let advice = if letters.len() > length as usize {
        " (a sequence is read as FASTA or FASTQ)"
    } else {
        ""
    };
    retrieval::raw::parse_kmer(letters, length)
        .map(|_| &letters[..])
        .map_err(|problem| problem + advice)
}

/// RNA has U where DNA has T.
#[inline(always)]
pub fn as_dna(letter: u8) -> u8 {
    if letter | 0x20 == b'u' { b'T' } else { letter }
}

#[inline(never)]
fn unusual_integer(field: &[u8]) -> Result<Key<'static>, String> {
    let text = trim(field);
    let is_exact = |number: &i128| !text.contains(&b'.') || (number.abs() as f64) < EXACT;
    let bits = parse_integer_key(text).or_else(|| {
        let number = plain(text, Mark::Unknown).as_deref().and_then(whole).filter(is_exact)?;
        u64::try_from(number).ok().or(i64::try_from(number).ok().map(i64::cast_unsigned))
    });
    match bits {
        Some(bits) if text.starts_with(b"-") || text.starts_with("−".as_bytes()) => {
            Ok(Key::Signed(bits as i64))
        }
        Some(bits) => Ok(Key::Integer(bits)),
        None => {
            let is_float = text.iter().any(|byte| b".eE".contains(byte))
                && plain(text, Mark::Unknown).is_some_and(|text| text.parse::<f64>().is_ok());
            let cause = if is_float {
                "; written as a float it may have lost digits, so export it as an integer"
            } else {
                ""
            };
            Err(format!("the key {} is not an integer from -2^63 to 2^64 - 1{cause}", quote(field)))
        }
    }
}

#[inline(never)]
fn unusual_hex(field: &[u8]) -> Result<Vec<u8>, String> {
    let text = trim(field);
    parse_hex_key(text).ok_or_else(|| {
        let digits = text.len();
        let cause = match digits {
            _ if digits == 0 || !text.iter().all(u8::is_ascii_hexdigit) => String::new(),
            // These are SHA-1 and NTLM hashes without their first five digits.
            35 | 27 => format!(
                ": it has {digits} digits, as in a range file of Have I Been Pwned; put the file's name before each line, as \
                 `awk '{{print substr(FILENAME, length(FILENAME) - 8, 5) $0}}' *.txt` does"
            ),
            _ => format!(": it has {digits} digits; restore a leading zero, or keep it as text with --key-type bytes"),
        };
        format!("the key {} is not hexadecimal, with two digits to a byte{cause}", quote(field))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hexadecimal_key_is_whole_bytes_after_at_most_one_prefix() {
        let (mut room, hex) = (Vec::new(), Schema::of_keys(retrieval::KeyType::Hex));
        for text in ["1fA0", "0x1Fa0", "0X1fa0", " 1fa0 ", "\\x1fa0"] {
            assert_eq!(parse_key(text.as_bytes(), hex, &mut room), Ok(Key::Bytes(&[0x1F, 0xA0])));
        }
        for text in ["", "0x", "1", "1fA", "0x1", "0x0x", "0x0x1f", "0X0X1f", "1g", "1f a0"] {
            assert!(parse_key(text.as_bytes(), hex, &mut room).is_err(), "{text}");
        }
    }
}
