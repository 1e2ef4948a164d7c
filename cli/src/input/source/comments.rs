//! Text without its comments. Their line ends stay, so that lines keep their numbers.

use std::io::{self, Cursor, Read};

use super::stream::{Stream, read_some};

/// So much white space is passed on without waiting to see whether a comment follows it.
const LONGEST_GAP: usize = 1 << 16;

/// What protects a comment's mark: quotes that open at the start of a field.
#[derive(Clone, Copy)]
pub struct Quoting {
    /// Whether they can span lines, as in CSV.
    pub spans_lines: bool,
    /// Whether a backslash makes the next character an ordinary one, as in JSON.
    pub escapes: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Plain,
    Quoted,
    /// After a backslash within quotes.
    Escaped,
    Comment,
}

pub struct Uncommented {
    stream: Stream,
    mark: Vec<u8>,
    quoting: Quoting,
    state: State,
    /// The byte before `unread`.
    previous: u8,
    /// Bytes that may be the start of a mark, and white space that may lead up to one.
    unread: Vec<u8>,
    gap: Vec<u8>,
    text: Cursor<Vec<u8>>,
    ended: bool,
}

impl Uncommented {
    pub fn new(stream: Stream, mark: &str, quoting: Quoting) -> Self {
        let (unread, gap, text) = Default::default();
        Self {
            stream,
            mark: mark.into(),
            quoting,
            state: State::Plain,
            previous: b'\n',
            unread,
            gap,
            text,
            ended: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let (mut bytes, mut text) = (std::mem::take(&mut self.unread), Vec::new());
        let kept = bytes.len();
        bytes.resize(kept + (1 << 16), 0);
        let count = read_some(&mut self.stream, &mut bytes[kept..])?;
        bytes.truncate(kept + count);
        self.ended = count == 0;
        for (at, &byte) in bytes.iter().enumerate() {
            if self.state == State::Plain
                && self.previous.is_ascii_whitespace()
                && byte == self.mark[0]
            {
                if bytes[at..].starts_with(&self.mark) {
                    self.state = State::Comment;
                    self.gap.clear();
                } else if !self.ended && self.mark.starts_with(&bytes[at..]) {
                    self.unread = bytes[at..].into();
                    break;
                }
            }
            self.take(byte, &mut text);
        }
        if self.ended || self.gap.len() > LONGEST_GAP {
            text.append(&mut self.gap);
        }
        self.text = Cursor::new(text);
        Ok(())
    }

    #[inline]
    fn take(&mut self, byte: u8, text: &mut Vec<u8>) {
        let previous = std::mem::replace(&mut self.previous, byte);
        self.state = match (self.state, byte) {
            (State::Comment, b'\n' | b'\r') => State::Plain,
            (State::Comment, _) => return,
            (State::Plain, b' ' | b'\t') => return self.gap.push(byte),
            // A quote after a closing one is a doubled quote, and opens them again.
            (State::Plain, b'"')
                if previous.is_ascii_whitespace() || b",;|:[{\"".contains(&previous) =>
            {
                State::Quoted
            }
            (State::Quoted, b'"') => State::Plain,
            (State::Quoted, b'\n' | b'\r') if !self.quoting.spans_lines => State::Plain,
            (State::Quoted, b'\\') if self.quoting.escapes => State::Escaped,
            (State::Escaped, _) => State::Quoted,
            (state, _) => state,
        };
        text.append(&mut self.gap);
        text.push(byte);
    }
}

impl Read for Uncommented {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.text.read(buffer)? {
                0 if !self.ended && !buffer.is_empty() => self.refill()?,
                count => return Ok(count),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte at a time, so that every mark falls on the edge of a read.
    struct Trickle(Cursor<&'static str>);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    #[test]
    fn a_mark_counts_at_the_start_of_a_line_and_after_white_space() {
        let text = "// a\nx//y / z \t// b\r\n\"p // q\",\"r\n// s\" // c\n  // d\nend /";
        let streams: [Stream; 2] =
            [Box::new(Cursor::new(text)), Box::new(Trickle(Cursor::new(text)))];
        for stream in streams {
            let stripped = io::read_to_string(Uncommented::new(
                stream,
                "//",
                Quoting { spans_lines: true, escapes: false },
            ));
            assert_eq!(stripped.unwrap(), "\nx//y / z\r\n\"p // q\",\"r\n// s\"\n\nend /");
        }
    }
}
