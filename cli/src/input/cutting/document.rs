//! Cutting a JSON document of any size into blocks of its elements or members.
//!
//! This only finds where each of those ends, and checks what lies between them. The threads that parse
//! the blocks check the rest.

use anyhow::{Result, bail, ensure};
use memchr::memchr2;
use retrieval::raw::quote;

use super::content::{Content, Cut, Span};
use crate::input::fields::text::BOM;
use crate::input::record::LONGEST_RECORD;
use crate::input::source::stream::{Stream, read_some};

/// The most arrays and objects that may lie within each other in a record.
pub const DEEPEST: usize = 128;

const BLOCK_BYTES: usize = 1 << 18;

/// What the records of a document are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// Whole values, one after another, as `jq .` prints them.
    Values,
    /// The elements of an array.
    Elements,
    /// The members of an object, each a name and a value.
    Members,
}

/// How far a record reaches.
pub struct Reach {
    /// `None` if the text ends first.
    pub length: Option<usize>,
    pub line_feeds: u64,
    pub depth: usize,
}

/// Measures the record that `text` starts with. One of the `Values` ends with its closing bracket, and the
/// others before the comma or bracket that follows them.
pub fn reach(text: &[u8], level: Level) -> Reach {
    let (mut found, mut at, mut depth) = (Reach { length: None, line_feeds: 0, depth: 0 }, 0, 0);
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'"' => loop {
                let Some(next) = text.get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) else {
                    return found;
                };
                at += next + 1;
                if text[at - 1] == b'"' {
                    break;
                }
                at += 1;
            },
            b'\n' => found.line_feeds += 1,
            b'[' | b'{' => {
                depth += 1;
                found.depth = found.depth.max(depth);
            }
            b',' | b']' | b'}' if depth == 0 => return Reach { length: Some(at - 1), ..found },
            b']' | b'}' if depth == 1 && level == Level::Values => {
                return Reach { length: Some(at), ..found };
            }
            b']' | b'}' => depth -= 1,
            _ => {}
        }
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    /// Several documents may follow each other.
    Document,
    FirstRecord,
    Comma,
    Record,
}

pub struct DocumentCutter {
    stream: Stream,
    level: Level,
    expecting: Expecting,
    /// Bytes that have been read but are in no block yet, and the line on which they start.
    pending: Vec<u8>,
    line: u64,
    ended: bool,
    /// The first block, if it has been looked at and not yet handed over.
    first: Option<Content>,
}

impl DocumentCutter {
    pub fn new(stream: Stream, level: Level) -> Self {
        Self {
            stream,
            level,
            expecting: Expecting::Document,
            pending: Vec::new(),
            line: 1,
            ended: false,
            first: None,
        }
    }

    /// The first block, which is still handed over later.
    pub fn peek(&mut self) -> Result<&Content> {
        let mut content = Content::default();
        self.cut(&mut content)?;
        Ok(self.first.insert(content))
    }

    /// Lists the whole records in `text`, and returns how many of its bytes are dealt with.
    fn scan(&mut self, text: &[u8], spans: &mut Vec<Span>) -> Result<usize> {
        let (open, close) = if self.level == Level::Members { (b'{', b'}') } else { (b'[', b']') };
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            let is_record = match (self.expecting, byte) {
                (_, b' ' | b'\t' | b'\r' | b'\n') => false,
                (Expecting::Document, _) if BOM.contains(&byte) => false,
                (Expecting::Document, b'{' | b'[') if self.level == Level::Values => true,
                (Expecting::Document, _) if byte == open => self.expect(Expecting::FirstRecord),
                (Expecting::FirstRecord | Expecting::Comma, _) if byte == close => {
                    self.expect(Expecting::Document)
                }
                (Expecting::Comma, b',') => self.expect(Expecting::Record),
                (Expecting::FirstRecord | Expecting::Record, _) if !b",]}".contains(&byte) => true,
                _ => bail!(
                    "line {}: it is not JSON: {} is out of place",
                    self.line,
                    quote(&text[at..text.len().min(at + 20)])
                ),
            };
            if !is_record {
                (at, self.line) = (at + 1, self.line + u64::from(byte == b'\n'));
                continue;
            }
            let Reach { length, line_feeds, depth } = reach(&text[at..], self.level);
            ensure!(
                depth <= DEEPEST,
                "line {}: the JSON is nested deeper than the limit of {DEEPEST}",
                self.line
            );
            let Some(length) = length else { break };
            spans.push(Span { bytes: at..at + length, line: self.line });
            (at, self.line) = (at + length, self.line + line_feeds);
            if self.level != Level::Values {
                self.expecting = Expecting::Comma;
            }
        }
        Ok(at)
    }

    /// Moves on after a bracket or a comma, which is no record.
    fn expect(&mut self, next: Expecting) -> bool {
        self.expecting = next;
        false
    }
}

impl Cut for DocumentCutter {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        if let Some(first) = self.first.take() {
            *content = first;
            return Ok(!content.spans.is_empty());
        }
        loop {
            // What is pending is the start of a record, so reading as much again keeps the work linear.
            let (mut length, room) = (self.pending.len(), &mut content.room);
            ensure!(
                length <= LONGEST_RECORD,
                "line {}: the record is longer than the limit of 16 MiB; if it is a list of the real records, pipe in `jq -c '.NAME[]' FILE`",
                self.line
            );
            let wanted = (2 * length).clamp(BLOCK_BYTES, LONGEST_RECORD + 1);
            room.resize(room.len().max(wanted), 0);
            room[..length].copy_from_slice(&self.pending);
            while length < wanted && !self.ended {
                let count = read_some(&mut self.stream, &mut room[length..wanted])?;
                (length, self.ended) = (length + count, count == 0);
            }
            content.first_line = self.line;
            content.length = self.scan(&room[..length], &mut content.spans)?;
            self.pending = room[content.length..length].into();
            if !content.spans.is_empty() {
                return Ok(true);
            } else if self.ended {
                let is_whole = self.pending.is_empty() && self.expecting == Expecting::Document;
                ensure!(is_whole, "line {}: the JSON is truncated: it ends too soon", self.line);
                return Ok(false);
            }
        }
    }
}
