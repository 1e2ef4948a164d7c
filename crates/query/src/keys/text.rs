//! Keys as people write them. The program, Python and the examples all read them in this way.

#[cfg(feature = "std")]
use std::vec::Vec;

/// The key that text stands for in a file of [`U64`](crate::KeyType::U64) keys.
///
/// It is in decimal, or in hexadecimal after `0x`. A negative number is its two's complement.
///
/// ```
/// use fusefn_query::parse_integer_key;
///
/// assert_eq!(parse_integer_key("0x1F"), Some(31));
/// assert_eq!(parse_integer_key("-5"), Some(-5i64 as u64));
/// assert_eq!(parse_integer_key("1.5"), None);
/// ```
pub fn parse_integer_key(text: impl AsRef<[u8]>) -> Option<u64> {
    let text = str::from_utf8(text.as_ref().trim_ascii()).ok()?;
    match text.as_bytes() {
        [b'0', b'x' | b'X', first, ..] if first.is_ascii_hexdigit() => {
            u64::from_str_radix(&text[2..], 16).ok()
        }
        [b'-', ..] => text.parse::<i64>().ok().map(|number| number as u64),
        _ => text.parse().ok(),
    }
}

/// The bytes that text stands for in a file of [`Hex`](crate::KeyType::Hex) keys.
///
/// It has two digits for each of one or more bytes, in either letter case. It may follow `0x` or
/// PostgreSQL's `\x`, or be written as a UUID or a MAC address is.
///
/// ```
/// use fusefn_query::parse_hex_key;
///
/// assert_eq!(parse_hex_key("0x00fF"), Some(vec![0, 255]));
/// assert_eq!(parse_hex_key("00:1a:2b"), Some(vec![0, 0x1A, 0x2B]));
/// assert_eq!(parse_hex_key("abc"), None);
/// ```
#[cfg(feature = "std")]
pub fn parse_hex_key(text: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    let text = text.as_ref().trim_ascii();
    let lengths = |text: &[u8], separator: u8| {
        Vec::from_iter(text.split(|&byte| byte == separator).map(<[u8]>::len))
    };
    let is_address = |separator| matches!(&lengths(text, separator)[..], all @ [_, _, _, ..] if all.iter().all(|&length| length == 2));
    let (digits, separator) = match text {
        [b'0', b'x' | b'X', digits @ ..]
        | [b'\\', b'x', digits @ ..]
        | [b'\\', b'\\', b'x', digits @ ..] => (digits, None),
        [b'{', uuid @ .., b'}'] | uuid
            if uuid.len() == 36 && lengths(uuid, b'-') == [8, 4, 4, 4, 12] =>
        {
            (uuid, Some(b'-'))
        }
        [_, _, separator @ (b':' | b'-'), ..] if is_address(*separator) => (text, Some(*separator)),
        _ => (text, None),
    };
    let mut digits = digits
        .iter()
        .filter(|&&byte| Some(byte) != separator)
        .map(|&byte| char::from(byte).to_digit(16));
    let mut bytes = Vec::with_capacity(text.len() / 2);
    while let Some(high) = digits.next() {
        bytes.push((high? << 4 | digits.next()??) as u8);
    }
    (!bytes.is_empty()).then_some(bytes)
}
