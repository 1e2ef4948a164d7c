//! The rules by which text is cut into rows and fields.

use memchr::{memchr, memchr_iter, memchr2, memrchr, memrchr2};
use retrieval::raw::quote;

use crate::input::fields::text::BOM;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// Without one, a row is one field.
    pub delimiter: Option<u8>,
    /// Whether any run of spaces and tabs is the delimiter.
    pub runs: bool,
    pub quoted: bool,
    /// Whether spaces may stand before an opening quote.
    pub padded: bool,
    /// Whether a backslash makes the next byte an ordinary one. The field keeps both.
    pub escapes: bool,
    /// Whether a carriage return ends a line even without a line feed.
    pub bare_cr: bool,
    /// Whether only a line feed ends a line, and carriage returns and byte-order marks are text.
    pub exact: bool,
}

impl Dialect {
    /// Whole lines, with the line ends that most of `sample` has. Those within quotes are no evidence,
    /// unless there are no others.
    pub fn of_lines(sample: &[u8]) -> Self {
        let count = |skip_quoted: bool| {
            let (mut at, mut bare, mut feeds) = (0, 0, 0);
            while let Some(found) =
                memchr::memchr3(b'\r', b'\n', b'"', &sample[at..]).map(|found| at + found)
            {
                at = found + 1;
                match sample[found] {
                    b'\n' => feeds += 1,
                    b'\r' => bare += usize::from(!matches!(sample.get(at), Some(b'\n' | b'\r'))),
                    _ if skip_quoted
                        && (found == 0 || b",;\t|\r\n".contains(&sample[found - 1])) =>
                    {
                        at =
                            Self::default().closing_quote(sample, at).map_or(at, |close| close + 1);
                    }
                    _ => {}
                }
            }
            (bare, feeds)
        };
        let (bare, feeds) =
            Some(count(true)).filter(|&counts| counts != (0, 0)).unwrap_or_else(|| count(false));
        Self { bare_cr: bare > feeds, ..Self::default() }
    }

    /// The delimiter, for a message.
    pub fn delimiter_name(self) -> String {
        match self.delimiter {
            _ if self.runs => "white space".into(),
            Some(b'\t') | None => "a tab".into(),
            Some(1) => "Ctrl-A".into(),
            Some(other) => quote([other]),
        }
    }

    /// The flag that chooses it, as a shell takes it.
    pub fn delimiter_flag(self) -> String {
        match self.delimiter {
            _ if self.runs => "-d whitespace".into(),
            Some(b'\t') | None => "-d tab".into(),
            Some(other) => format!("-d '{}'", [other].escape_ascii()),
        }
    }

    pub fn count_lines(self, text: &[u8]) -> u64 {
        let bare =
            || memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
        (memchr_iter(b'\n', text).count() + if self.bare_cr { bare() } else { 0 }) as u64
    }

    /// The length of the rows that are complete in `text`, whatever follows it.
    pub fn complete(self, text: &[u8]) -> usize {
        let last_end = |start: usize, mut end: usize| loop {
            let part = &text[start..end];
            end = start
                + if self.bare_cr { memrchr2(b'\n', b'\r', part) } else { memrchr(b'\n', part) }?;
            if !self.is_escaped(text, end) {
                return Some(end + 1);
            }
        };
        let (mut complete, mut at) = (0, 0);
        while self.quoted
            && let Some(quote) = memchr(b'"', &text[at..]).map(|found| at + found)
        {
            complete = last_end(at, quote).unwrap_or(complete);
            at = quote + 1;
            let mut start = quote;
            while self.padded
                && start > complete
                && text[start - 1] == b' '
                && self.delimiter != Some(b' ')
            {
                start -= 1;
            }
            let starts_row = [&[][..], BOM].contains(&&text[complete..start]);
            if starts_row
                || (Some(text[start - 1]) == self.delimiter && !self.is_escaped(text, start - 1))
            {
                let Some(close) = self.closing_quote(text, at) else { return complete };
                at = close + 1;
            }
        }
        last_end(at, text.len()).unwrap_or(complete)
    }

    /// Whether the byte at `at` follows a backslash that is not itself escaped.
    #[inline(always)]
    pub fn is_escaped(self, text: &[u8], at: usize) -> bool {
        self.escapes && text[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
    }

    /// The quote that ends a field whose content starts at `at`.
    pub fn closing_quote(self, text: &[u8], mut at: usize) -> Option<usize> {
        loop {
            at += memchr2(b'"', if self.escapes { b'\\' } else { b'"' }, text.get(at..)?)?;
            if text[at] == b'"' && text.get(at + 1) != Some(&b'"') {
                return Some(at);
            }
            at += 2;
        }
    }
}
