//! Decompressing a stream. Its magic number tells how, or else its name.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::{Result, ensure};
use bzip2::bufread::BzDecoder;
use flate2::bufread::{GzDecoder, ZlibDecoder};
use lzma_rust2::{LzmaReader, XzReader};

use super::stream::{Peeked, Stream};

/// The most memory that an xz or LZMA stream may ask for, in KiB. It is what `xz` itself can use.
const LARGEST_DICTIONARY: u32 = 1600 << 10;

/// The content of a stream, and the names of the compressions that were undone, the outermost first.
/// `extension` is that of its name, if it is an archive's. Raw records can start with anything, so if the stream
/// `is_binary` a short magic number does not count.
pub fn unpack(
    stream: Stream,
    extension: Option<&str>,
    is_binary: bool,
) -> Result<(Peeked, Vec<&'static str>)> {
    // A download may have been compressed once more on its way, so one level is not enough. There has to
    // be a limit, since an archive can be made to unpack to itself.
    const DEEPEST: usize = 3;
    let (mut peeked, mut undone) = (Peeked::new(stream)?, Vec::new());
    ensure!(
        extension.is_none() || !peeked.start.is_empty(),
        "it has no bytes, which no archive has: its download or its writing has failed"
    );
    let mut named = match extension {
        Some("zz" | "zlib" | "deflate") => Some(Compression::Zlib),
        Some("lzma") => Some(Compression::Lzma),
        _ => None,
    };
    while let Some(compression) = Compression::of(&peeked.start, is_binary).or(named.take()) {
        ensure!(undone.len() < DEEPEST, "it is compressed more than {DEEPEST} times over");
        let rest = Some(BufReader::with_capacity(1 << 16, peeked.into_stream(0)));
        peeked = Peeked::new(Box::new(Unpacked {
            compression,
            member: None,
            rest,
            is_cut_bgzf: false,
        }))?;
        undone.push(compression.name());
    }
    Ok((peeked, undone))
}

pub fn has_magic(start: &[u8]) -> bool {
    Compression::of(start, false).is_some()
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
    fn of(start: &[u8], is_binary: bool) -> Option<Self> {
        let begins = |start: &[u8], magic: &[u8]| start.iter().zip(magic).all(|(a, b)| a == b);
        Some(match start {
            [0x1F, 0x8B] | [0x1F, 0x8B, 8] | [0x1F, 0x8B, 8, ..0x20, ..] => Self::Gzip,
            // The last is a skippable frame, with which pzstd starts.
            [0x28, 0xB5, 0x2F]
            | [0x28, 0xB5, 0x2F, 0xFD, ..]
            | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            [0xFD, b'7', b'z', ..] if begins(start, b"\xFD7zXZ\0") => Self::Xz,
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if begins(rest, b"1AY&SY") || begins(rest, b"\x17rE8P\x90") =>
            {
                Self::Bzip2
            }
            [0x5D, 0, 0, ..] if !is_binary => Self::Lzma,
            [0x78, 0x9C | 0xDA, ..] if !is_binary && str::from_utf8(start).is_err() => Self::Zlib,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        ["gzip", "zstd", "xz", "LZMA", "bzip2", "zlib"][self as usize]
    }
}

type Packed = BufReader<Stream>;

/// The decoder of one compressed stream.
enum Member {
    Gzip(GzDecoder<Packed>),
    Zlib(ZlibDecoder<Packed>),
    Bzip2(BzDecoder<Packed>),
    Lzma(Box<LzmaReader<Packed>>),
    /// These decoders go on to the next stream by themselves.
    All(Stream),
}

/// The content of all streams in a file. `cat` joins several, and a tape or a disk image leaves zeros after them.
struct Unpacked {
    compression: Compression,
    member: Option<Member>,
    /// The bytes that follow, between one member and the next.
    rest: Option<Packed>,
    /// BGZF has thousands of members, so a cut can easily fall between two. That is why it ends with an empty one.
    is_cut_bgzf: bool,
}

impl Unpacked {
    /// Starts the next member. Returns false if there is none.
    fn start(&mut self) -> io::Result<bool> {
        let Some(mut rest) = self.rest.take() else { return Ok(false) };
        while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            rest.consume(zeros);
        }
        if rest.fill_buf()?.is_empty() {
            return if self.is_cut_bgzf {
                Err(io::ErrorKind::UnexpectedEof.into())
            } else {
                Ok(false)
            };
        }
        self.is_cut_bgzf = false;
        self.member = Some(match self.compression {
            Compression::Gzip => Member::Gzip(GzDecoder::new(rest)),
            Compression::Zlib => Member::Zlib(ZlibDecoder::new(rest)),
            Compression::Bzip2 => Member::Bzip2(BzDecoder::new(rest)),
            Compression::Lzma => {
                Member::Lzma(LzmaReader::new_mem_limit(rest, LARGEST_DICTIONARY, None)?.into())
            }
            Compression::Xz => {
                Member::All(Box::new(XzReader::new_mem_limit(rest, true, LARGEST_DICTIONARY)))
            }
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(rest)?;
                // As large as `zstd --long` can make it.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Member::All(Box::new(decoder))
            }
        });
        Ok(true)
    }

    fn read_on(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.member.is_some() || self.start()? {
            let count = match self.member.as_mut().expect("it has started") {
                Member::Gzip(decoder) => decoder.read(buffer).inspect(|&count| {
                    let extra = decoder.header().and_then(|header| header.extra());
                    self.is_cut_bgzf |=
                        count > 0 && extra.is_some_and(|extra| extra.starts_with(b"BC"));
                }),
                Member::Zlib(decoder) => decoder.read(buffer),
                Member::Bzip2(decoder) => decoder.read(buffer),
                Member::Lzma(decoder) => decoder.read(buffer),
                Member::All(decoder) => decoder.read(buffer),
            }?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            self.rest = match self.member.take() {
                Some(Member::Gzip(decoder)) => Some(decoder.into_inner()),
                Some(Member::Zlib(decoder)) => Some(decoder.into_inner()),
                Some(Member::Bzip2(decoder)) => Some(decoder.into_inner()),
                Some(Member::Lzma(decoder)) => {
                    let (rest, mut unused) = decoder.into_parts();
                    unused.extend(rest.buffer());
                    let mut after = Cursor::new(unused).chain(rest.into_inner()).take(1 << 20);
                    // The format has no magic number by which to know a second stream.
                    if io::read_to_string(&mut after)
                        .map_or(true, |text| text.bytes().any(|byte| byte != 0))
                    {
                        return Err(io::Error::other(
                            "more follows its end; if files were joined, name them one by one",
                        ));
                    }
                    None
                }
                Some(Member::All(_)) | None => None,
            };
        }
        Ok(0)
    }
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_on(buffer).map_err(|error| {
            let problem = match error.kind() {
                _ if error.raw_os_error().is_some() => return error,
                io::ErrorKind::UnexpectedEof => "is truncated: it ends too soon".into(),
                _ => format!("is damaged: {error}"),
            };
            io::Error::new(error.kind(), format!("the {} data {problem}", self.compression.name()))
        })
    }
}
