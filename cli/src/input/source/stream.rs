//! A stream of bytes, whose start can be looked at before it is read.

use std::io::{self, Cursor, Read};

pub type Stream = Box<dyn Read + Send>;

/// A stream whose start can be looked at.
pub struct Peeked {
    pub start: Vec<u8>,
    rest: Stream,
    ended: bool,
}

impl Peeked {
    /// Reads nothing yet.
    pub fn unread(stream: Stream) -> Self {
        Self { start: Vec::new(), rest: stream, ended: false }
    }

    /// Reads enough to recognise any format, or a whole line if that comes sooner: a person at a
    /// terminal types no more until it is answered.
    pub fn new(stream: Stream) -> io::Result<Self> {
        let mut peeked = Self::unread(stream);
        while peeked.start.len() < 16 && !peeked.start.contains(&b'\n') && peeked.read_more()? {}
        Ok(peeked)
    }

    /// Adds to `start` what one read gives, which may be as much again. Returns false at the end.
    pub fn read_more(&mut self) -> io::Result<bool> {
        if !self.ended {
            let length = self.start.len();
            self.start.resize(length + length.clamp(1 << 12, 1 << 20), 0);
            let count = read_some(&mut self.rest, &mut self.start[length..])?;
            self.start.truncate(length + count);
            self.ended = count == 0;
        }
        Ok(!self.ended)
    }

    /// Reads until `start` has `length` bytes, or the stream ends.
    pub fn read_to(&mut self, length: usize) -> io::Result<()> {
        while self.start.len() < length && self.read_more()? {}
        Ok(())
    }

    /// The stream without its first `skip` bytes.
    pub fn into_stream(mut self, skip: usize) -> Stream {
        self.start.drain(..skip);
        let start = Cursor::new(self.start);
        if self.ended { Box::new(start) } else { Box::new(start.chain(self.rest)) }
    }
}

/// One read that is not cut short by a signal.
pub fn read_some(stream: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match stream.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
