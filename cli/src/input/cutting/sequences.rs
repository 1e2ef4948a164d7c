//! Cutting FASTA and FASTQ into blocks of bases, with a line feed after each record.
//!
//! A chromosome takes many blocks. Each starts with the last K - 1 bases of the one before, so that every k-mer
//! is in just one.

use std::io::{self, BufRead, BufReader};

use anyhow::{Context, Result, bail, ensure};
use noodles_fasta::record::Definition;
use retrieval::raw::BATCH_ROWS;

use super::content::{Content, Cut};
use crate::input::source::stream::Stream;

#[derive(Clone, Copy)]
pub enum Flavour {
    Fasta,
    Fastq,
}

pub struct SequenceCutter {
    stream: BufReader<Stream>,
    flavour: Flavour,
    /// K - 1.
    overlap: usize,
    /// The number of the latest record, from 1, and whether more of its bases may come.
    record: u64,
    is_open: bool,
    /// The bases that the next block starts with.
    carried: Vec<u8>,
    /// The latest FASTQ record, and how many of its bases are in blocks.
    read: (noodles_fastq::Record, usize),
}

impl SequenceCutter {
    pub fn new(stream: Stream, flavour: Flavour, length: u32) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            flavour,
            overlap: length as usize - 1,
            record: 0,
            is_open: false,
            carried: Vec::new(),
            read: Default::default(),
        }
    }

    /// Reads as far as the bases of the next record. Returns false at the end.
    fn open_record(&mut self) -> Result<bool> {
        loop {
            match self.stream.fill_buf()?.first() {
                None => return Ok(false),
                Some(byte) if byte.is_ascii_whitespace() => self.stream.consume(1),
                Some(_) => break,
            }
        }
        match self.flavour {
            Flavour::Fasta => {
                let mut name = Definition::new("", None);
                let mut reader = noodles_fasta::io::Reader::new(&mut self.stream);
                reader.read_definition(&mut name).context("it is not FASTA")?;
                let rest = name.description().map_or(&[][..], |text| text.as_ref());
                ensure!(
                    !rest.contains(&b'\r'),
                    "its lines end in carriage returns alone: convert them with `tr '\\r' '\\n'`"
                );
            }
            Flavour::Fastq => {
                let (record, taken) = &mut self.read;
                match noodles_fastq::io::Reader::new(&mut self.stream).read_record(record) {
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        bail!("it is cut short")
                    }
                    outcome => outcome.context("it is not FASTQ, with four lines a record")?,
                };
                let (bases, scores) = (record.sequence().len(), record.quality_scores().len());
                ensure!(
                    bases == scores,
                    "it has {bases} bases but {scores} quality scores: is it cut short?"
                );
                *taken = 0;
            }
        }
        Ok(true)
    }

    /// Appends up to `most` more bases of the open record. Returns false if it has no more.
    fn take_bases(&mut self, most: usize, bases: &mut Vec<u8>) -> Result<bool> {
        let mut append = |available: &[u8]| {
            let some = &available[..available.len().min(most)];
            // Spaces at the end of a line must not part it from the next.
            match some.iter().fold(false, |any, &byte| any | (byte <= b' ')) {
                true => bases.extend(some.iter().filter(|byte| !byte.is_ascii_whitespace())),
                false => bases.extend_from_slice(some),
            }
            some.len()
        };
        let count = match self.flavour {
            Flavour::Fasta => {
                let mut reader = noodles_fasta::io::Reader::new(&mut self.stream);
                let mut lines = reader.sequence_reader();
                // Where a file lacked its last line end and another was joined to it, a name starts within a line.
                let line = lines.fill_buf()?;
                let count = append(&line[..memchr::memchr(b'>', line).unwrap_or(line.len())]);
                lines.consume(count);
                count
            }
            Flavour::Fastq => {
                let count = append(&self.read.0.sequence()[self.read.1..]);
                self.read.1 += count;
                count
            }
        };
        Ok(count > 0)
    }
}

impl Cut for SequenceCutter {
    fn cut(&mut self, content: &mut Content) -> Result<bool> {
        let (bases, wanted) = (&mut content.room, BATCH_ROWS + self.overlap);
        bases.clear();
        bases.append(&mut self.carried);
        content.first_line = self.record + u64::from(!self.is_open);
        while bases.len() < wanted {
            if self.is_open {
                let more = self.take_bases(wanted - bases.len(), bases);
                self.is_open = more.with_context(|| format!("record {}", self.record))?;
                bases.extend((!self.is_open).then_some(b'\n'));
            } else if self.open_record().with_context(|| format!("record {}", self.record + 1))? {
                (self.record, self.is_open) = (self.record + 1, true);
            } else {
                break;
            }
        }
        if self.is_open {
            let last = &bases[bases.len() - self.overlap..];
            self.carried.extend(&last[memchr::memrchr(b'\n', last).map_or(0, |at| at + 1)..]);
        }
        content.length = bases.len();
        Ok(content.length > 0)
    }
}
