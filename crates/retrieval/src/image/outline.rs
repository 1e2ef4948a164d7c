//! All that follows from a header: where the sections lie, and what [`Info`] reports.

use std::ops::Range;

use crate::constructions;
use crate::error::Error;
use crate::format::header::{HEADER_BYTES, Header, VERSION};
use crate::format::{labels, sections};
use crate::info::Info;
use crate::kinds::facts::Task;

pub(crate) struct Outline {
    /// Those of the construction, and then the two of the labels.
    pub(crate) sections: Vec<Range<u64>>,
    pub(crate) info: Info,
}

impl Outline {
    /// Fails if the construction finds its parameters impossible.
    pub(crate) fn of(header: &Header) -> Result<Self, Error> {
        let extent = constructions::extent(header)?;
        let label_count = if header.has_labels() { header.rows } else { 0 };
        let lengths =
            extent.sections.into_iter().chain(labels::lengths(label_count, header.label_bytes));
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
            Task::PerfectHash { minimal: true } => Some(header.keys),
            Task::PerfectHash { minimal: false } => Some(extent.slots),
        };
        let info = Info {
            kind: header.kind,
            key_type: header.key_type,
            keys: header.keys,
            bytes: end,
            bits,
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
