//! Cutting text into rows and fields.
//!
//! Quoting follows RFC 4180, and is strict where the `csv` crate is lenient: there a quote that is
//! never closed swallows the rest of the file without a word.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memrchr, memrchr2};

use super::marks::Marks;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// Without one, a row is one field.
    pub delimiter: Option<u8>,
    pub quoted: bool,
    /// Whether a carriage return ends a line even without a line feed.
    pub bare_cr: bool,
}

impl Dialect {
    /// Whole lines, with the line ends that most of `sample` has.
    pub fn of_lines(sample: &[u8]) -> Self {
        let bare = memchr_iter(b'\r', sample)
            .filter(|&at| !matches!(sample.get(at + 1), Some(b'\n' | b'\r')));
        Self { bare_cr: bare.count() > memchr_iter(b'\n', sample).count(), ..Self::default() }
    }

    pub fn count_lines(self, text: &[u8]) -> u64 {
        let bare =
            || memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
        (memchr_iter(b'\n', text).count() + if self.bare_cr { bare() } else { 0 }) as u64
    }

    /// The length of the rows that are complete in `text`, whatever follows it.
    pub fn complete(self, text: &[u8]) -> usize {
        let last_end = |start: usize, end: usize| {
            let part = &text[start..end];
            let found =
                if self.bare_cr { memrchr2(b'\n', b'\r', part) } else { memrchr(b'\n', part) };
            found.map(|at| start + at + 1)
        };
        let (mut complete, mut at) = (0, 0);
        while self.quoted
            && let Some(quote) = memchr(b'"', &text[at..]).map(|found| at + found)
        {
            complete = last_end(at, quote).unwrap_or(complete);
            at = quote + 1;
            if quote == complete || Some(text[quote - 1]) == self.delimiter {
                let Some(close) = closing_quote(text, at) else { return complete };
                at = close + 1;
            }
        }
        last_end(at, text.len()).unwrap_or(complete)
    }
}

/// The quote that ends a field whose content starts at `at`.
fn closing_quote(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

pub struct Splitter<'a> {
    text: &'a [u8],
    dialect: Dialect,
    marks: Marks<'a>,
    /// Where the next row starts.
    pub at: usize,
    /// The line on which it starts.
    pub line: u64,
    /// Whether a field has had a carriage return that ends no line.
    pub stray_cr: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect, line: u64) -> Self {
        let marks = Marks::new(text, [dialect.delimiter.unwrap_or(b'\n'), b'\n', b'\r']);
        Self { text, dialect, marks, at: 0, line, stray_cr: false }
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.text.len()
    }

    /// Gives `field` each field of the next row, with its index. Returns the row without its line end.
    #[inline(always)]
    pub fn row(
        &mut self,
        mut field: impl FnMut(usize, Cow<'a, [u8]>),
    ) -> Result<&'a [u8], &'static str> {
        let (text, start) = (self.text, self.at);
        let (mut at, mut index) = (start, 0);
        loop {
            let (end, next);
            if self.dialect.quoted && text.get(at) == Some(&b'"') {
                let close = closing_quote(text, at + 1).ok_or("a quote is never closed")?;
                (end, next) = self.field_end(close + 1);
                if text[close + 1..end].iter().any(|&byte| byte != b' ') {
                    return Err(
                        "there is text after a closing quote (a quote within quotes must be doubled)",
                    );
                }
                self.line += self.dialect.count_lines(&text[at..close]);
                field(index, unescape(&text[at + 1..close]));
            } else {
                (end, next) = self.field_end(at);
                field(index, Cow::Borrowed(&text[at..end]));
            }
            if text.get(end).is_none_or(|&byte| byte == b'\n' || byte == b'\r') {
                (self.at, self.line) = (next, self.line + 1);
                return Ok(&text[start..end]);
            }
            (at, index) = (next, index + 1);
        }
    }

    /// A shortcut for the usual row, which has `columns` fields without quotes, and ends in LF or CRLF.
    /// Takes the next row if it is such and `accept` likes its `wanted` fields, and returns those.
    #[inline(always)]
    pub fn plain_row(
        &mut self,
        columns: usize,
        wanted: [usize; 2],
        accept: impl FnOnce([&[u8]; 2]) -> bool,
    ) -> Option<[&'a [u8]; 2]> {
        let (text, (page, ends)) = (self.text, self.marks.peek(self.at, columns)?);
        let end = |index: usize| Some(page + usize::from(*ends.get(index)?));
        let start =
            |index: usize| if index == 0 { Some(self.at) } else { Some(end(index - 1)? + 1) };
        let is_quote = |at: usize| self.dialect.quoted && text.get(at) == Some(&b'"');
        let (&last, inner) = ends.split_last()?;
        let divides =
            |at: usize| text.get(at).copied() == self.dialect.delimiter && !is_quote(at + 1);
        if is_quote(self.at) || !inner.iter().all(|&end| divides(page + usize::from(end))) {
            return None;
        }
        let last = page + usize::from(last);
        let line_end = match text.get(last..)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => return None,
        };
        let field = |index: usize| text.get(start(index)?..end(index)?);
        let fields =
            Some([field(wanted[0])?, field(wanted[1])?]).filter(|&fields| accept(fields))?;
        self.marks.pass(columns);
        (self.at, self.line) = (last + line_end, self.line + 1);
        Some(fields)
    }

    /// Where the unquoted field at `at` ends, and where the delimiter or line end after it does.
    #[inline(always)]
    fn field_end(&mut self, mut at: usize) -> (usize, usize) {
        let text = self.text;
        loop {
            let Some(end) = self.marks.next(at) else { return (text.len(), text.len()) };
            if text[end] != b'\r' {
                return (end, end + 1);
            }
            if self.dialect.bare_cr {
                return (end, end + 1 + usize::from(text.get(end + 1) == Some(&b'\n')));
            }
            // Text that went through two conversions ends its lines with CR CR LF.
            at = end + text[end..].iter().take_while(|&&byte| byte == b'\r').count();
            match text.get(at) {
                Some(b'\n') => return (end, at + 1),
                Some(_) => self.stray_cr = true,
                None => return (end, at),
            }
        }
    }
}

fn unescape(content: &[u8]) -> Cow<'_, [u8]> {
    if memchr(b'"', content).is_none() {
        return Cow::Borrowed(content);
    }
    let mut second = true;
    let single = |&byte: &u8| {
        second ^= byte == b'"';
        byte != b'"' || second
    };
    content.iter().copied().filter(single).collect()
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;

    use super::*;

    /// Splits with the shortcut and without, compares, and returns how often it was taken.
    fn shortcuts(text: &str, dialect: Dialect) -> usize {
        let [mut quick, mut slow] =
            [1; 2].map(|line| Splitter::new(text.as_bytes(), dialect, line));
        let state = |splitter: &Splitter<'_>| (splitter.at, splitter.line, splitter.stray_cr);
        let (mut count, mut row) = (0, Ok(&b""[..]));
        while !slow.is_done() && row.is_ok() {
            let mut fields = Vec::new();
            row = slow.row(|_, field| fields.push(field));
            if let Some(found) = quick.plain_row(3, [2, 0], |_| true) {
                assert!(row.is_ok() && fields.len() == 3 && found == [&*fields[2], &*fields[0]]);
                count += 1;
            } else {
                assert_eq!(quick.row(|_, _| {}), row);
            }
            assert_eq!(state(&quick), state(&slow));
        }
        count
    }

    #[test]
    fn the_shortcut_gives_what_the_long_way_does() {
        const USUAL: [&str; 4] = ["a,b,c\n", "key,,1\r\n", ",,\n", "a,b\"c,d\n"];
        const ODD: [&str; 8] =
            ["\r", "\n", ",", "\"\",", "\r\r\n", "a,b,\"c\"\n", "\"a,\n\",b,c\n", "a\rb,c\n"];
        let mut random = Random::new(1);
        for (quoted, bare_cr) in [(false, false), (false, true), (true, false), (true, true)] {
            let dialect = Dialect { delimiter: Some(b','), quoted, bare_cr };
            let mut piece = || *ODD.get(random.below(60)).unwrap_or(&USUAL[random.below(4)]);
            let texts = (0..20).map(|_| String::from_iter((0..2000).map(|_| piece())));
            let taken: usize = texts.map(|text| shortcuts(&text, dialect)).sum();
            assert!(taken > 10_000, "{dialect:?}: {taken}");
            assert!(shortcuts(&"key,,1\r\n".repeat(2000), dialect) > 1990);
        }
    }
}
