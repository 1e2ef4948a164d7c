//! The text of Parquet's logical types, as the programs that write them print it.

use std::io::Write;

use chrono::DateTime;
use half::f16;
use num_bigint::BigInt;

const NANOS: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * NANOS;

/// A type that is stored as an integer or as bytes, and stands for something else.
#[derive(Clone, Copy)]
pub enum Logical {
    Date,
    /// Each of these has the nanoseconds in its unit.
    Time(i128),
    Timestamp(i128),
    /// Its scale is the number of digits after the point.
    Decimal(usize),
    /// The same where an integer key is wanted, so that 101.000 is spelled 101.
    Whole(usize),
    /// A float of 16 bits, where its text is wanted.
    Half,
    Uuid,
}

impl Logical {
    /// Appends the text of a number. Fails if it is out of the type's range.
    pub fn spell_number(self, number: i128, text: &mut Vec<u8>) -> Option<()> {
        let (nanos, format) = match self {
            Self::Date => (number * DAY, "%Y-%m-%d"),
            Self::Time(unit) => {
                (Some(number * unit).filter(|nanos| (0..DAY).contains(nanos))?, "%H:%M:%S")
            }
            Self::Timestamp(unit) => (number * unit, "%Y-%m-%d %H:%M:%S"),
            Self::Decimal(_) | Self::Whole(_) => {
                return self.spell_bytes(&number.to_be_bytes(), text);
            }
            Self::Uuid | Self::Half => return None,
        };
        let moment = DateTime::from_timestamp(nanos.div_euclid(NANOS).try_into().ok()?, 0)?;
        let fraction = format!(".{:09}", nanos.rem_euclid(NANOS));
        write!(
            text,
            "{}{}",
            moment.format(format),
            fraction.trim_end_matches('0').trim_end_matches('.')
        )
        .ok()
    }

    /// The same for bytes.
    pub fn spell_bytes(self, bytes: &[u8], text: &mut Vec<u8>) -> Option<()> {
        match self {
            // The time to print a number grows with the square of its length, and no writer goes beyond 32 bytes.
            Self::Decimal(scale) | Self::Whole(scale) if bytes.len() <= 64 && scale <= 154 => {
                let number = BigInt::from_signed_bytes_be(bytes).to_string();
                let (sign, digits) = number.split_at(usize::from(number.starts_with('-')));
                let digits = format!("{digits:0>0$}", scale + 1);
                let (whole, fraction) = digits.split_at(digits.len() - scale);
                let fraction = if matches!(self, Self::Whole(_)) {
                    fraction.trim_end_matches('0')
                } else {
                    fraction
                };
                write!(
                    text,
                    "{sign}{whole}{}{fraction}",
                    if fraction.is_empty() { "" } else { "." }
                )
                .ok()
            }
            Self::Half => write!(text, "{}", shortest_half(half(bytes)?)).ok(),
            Self::Uuid if bytes.len() == 16 => {
                let groups =
                    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| const_hex::encode(&bytes[group]));
                text.write_all(groups.join("-").as_bytes()).ok()
            }
            _ => None,
        }
    }
}

/// The nanoseconds since 1970 in the timestamp of old writers: nanoseconds of the day, and a Julian day.
pub fn int96_nanos(words: &[u32]) -> i128 {
    const JULIAN_DAY_OF_1970: i128 = 2_440_588;
    (i128::from(words[2]) - JULIAN_DAY_OF_1970) * DAY
        + (i128::from(words[1]) << 32 | i128::from(words[0]))
}

pub fn half(bytes: &[u8]) -> Option<f16> {
    bytes.try_into().ok().map(f16::from_le_bytes)
}

/// The number with the shortest text that stands for a 16-bit float.
fn shortest_half(half: f16) -> f32 {
    let rounded = (0..5).filter_map(|digits| format!("{:.digits$e}", half.to_f32()).parse().ok());
    // A whole number keeps all of its digits: 65504 is not to be 65500.
    let mut rounded = rounded.filter(|_| half.to_f32().fract() != 0.0);
    rounded.find(|&number| f16::from_f32(number) == half).unwrap_or(half.to_f32())
}
