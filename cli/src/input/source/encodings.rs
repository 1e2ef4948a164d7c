//! Text in other encodings, as UTF-8. Nothing is ever replaced, since that could merge two keys.

use std::io::{self, Read};

use anyhow::{Result, ensure};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::stream::{Peeked, Stream, read_some};
use crate::input::request::Request;

/// The text of a stream without its byte-order mark, and the encoding that it had. A mark overrules
/// `--encoding`. Without either, the bytes pass as they are.
pub fn text(peeked: Peeked, request: &Request<'_>) -> Result<(Stream, Option<&'static Encoding>)> {
    ensure!(
        !matches!(peeked.start[..], [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]),
        "it is UTF-32: pipe in `iconv -f utf-32 -t utf-8 FILE`"
    );
    let marked = Encoding::for_bom(&peeked.start);
    let encoding = match marked {
        Some((found, _)) => Some(found).filter(|&found| found != UTF_8),
        None => request.flags.encoding,
    };
    if let Some(order) = encoding
        .filter(|_| marked.is_none())
        .and_then(|encoding| [UTF_16LE, UTF_16BE].iter().position(|&each| each == encoding))
    {
        // A line feed in the other byte order is no character at all.
        let is_swapped = peeked.start.as_chunks().0.contains(&[[0, b'\n'], [b'\n', 0]][order]);
        ensure!(
            !is_swapped,
            "its bytes are in the other order: give --encoding {}",
            ["utf-16be", "utf-16le"][order]
        );
    }
    let origin = if marked.is_some() { ", by its byte-order mark" } else { "" };
    request.describe("encoding", format!("{}{origin}", encoding.unwrap_or(UTF_8).name()));
    let stream = peeked.into_stream(marked.map_or(0, |(_, length)| length));
    let Some(encoding) = encoding else { return Ok((stream, None)) };
    let (decoder, raw) = (encoding.new_decoder_without_bom_handling(), vec![0; 1 << 16]);
    let decoded = Decoded { stream, decoder, raw, text: io::Cursor::default(), state: State::Open };
    Ok((Box::new(decoded), Some(encoding)))
}

/// The error of text that does not decode.
#[derive(Debug, thiserror::Error)]
#[error("the text is not valid {0}")]
pub struct Malformed(&'static str);

enum State {
    Open,
    Ended,
    Malformed,
}

struct Decoded {
    stream: Stream,
    decoder: Decoder,
    raw: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
    /// What follows `text`. An error waits its turn, so that it is reported on the right line.
    state: State,
}

impl Decoded {
    fn refill(&mut self) -> io::Result<()> {
        let count = read_some(&mut self.stream, &mut self.raw)?;
        let room = self.decoder.max_utf8_buffer_length_without_replacement(count);
        self.text.set_position(0);
        let text = self.text.get_mut();
        text.resize(room.expect("a small buffer"), 0);
        let (outcome, _, written) =
            self.decoder.decode_to_utf8_without_replacement(&self.raw[..count], text, count == 0);
        text.truncate(written);
        self.state = match outcome {
            DecoderResult::InputEmpty if count > 0 => State::Open,
            DecoderResult::InputEmpty => State::Ended,
            _ => State::Malformed,
        };
        Ok(())
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.text.read(buffer)?, &self.state) {
                (0, State::Open) if !buffer.is_empty() => self.refill()?,
                (0, State::Malformed) => {
                    let problem = Malformed(self.decoder.encoding().name());
                    return Err(io::Error::new(io::ErrorKind::InvalidData, problem));
                }
                (count, _) => return Ok(count),
            }
        }
    }
}
