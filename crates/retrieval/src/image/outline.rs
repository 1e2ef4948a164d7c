//! All that follows from a header: where the sections lie, and what [`Info`] reports.

use std::ops::Range;

use crate::constructions;
use crate::error::Error;
use crate::format::header::{HEADER_BYTES, Header, VERSION};
use crate::format::{labels, records, sections};
use crate::info::Info;
use crate::kinds::facts::{Task, ValueSource};

pub(crate) struct Outline {
    /// A map's records, those of the construction, the two of the labels, and a map's slots.
    pub(crate) sections: Vec<Range<u64>>,
    pub(crate) info: Info,
}

impl Outline {
    /// Fails if the construction finds its parameters impossible.
    pub(crate) fn of(header: &Header) -> Result<Self, Error> {
        let extent = constructions::extent(header)?;
        let label_bytes = header.extra_of(ValueSource::Labels);
        let record_bytes = header.extra_of(ValueSource::Records);
        let lengths = [record_bytes.unwrap_or(0)]
            .into_iter()
            .chain(extent.sections)
            .chain(label_bytes.map_or([0; 2], |bytes| labels::lengths(header.rows, bytes)))
            .chain([record_bytes.map_or(0, |bytes| records::slot_bytes(header.keys, bytes))]);
        let mut end = HEADER_BYTES as u64;
        let sections = Vec::from_iter(lengths.map(|length| {
            let section = sections::after(end, length);
            end = section.end;
            section
        }));

        let (bits, check_bits) = match header.task() {
            // To its user, the check bits of a filter are simply its bits.
            Task::Membership => (header.check_bits, 0),
            Task::Retrieval | Task::PerfectHash { .. } => (header.value_bits, header.check_bits),
        };
        let range = match header.task() {
            Task::Membership => None,
            Task::Retrieval => header.kind.facts().values.numbered().map(|_| header.rows),
            Task::PerfectHash { minimal: true } => record_bytes.is_none().then_some(header.keys),
            Task::PerfectHash { minimal: false } => Some(extent.slots),
        };
        let info = Info {
            kind: header.kind,
            key_type: header.key_type,
            kmer: header.kmer,
            keys: header.keys,
            bytes: end,
            bits: record_bytes.map_or(bits, records::slot_bits),
            check_bits,
            range,
            layout: header.layout,
            layers: extent.layers,
            seed: header.seed,
            format_version: VERSION.into(),
            entropy: extent.entropy.map(f64::to_bits),
        };
        Ok(Self { sections, info })
    }
}
