//! Keys of several parts, such as tuples and columns. The key is the text of the parts, joined by tabs.

use crate::quote::quote;

const SEPARATOR: u8 = b'\t';

/// A key that is being joined from its parts.
pub struct Parts<'a> {
    text: &'a mut Vec<u8>,
    /// Where the key starts in `text`.
    start: usize,
    count: usize,
}

#[doc(hidden)]
impl<'a> Parts<'a> {
    /// The key is appended to `text`.
    #[inline]
    pub fn new(text: &'a mut Vec<u8>) -> Self {
        Self { start: text.len(), text, count: 0 }
    }

    /// Starts the next part. The caller appends its text to the result.
    #[inline]
    pub fn next_part(&mut self) -> &mut Vec<u8> {
        self.text.extend((self.count > 0).then_some(SEPARATOR));
        self.count += 1;
        self.text
    }

    /// Fails if a part has a tab.
    #[inline]
    pub fn finish(self) -> Result<(), String> {
        check(&self.text[self.start..], self.count)
    }
}

/// Fails if one of the `count` parts of a key has a tab. Then ("a\tb", "c") would be the key ("a", "b\tc").
#[inline]
pub(crate) fn check(key: &[u8], count: usize) -> Result<(), String> {
    if key.iter().filter(|&&byte| byte == SEPARATOR).count() < count.max(1) {
        return Ok(());
    }
    Err(format!(
        "the key {} has a tab within one of its {count} parts, which tabs join",
        quote(key)
    ))
}
