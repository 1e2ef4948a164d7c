//! Text in other encodings, as UTF-8. Nothing is ever replaced, since that could merge two keys.

use std::io::{self, Read};

use anyhow::{Result, bail};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::stream::{Peeked, Stream, read_some};
use crate::input::flags::Declared;
use crate::input::request::Request;

/// The text of a stream without its byte-order mark, and the encoding that it had. A mark overrules
/// `--encoding`. Without either, and unless it is plainly UTF-16, the bytes pass as they are.
pub fn text(peeked: Peeked, request: &Request<'_>) -> Result<(Stream, Option<&'static Encoding>)> {
    let start = &peeked.start[..];
    if is_utf32(start) {
        bail!("it is UTF-32: pipe it through `iconv -f utf-32 -t utf-8`");
    }
    let (encoding, mark) = match (Encoding::for_bom(start), request.flags.encoding) {
        (Some((found, mark)), declared) => {
            let agrees = |declared| {
                declared == Declared::Exactly(found)
                    || (declared == Declared::Utf16 && found != UTF_8)
            };
            if !declared.is_none_or(agrees) {
                request.note(&format!(
                    "its byte-order mark says {}, which overrules --encoding",
                    found.name()
                ));
            }
            (Some(found).filter(|&found| found != UTF_8), mark)
        }
        (None, Some(Declared::Exactly(declared))) => (Some(declared), 0),
        (None, Some(Declared::Utf16)) => {
            let guess = unmarked_utf16(start).unwrap_or_else(|| likelier_order(start));
            request.note(&format!("it has no byte-order mark, and is read as {} (--encoding utf-16le or utf-16be chooses)", guess.name()));
            (Some(guess), 0)
        }
        (None, None) => (unmarked_utf16(start), 0),
    };
    let name = encoding.map_or("UTF-8, or any bytes", Encoding::name);
    request.describe(
        "encoding",
        if mark > 0 {
            format!("{}, by its byte-order mark", encoding.unwrap_or(UTF_8).name())
        } else {
            name.into()
        },
    );
    let stream = peeked.into_stream(mark);
    let Some(encoding) = encoding else { return Ok((stream, None)) };
    let (decoder, raw) = (encoding.new_decoder_without_bom_handling(), vec![0; 1 << 16]);
    Ok((
        Box::new(Decoded { stream, decoder, raw, text: io::Cursor::default(), state: State::Open }),
        Some(encoding),
    ))
}

fn is_utf32(start: &[u8]) -> bool {
    let units = start.as_chunks::<4>().0;
    let is_latin =
        |low: usize| units.iter().all(|unit| (0..4).all(|at| (unit[at] != 0) == (at == low)));
    matches!(start, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..])
        || (units.len() > 3 && (is_latin(0) || is_latin(3)))
}

/// The byte order under which UTF-16 has more line feeds, or failing that more Latin letters.
fn likelier_order(start: &[u8]) -> &'static Encoding {
    let evidence = |low: usize| {
        let latin = || start.as_chunks::<2>().0.iter().filter(move |unit| unit[1 - low] == 0);
        (latin().filter(|unit| unit[low] == b'\n').count(), latin().count())
    };
    if evidence(1) > evidence(0) { UTF_16BE } else { UTF_16LE }
}

/// Recognises UTF-16 without a byte-order mark: either most of its letters are Latin, or each of its
/// line feeds has the zero byte beside it.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let units = start.as_chunks::<2>().0;
    let line_feeds = start.iter().filter(|&&byte| byte == b'\n').count();
    let count =
        |wanted: &dyn Fn([u8; 2]) -> bool| units.iter().filter(|&&unit| wanted(unit)).count();
    [(UTF_16LE, 0), (UTF_16BE, 1)].into_iter().find_map(|(encoding, low)| {
        let latin = count(&|unit| unit[1 - low] == 0 && unit[low] != 0);
        let whole = count(&|unit| unit[1 - low] == 0 && unit[low] == b'\n');
        // Binary data can have many zeros too, but they do not keep to the side of its line feeds.
        let plausible = 2 * whole > line_feeds || line_feeds == 0;
        let evident = 4 * latin > 3 * units.len() || (whole > 1 && whole == line_feeds);
        (plausible && evident && units.len() > 1 && !units.contains(&[0, 0])).then_some(encoding)
    })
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
