//! The two sections that hold the distinct labels of a file, in byte order: where each label ends, and
//! their text.

/// Text of up to this many bytes is checked for UTF-8 once, on opening. Longer text is checked a label at
/// a time, so that opening takes constant time.
const CHECKED_WHOLE: usize = 1 << 16;

/// The lengths of the sections, for `count` labels of `bytes` bytes in all.
pub(crate) fn lengths(count: u64, bytes: u64) -> [u64; 2] {
    [8 * count, bytes]
}

/// The content of the sections.
pub(crate) fn encode<'a>(labels: impl Iterator<Item = &'a str>) -> [Vec<u8>; 2] {
    let (mut ends, mut text) = (Vec::new(), Vec::new());
    for label in labels {
        text.extend_from_slice(label.as_bytes());
        ends.extend((text.len() as u64).to_le_bytes());
    }
    [ends, text]
}

/// A view of the sections. It is empty in a file without labels.
#[derive(Clone, Copy)]
pub(crate) struct LabelList<'a> {
    ends: &'a [[u8; 8]],
    text: Text<'a>,
}

#[derive(Clone, Copy)]
enum Text<'a> {
    Checked(&'a str),
    Unchecked(&'a [u8]),
}

impl<'a> LabelList<'a> {
    pub(crate) fn new([ends, text]: [&'a [u8]; 2]) -> Self {
        let checked = (text.len() <= CHECKED_WHOLE).then(|| str::from_utf8(text).ok()).flatten();
        Self {
            ends: ends.as_chunks().0,
            text: checked.map_or(Text::Unchecked(text), Text::Checked),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The label with this number. Empty if there is none, or the file is damaged there.
    #[inline]
    pub(crate) fn get(&self, number: usize) -> &'a str {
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
