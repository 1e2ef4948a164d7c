//! Decompressing a stream, if its first bytes say that it is compressed.

use std::io::{self, Cursor, Read};

use anyhow::{Result, bail};
use flate2::read::MultiGzDecoder;

use super::paths::Source;
use super::stream::{Peeked, Stream};
use crate::input::notes::Notes;

/// The content of a stream, and whether it had to be decompressed.
pub fn unpack(
    source: &Source,
    stream: Stream,
    is_binary: bool,
    notes: &Notes,
) -> Result<(Peeked, bool)> {
    // A download may have been compressed once more on its way, so one level is not enough. There
    // has to be a limit, since an archive can be made to unpack to itself.
    const DEEPEST: usize = 3;
    let mut peeked = Peeked::new(stream)?;
    for depth in 0..=DEEPEST {
        let Some(compression) = Compression::of(&peeked.start) else {
            return Ok((peeked, depth > 0));
        };
        let may_be_raw = is_binary && (depth > 0 || !source.is_named_as_archive());
        if may_be_raw && !compression.accepts(&peeked.start) {
            notes.note(
                &source.name,
                "it starts like an archive but is none, so it is read as it is",
            );
            return Ok((peeked, depth > 0));
        }
        peeked = Peeked::new(compression.decoder(peeked.into_stream(0))?)?;
    }
    bail!("it is compressed more than {DEEPEST} times over")
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B] | [0x1F, 0x8B, 8, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xB5, 0x2F]
            | [0x28, 0xB5, 0x2F, 0xFD, ..]
            | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Whether `start` could be the start of an archive. Raw hashes can start with its magic by chance.
    fn accepts(self, start: &[u8]) -> bool {
        let decoded = self.decoder(Box::new(Cursor::new(start.to_vec())));
        match decoded.and_then(|stream| io::copy(&mut stream.take(1 << 16), &mut io::sink())) {
            Ok(_) => true,
            Err(error) => error.kind() == io::ErrorKind::UnexpectedEof,
        }
    }

    fn decoder(self, stream: Stream) -> io::Result<Stream> {
        Ok(match self {
            Self::Gzip => Box::new(Named("gzip", MultiGzDecoder::new(stream))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(stream)?;
                // As large as `zstd --long` can make it.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(Named("zstd", decoder))
            }
        })
    }
}

/// A decoder whose errors say what they are about.
struct Named<R>(&'static str, R);

impl<R: Read> Read for Named<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            kind @ io::ErrorKind::UnexpectedEof => {
                io::Error::new(kind, format!("the {} data is truncated: it ends too soon", self.0))
            }
            kind => io::Error::new(kind, format!("the {} data is damaged: {error}", self.0)),
        })
    }
}
