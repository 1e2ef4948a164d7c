//! FASTA and FASTQ, of which each k-mer is a key.

use anyhow::{Error, Result, ensure};
use retrieval::raw::Kmer;

use crate::input::cutting::sequences::Flavour;
use crate::input::fields::records::Records;
use crate::input::record::{Key, Record, Value};
use crate::input::request::Request;
use crate::input::source::stream::Peeked;

const RNA: &str = "is a base of RNA, and each k-mer that has it is skipped (`seqkit seq --rna2dna` converts the file)";

/// Which of the two a file is, if k-mers are wanted and it is either.
pub fn sniff(text: &mut Peeked, request: &Request<'_>) -> Result<Option<Flavour>> {
    if request.schema.kmer == 0 {
        return Ok(None);
    }
    while text.start.trim_ascii().is_empty() && text.start.len() < 1 << 16 && text.read_more()? {}
    let (flavour, name) = match text.start.trim_ascii_start().first() {
        Some(b'>') => (Flavour::Fasta, "FASTA"),
        Some(b'@') => (Flavour::Fastq, "FASTQ"),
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
    Ok(Some(flavour))
}

#[inline(never)]
pub fn parse(
    bases: &[u8],
    records: &mut Records<'_, impl FnMut(Record<'_>)>,
) -> Result<(), String> {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', bases).chain([bases.len()]) {
        let sequence = &bases[start..end];
        if let Some(at) = memchr::memchr2(b'U', b'u', sequence) {
            records.doubt(RNA, "the letter", &sequence[at..=at]);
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
