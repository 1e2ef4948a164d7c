//! FASTA and FASTQ, of which each k-mer is a key.

use anyhow::{Error, Result, ensure};
use retrieval::raw::{Kmer, quote};

use crate::input::cutting::content::Content;
use crate::input::fields::records::Records;
use crate::input::record::{Gap, Key, Record, Value};
use crate::input::request::Request;
use crate::input::source::stream::Peeked;

/// Whether a file is FASTQ and not FASTA, if k-mers are wanted and it is either.
pub fn sniff(text: &mut Peeked, request: &Request<'_>) -> Result<Option<bool>> {
    if request.schema.kmer == 0 {
        return Ok(None);
    }
    while text.start.trim_ascii().is_empty() && text.start.len() < 1 << 16 && text.read_more()? {}
    let (is_fastq, name) = match text.start.trim_ascii_start().first() {
        Some(b'>' | b';') => (false, "FASTA"),
        Some(b'@') => (true, "FASTQ"),
        _ => return Ok(None),
    };
    ensure!(
        !request.schema.has_values(),
        "it is {name}, which has no values: give a table of k-mers and values, or build a filter or a perfect hash"
    );
    let flags = request.flags;
    let unusable =
        flags.for_delimited_text().or(flags.for_lines()).or(flags.key().map(|_| "--key"));
    request.refuse(unusable, name).map_err(Error::msg)?;
    request.describe(
        "format",
        format!("{name}, where each run of {} bases is a key", request.schema.kmer),
    );
    Ok(Some(is_fastq))
}

#[inline(never)]
pub fn parse(
    content: &Content,
    records: &mut Records<'_, impl FnMut(Record<'_>)>,
) -> Result<(), String> {
    let (bases, mut spans, mut start) = (content.bytes(), content.spans.iter(), 0);
    for end in memchr::memchr_iter(b'\n', bases).chain([bases.len()]) {
        let sequence = &bases[start..end];
        check_letters(sequence)?;
        // A record is a row even if it has no k-mer.
        if let Some(span) = spans.next() {
            records.locate(span.bytes.clone(), 1);
            records.gap(Gap::Piece);
        }
        Kmer::each(
            sequence,
            records.schema.kmer,
            #[inline(always)]
            |kmer| records.ready(Key::Kmer(kmer), Value::None),
        );
        (start, records.line) = (end + 1, records.line + 1);
    }
    Ok(())
}

/// Fails for a protein, of which a few k-mers would be taken and the rest dropped.
fn check_letters(sequence: &[u8]) -> Result<(), String> {
    let start = &sequence[..sequence.len().min(60)];
    let is_other = |letter: &&u8| {
        letter.is_ascii_alphabetic() && !b"ACGTNX".contains(&letter.to_ascii_uppercase())
    };
    // The first test spares an ordinary read the count.
    let is_foreign =
        start.iter().any(|letter| matches!(letter | 0x20, b'e' | b'f' | b'i' | b'l' | b'p' | b'q'))
            && 2 * start.iter().filter(is_other).count() > start.len();
    if is_foreign {
        Err(format!("most letters of {} are no bases: --kmer is for DNA and RNA", quote(start)))
    } else {
        Ok(())
    }
}
