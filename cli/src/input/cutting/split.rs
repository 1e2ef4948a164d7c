//! Cutting text into rows and fields.
//!
//! Quoting follows RFC 4180, and is strict where the `csv` crate is lenient: there a quote that is
//! never closed swallows the rest of the file without a word.

use std::borrow::Cow;

use memchr::memchr;

use super::dialect::Dialect;
use super::marks::Marks;
use crate::input::fields::text::BOM;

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
        let delimiter = dialect.delimiter.filter(|_| !dialect.runs).unwrap_or(b'\n');
        let marks = Marks::new(text, [delimiter, b'\n', if dialect.exact { b'\n' } else { b'\r' }]);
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
        let (text, mut start) = (self.text, self.at);
        // A mark that is all of its line may be a token of a vocabulary, so it stays.
        if text[start..].starts_with(BOM)
            && !self.dialect.exact
            && !matches!(text.get(start + BOM.len()), Some(b'\n' | b'\r'))
        {
            start += BOM.len();
        }
        if self.dialect.runs {
            let (end, next) = self.field_end(start);
            let words = text[start..end]
                .split(|byte| b" \t".contains(byte))
                .filter(|word| !word.is_empty());
            words.enumerate().for_each(|(index, word)| field(index, Cow::Borrowed(word)));
            (self.at, self.line) = (next, self.line + 1);
            return Ok(&text[start..end]);
        }
        let (mut at, mut index) = (start, 0);
        loop {
            let (end, next);
            if let Some(open) = self.opening_quote(at) {
                let close =
                    self.dialect.closing_quote(text, open + 1).ok_or("a quote is never closed")?;
                (end, next) = self.field_end(close + 1);
                if text[close + 1..end].iter().any(|&byte| byte != b' ') {
                    return Err(
                        "there is text after a closing quote (a quote within quotes must be doubled)",
                    );
                }
                self.line += self.dialect.count_lines(&text[at..close]);
                field(index, undouble(&text[open + 1..close], self.dialect.escapes));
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

    /// Where the quotes open, if the field at `at` has any.
    #[inline(always)]
    fn opening_quote(&self, mut at: usize) -> Option<usize> {
        while self.dialect.padded
            && self.text.get(at) == Some(&b' ')
            && self.dialect.delimiter != Some(b' ')
        {
            at += 1;
        }
        (self.dialect.quoted && self.text.get(at) == Some(&b'"')).then_some(at)
    }

    /// Whether [`plain_row`](Self::plain_row) may be used on this text. It knows nothing of runs, escapes
    /// or padding.
    pub fn has_plain_rows(&self) -> bool {
        let (Dialect { runs, escapes, padded, .. }, has) =
            (self.dialect, |byte| memchr(byte, self.text).is_some());
        !(runs || (escapes && has(b'\\')) || (padded && has(b'"')))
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
        // A byte-order mark starts with this byte, and only a few rare letters do.
        let may_be_marked = text.get(self.at) == Some(&BOM[0]);
        if may_be_marked
            || is_quote(self.at)
            || !inner.iter().all(|&end| divides(page + usize::from(end)))
        {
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
            if self.dialect.is_escaped(text, end) {
                self.line += u64::from(text[end] == b'\n');
                at = end + 1;
                continue;
            }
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

/// The content of a quoted field, with each doubled quote made single. `escapes` are left for later.
fn undouble(content: &[u8], escapes: bool) -> Cow<'_, [u8]> {
    if memchr(b'"', content).is_none() {
        return Cow::Borrowed(content);
    }
    let (mut bytes, mut single) = (content.iter().copied(), Vec::with_capacity(content.len()));
    while let Some(byte) = bytes.next() {
        single.push(byte);
        match byte {
            b'"' => _ = bytes.next(),
            b'\\' if escapes => single.extend(bytes.next()),
            _ => {}
        }
    }
    single.into()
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
            let dialect = Dialect { delimiter: Some(b','), quoted, bare_cr, ..Dialect::default() };
            let mut piece = || *ODD.get(random.below(60)).unwrap_or(&USUAL[random.below(4)]);
            let texts = (0..20).map(|_| String::from_iter((0..2000).map(|_| piece())));
            let taken: usize = texts.map(|text| shortcuts(&text, dialect)).sum();
            assert!(taken > 10_000, "{dialect:?}: {taken}");
            assert!(shortcuts(&"key,,1\r\n".repeat(2000), dialect) > 1990);
        }
    }
}
