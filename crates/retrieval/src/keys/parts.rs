//! Keys of several parts, such as columns and Python's tuples. They are joined as a Rust tuple's are.

use crate::quote::quote;

const SEPARATOR: u8 = b'\t';

/// A key that is being joined from its parts.
pub struct Parts<'a> {
    text: &'a mut Vec<u8>,
    /// Where the key starts in `text`.
    start: usize,
    count: usize,
    /// The offsets in the key of the tabs within binary parts.
    binary_tabs: Vec<usize>,
}

#[doc(hidden)]
impl<'a> Parts<'a> {
    /// The key is appended to `text`.
    #[inline]
    pub fn new(text: &'a mut Vec<u8>) -> Self {
        Self { start: text.len(), text, count: 0, binary_tabs: Vec::new() }
    }

    /// Starts the next part. The caller appends its text to the result.
    #[inline]
    pub fn next_part(&mut self) -> &mut Vec<u8> {
        self.text.extend((self.count > 0).then_some(SEPARATOR));
        self.count += 1;
        self.text
    }

    /// Adds a part that may have any bytes.
    pub fn add_binary(&mut self, part: &[u8]) {
        let offsets = self.next_part().len() - self.start..;
        let tabs = offsets.zip(part).filter(|&(_, &byte)| byte == SEPARATOR);
        self.binary_tabs.extend(tabs.map(|(offset, _)| offset));
        self.text.extend(part);
    }

    /// Fails if a part of text has a tab. Then ("a\tb", "c") would be the key ("a", "b\tc").
    #[inline]
    pub fn finish(self) -> Result<(), String> {
        let key = &self.text[self.start..];
        if tabs(key) - self.binary_tabs.len() >= self.count.max(1) {
            return Err(refusal(key, self.count));
        }
        for (index, offset) in self.binary_tabs.iter().enumerate() {
            self.text.push(if index == 0 { SEPARATOR } else { b',' });
            self.text.extend(offset.to_string().bytes());
        }
        Ok(())
    }
}

#[inline]
pub(crate) fn tabs(key: &[u8]) -> usize {
    key.iter().filter(|&&byte| byte == SEPARATOR).count()
}

pub(crate) fn refusal(key: &[u8], count: usize) -> String {
    format!("the key {} has a tab within one of its {count} parts, which tabs join", quote(key))
}
