//! The members of a gzip file, one after another. The library decodes each.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::stream::Stream;

pub struct Members {
    /// `None` at the end.
    decoder: Option<GzDecoder<BufReader<Stream>>>,
    /// Whether the current member has given any bytes.
    has_content: bool,
}

impl Members {
    pub fn new(stream: Stream) -> Self {
        Self {
            decoder: Some(GzDecoder::new(BufReader::with_capacity(1 << 16, stream))),
            has_content: false,
        }
    }

    /// Moves on from a member that has ended.
    fn next_member(&mut self) -> io::Result<()> {
        let Some(decoder) = self.decoder.take() else { return Ok(()) };
        let is_bgzf = decoder
            .header()
            .and_then(|header| header.extra())
            .is_some_and(|extra| extra.starts_with(b"BC"));
        let mut rest = decoder.into_inner();
        if skip_zeros(&mut rest)? {
            (self.decoder, self.has_content) = (Some(GzDecoder::new(rest)), false);
        } else if is_bgzf && self.has_content {
            // BGZF has thousands of members, so a cut can easily fall between two. That is why it always
            // ends with an empty one.
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(())
    }
}

/// Skips the padding that a tape or a disk image leaves. Returns whether anything follows.
fn skip_zeros(stream: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = stream.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => stream.consume(zeros),
        }
    }
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| !buffer.is_empty()) {
            match decoder.read(buffer)? {
                0 => self.next_member()?,
                count => {
                    self.has_content = true;
                    return Ok(count);
                }
            }
        }
        Ok(0)
    }
}
