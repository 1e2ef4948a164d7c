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
    /// Reads enough to recognise any format, or a whole line if that comes sooner: a person at a
    /// terminal types no more until it is answered.
    pub fn new(stream: Stream) -> io::Result<Self> {
        let mut peeked = Self { start: Vec::new(), rest: stream, ended: false };
        let mut buffer = vec![0; 1 << 12];
        while peeked.start.len() < 8 && !peeked.start.contains(&b'\n') && !peeked.ended {
            let count = read_some(&mut peeked.rest, &mut buffer)?;
            peeked.start.extend_from_slice(&buffer[..count]);
            peeked.ended = count == 0;
        }
        Ok(peeked)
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
