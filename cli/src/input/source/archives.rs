//! Decompressing a stream, if its first bytes say that it is compressed.

use std::io::{self, BufReader, Cursor, Read};

use anyhow::{Result, bail, ensure};

use super::paths::Source;
use super::stream::{Peeked, Stream};
use super::{gzip, zip};
use crate::input::notes::Notes;

/// The most memory that an xz or LZMA stream may ask for, in KiB. It is what `xz` itself can use.
const LARGEST_DICTIONARY: u32 = 1600 << 10;

/// The content of a stream, and the names of the compressions that were undone, the outermost first.
pub fn unpack(
    source: &Source,
    stream: Stream,
    is_binary: bool,
    notes: &Notes,
) -> Result<(Peeked, Vec<&'static str>)> {
    // A download may have been compressed once more on its way, so one level is not enough. There has to
    // be a limit, since an archive can be made to unpack to itself.
    const DEEPEST: usize = 3;
    let (mut peeked, mut undone) = (Peeked::new(stream)?, Vec::new());
    let extension = source.archive_extension();
    while let Some(compression) = Compression::of(&peeked.start) {
        let is_named = undone.is_empty() && extension.is_some();
        let is_archive = match compression {
            _ if is_named => true,
            // Two bytes of magic prove little: text can start with them.
            Compression::Zlib => {
                !is_binary
                    && compression
                        .trial(&peeked.start)
                        .is_ok_and(|ended| ended || peeked.start.len() > 1000)
            }
            Compression::Lzma if is_binary => false,
            _ if is_binary && compression.trial(&peeked.start).is_err() => {
                notes.note(
                    &source.name,
                    "it starts like an archive but is none, so it is read as it is",
                );
                false
            }
            _ => true,
        };
        if !is_archive {
            break;
        }
        ensure!(undone.len() < DEEPEST, "it is compressed more than {DEEPEST} times over");
        peeked = Peeked::new(compression.decoder(peeked.into_stream(0))?)?;
        undone.push(compression.name());
    }
    if let Some(extension) = extension.filter(|_| undone.is_empty() && !zip::is_zip(&peeked.start))
    {
        if peeked.start.is_empty() {
            bail!(
                "it has no bytes, which no .{extension} file has: its download or its writing has failed"
            );
        }
        let problem = format!(
            "it is not compressed, though its name ends in .{extension}; it is read as it is, but its download may have failed"
        );
        notes.warn("not compressed", &format!("{}: {problem}", source.name));
    }
    Ok((peeked, undone))
}

pub fn has_magic(start: &[u8]) -> bool {
    Compression::of(start).is_some()
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
    Xz,
    Lzma,
    Bzip2,
    Zlib,
}

impl Compression {
    /// A start that is shorter than the magic is that of a file which was cut off.
    fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x1F, 0x8B] | [0x1F, 0x8B, 8, ..] => Self::Gzip,
            // The last is a skippable frame, with which pzstd starts.
            [0x28, 0xB5, 0x2F]
            | [0x28, 0xB5, 0x2F, 0xFD, ..]
            | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            [0xFD, b'7', b'z', ..] if start.iter().zip(b"\xFD7zXZ\0").all(|(a, b)| a == b) => {
                Self::Xz
            }
            [0x5D, 0, 0, ..] => Self::Lzma,
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if [b"1AY&SY", b"\x17rE8P\x90"]
                    .iter()
                    .any(|magic| rest.iter().zip(*magic).all(|(a, b)| a == b)) =>
            {
                Self::Bzip2
            }
            [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => Self::Zlib,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Lzma => "LZMA",
            Self::Bzip2 => "bzip2",
            Self::Zlib => "zlib",
        }
    }

    /// Decodes the start of a stream, since raw hashes can begin with a magic by chance. Fails if it is no
    /// archive, and otherwise says whether the archive is whole as far as it was tried.
    fn trial(self, start: &[u8]) -> io::Result<bool> {
        let decoded = self.decoder(Box::new(Cursor::new(start.to_vec())));
        match decoded.and_then(|stream| io::copy(&mut stream.take(1 << 16), &mut io::sink())) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(false),
            outcome => outcome.map(|_| true),
        }
    }

    fn decoder(self, stream: Stream) -> io::Result<Stream> {
        let buffered = |stream| BufReader::with_capacity(1 << 16, stream);
        let decoder: Stream = match self {
            Self::Gzip => Box::new(gzip::Members::new(stream)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(stream)?;
                // As large as `zstd --long` can make it.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(decoder)
            }
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(
                buffered(stream),
                true,
                LARGEST_DICTIONARY,
            )),
            Self::Lzma => Box::new(
                lzma_rust2::LzmaReader::new_mem_limit(buffered(stream), LARGEST_DICTIONARY, None)
                    .map_err(|error| self.explain(error))?,
            ),
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(stream)),
            Self::Zlib => Box::new(flate2::read::ZlibDecoder::new(stream)),
        };
        Ok(Box::new(Named(self, decoder)))
    }

    /// Has a decoder's error say what it is about.
    fn explain(self, error: io::Error) -> io::Error {
        let problem = match error.kind() {
            _ if error.raw_os_error().is_some() => return error,
            io::ErrorKind::UnexpectedEof => "is truncated: it ends too soon".into(),
            _ => format!("is damaged: {error}"),
        };
        io::Error::new(error.kind(), format!("the {} data {problem}", self.name()))
    }
}

/// A decoder whose errors are [explained](Compression::explain).
struct Named(Compression, Stream);

impl Read for Named {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| self.0.explain(error))
    }
}
