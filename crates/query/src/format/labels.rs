//! The two sections that hold the distinct labels of a file, in byte order: where each label ends, and
//! their text.

/// Text of up to this many bytes is checked for UTF-8 once, on opening. Longer text is checked a label at
/// a time, so that opening takes constant time.
const CHECKED_WHOLE: usize = 1 << 16;

/// The lengths of the sections, for `count` labels of `bytes` bytes in all.
#[inline(always)]
pub fn lengths(count: u64, bytes: u64) -> [u64; 2] {
    [8 * count, bytes]
}

/// A view of the sections.
#[derive(Clone, Copy)]
pub struct LabelList<'a> {
    ends: &'a [[u8; 8]],
    text: Text<'a>,
}

#[derive(Clone, Copy)]
enum Text<'a> {
    Checked(&'a str),
    Unchecked(&'a [u8]),
}

impl<'a> LabelList<'a> {
    /// The list of a file without labels.
    pub const EMPTY: Self = Self { ends: &[], text: Text::Checked("") };

    #[inline]
    pub fn new([ends, text]: [&'a [u8]; 2]) -> Self {
        let checked = (text.len() <= CHECKED_WHOLE).then(|| str::from_utf8(text).ok()).flatten();
        Self {
            ends: ends.as_chunks().0,
            text: checked.map_or(Text::Unchecked(text), Text::Checked),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = &'a str> {
        (0..self.count()).map(move |number| self.get(number))
    }

    /// The label with this number. Empty if there is none, or the file is damaged there.
    #[inline]
    pub fn get(&self, number: usize) -> &'a str {
        let end = |number: usize| usize::try_from(u64::from_le_bytes(*self.ends.get(number)?)).ok();
        let label = || {
            let range = number.checked_sub(1).map_or(Some(0), end)?..end(number)?;
            match self.text {
                Text::Checked(text) => text.get(range),
                Text::Unchecked(bytes) => str::from_utf8(bytes.get(range)?).ok(),
            }
        };
        label().unwrap_or_default()
    }
}
