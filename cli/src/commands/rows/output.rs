//! Standard output, which takes the rows of all files under one header, in the encoding of the first.

use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result, bail, ensure};
use retrieval::raw::quote;

use crate::commands::escaping::escape_if;
use crate::input::{Block, Form};
use crate::messages::is_control;

pub(super) struct Output {
    /// A block of the first file that had a header or a row.
    first: Option<Block>,
    is_terminal: bool,
}

/// A row without its line end, and that line end, which may be empty.
#[inline(always)]
pub(super) fn split_line_end<'t>(row: &'t [u8], form: Form<'_>) -> (&'t [u8], &'t [u8]) {
    let mut text = row.strip_suffix(b"\n").unwrap_or(row);
    while let [rest @ .., b'\r'] = text
        && !matches!(form, Form::Table(table) if table.dialect.exact)
    {
        text = rest;
    }
    row.split_at(text.len())
}

/// The line end to give a row that has none. It is the header's line end or, without a header, the first in the block.
pub(super) fn usual_line_end(block: &Block) -> &'static [u8] {
    let text = if block.manner().head.is_empty() { block.text() } else { &block.manner().head };
    match memchr::memchr2(b'\r', b'\n', text).map(|at| &text[at..]) {
        _ if matches!(block.form(), Form::JsonDocument) => b"\n",
        Some([b'\r', b'\n', ..]) => b"\r\n",
        Some([b'\r', ..]) if matches!(block.form(), Form::Table(table) if table.dialect.bare_cr) => {
            b"\r"
        }
        _ => b"\n",
    }
}

/// Appends a record of a JSON document as one line, without its end. No line break is within a string.
pub(super) fn json_line(record: &[u8], out: &mut Vec<u8>) {
    let lines = record.split(|byte| b"\r\n".contains(byte));
    lines.for_each(|line| out.extend_from_slice(line.trim_ascii()));
}

impl Output {
    pub(super) fn new() -> Self {
        Self { first: None, is_terminal: io::stdout().is_terminal() }
    }

    /// Comes before the rows of each block. Before the first of all, it writes the `header`.
    pub(super) fn start(
        &mut self,
        block: &Block,
        header: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<()> {
        let name = block.about().0;
        match (&self.first, block.form()) {
            _ if block.text().is_empty() && block.manner().head.is_empty() => {}
            (_, Form::JsonMembers) => bail!(
                "{name}: it is one JSON object, which has no rows to print: pipe in `jq -c 'to_entries[]'` of it"
            ),
            (Some(first), form) => ensure!(
                first.form().takes(form),
                "{name}: its format or its columns are not those of {}, so its rows cannot follow those: give it a run of its own",
                first.about().0
            ),
            (None, _) => {
                let header = header()?;
                self.first = Some(block.emptied());
                let has_mark = block.manner().has_mark && !self.is_terminal;
                self.write(if has_mark { "\u{FEFF}".as_bytes() } else { b"" })?;
                self.write(&header)?;
            }
        }
        Ok(())
    }

    pub(super) fn write(&mut self, text: &[u8]) -> Result<()> {
        let (manner, mut converted) = (self.first.as_ref().map(Block::manner), Vec::new());
        let encoding =
            manner.and_then(|manner| manner.encoding).filter(|&found| found != encoding_rs::UTF_8);
        let bytes = if self.is_terminal {
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                let (line, end) = line.split_at(
                    line.len()
                        - line.iter().rev().take_while(|byte| b"\r\n".contains(byte)).count(),
                );
                escape_if(line, |letter| is_control(letter) && letter != '\t', &mut converted);
                converted.extend(end.last().map(|_| b'\n'));
            }
            &converted
        } else if let Some(encoding) = encoding {
            let unfit = |text: &[u8]| {
                format!(
                    "{} cannot be written in {}, as the input is: convert that to UTF-8",
                    quote(text),
                    encoding.name()
                )
            };
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                let string = str::from_utf8(line).ok().with_context(|| unfit(line))?;
                if let Some(order) = manner.and_then(|manner| manner.utf16()) {
                    converted.extend(string.encode_utf16().flat_map(order));
                } else {
                    let (bytes, _, has_losses) = encoding.encode(string);
                    ensure!(!has_losses, unfit(line));
                    converted.extend_from_slice(&bytes);
                }
            }
            &converted
        } else {
            text
        };
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush()).context("standard output")
    }
}
