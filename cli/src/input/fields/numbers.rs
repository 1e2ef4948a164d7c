//! Numbers as programs, spreadsheets and people write them.

use super::text::trim;

/// What a file is known to put before the decimals. The other mark may part the thousands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Point,
    Comma,
    Unknown,
}

impl Mark {
    /// The mark of the first number that shows one.
    pub fn of<'a>(mut fields: impl Iterator<Item = &'a [u8]>) -> Self {
        let is_read =
            |field, mark| plain(field, mark).is_some_and(|text| text.parse::<f64>().is_ok());
        let mark = |field| match (is_read(field, Self::Point), is_read(field, Self::Comma)) {
            (true, false) => Some(Self::Point),
            (false, true) => Some(Self::Comma),
            _ => None,
        };
        fields.find_map(mark).unwrap_or(Self::Unknown)
    }
}

/// A number with a plain minus, a decimal point, and nothing between its thousands. `None` if its marks are out of
/// place or, as in 1.234, could mean two things.
pub fn plain(field: &[u8], mark: Mark) -> Option<String> {
    let (decimal, other) = match mark {
        Mark::Point => ('.', ','),
        Mark::Comma => (',', '.'),
        Mark::Unknown => {
            return match (plain(field, Mark::Point), plain(field, Mark::Comma)) {
                (Some(one), Some(other)) => (one == other).then_some(one),
                (one, other) => one.or(other),
            };
        }
    };
    let text = str::from_utf8(trim(field)).ok()?.replace('\u{2212}', "-");
    let (whole, fraction) = text.split_once(decimal).map_or((&*text, None), |(a, b)| (a, Some(b)));
    let groups = Vec::from_iter(whole.split([other, '\'', '’', ' ', '\u{A0}', '\u{202F}']));
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = groups.len() == 1
        || (matches!(first.len(), 1..=3)
            && !first.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3));
    (is_grouped && !fraction.is_some_and(|digits| digits.contains([',', '.'])))
        .then(|| groups.concat() + &fraction.map_or(String::new(), |digits| format!(".{digits}")))
}

/// Whether a field is meant as a number, even if it is none that can be stored.
pub fn looks_numeric(field: &[u8]) -> bool {
    let text = String::from_utf8_lossy(trim(field)).to_lowercase();
    let of_a_number = |letter: char| {
        letter.is_ascii_digit() || letter.is_whitespace() || "+-−.,'’e%$€£".contains(letter)
    };
    integer(text.as_bytes()).is_some()
        || ["true", "false", "inf", "-inf"].contains(&&*text)
        || (text.chars().all(of_a_number)
            && !text.starts_with('e')
            && text.contains(|letter: char| letter.is_ascii_digit()))
}

/// The number that plain digits spell.
#[inline(always)]
pub fn decimal(text: &[u8]) -> Option<u64> {
    atoi_simd::parse_pos::<u64, false>(text).ok()
}

/// A decimal integer, or a hexadecimal one after `0x`.
fn integer(text: &[u8]) -> Option<i128> {
    let (digits, sign) = text
        .strip_prefix(b"-")
        .map_or((text.strip_prefix(b"+").unwrap_or(text), 1), |rest| (rest, -1));
    let (digits, radix) = match digits {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        _ => (digits, 10),
    };
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    Some(sign * i128::from(u64::from_str_radix(digits, radix).ok()?))
}

/// A whole number in [`plain`] form: `101`, `0x65`, `101.0` or `1.01e+02`. `None` if it is not whole, or may have
/// lost digits in a spreadsheet or in awk.
pub fn whole(text: &str) -> Option<i128> {
    let (digits, fraction) = text.split_once('.').unwrap_or((text, ""));
    if let Some(number) =
        integer(digits.as_bytes()).filter(|_| fraction.bytes().all(|digit| digit == b'0'))
    {
        return Some(number);
    }
    let (mantissa, _) = text.split_once(['e', 'E'])?;
    let number =
        text.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && number.abs() < EXACT)?
            as i128;
    let written = mantissa.bytes().filter(u8::is_ascii_digit).count();
    // R writes a round number as 1e+05. awk writes an exponent from 2^31 on, and C's %g with six digits.
    let is_round = text.contains('e') && written < 6 && number.abs() < 1 << 31;
    (written >= number.unsigned_abs().to_string().len() || is_round).then_some(number)
}

/// A double holds every whole number below this.
pub const EXACT: f64 = (1u64 << 53) as f64;
