//! All that follows from a header: where the sections lie, and what [`Info`] reports.

use core::ops::Range;

use crate::error::{Error, impossible};
use crate::format::header::{HEADER_BYTES, Header};
use crate::format::layout::Family;
use crate::format::sections::{self, Extent, MOST_OWN};
use crate::format::trailer::Trailer;
use crate::format::{labels, records};
use crate::info::Info;
use crate::kinds::{Task, ValueSource};
use crate::{fuse, ribbon, seeds};

/// What a header says of the layers of its construction.
pub(crate) enum Layers {
    Fuse(fuse::layers::Layers),
    Seeds(seeds::layers::Layers),
    Ribbon(ribbon::sizes::Sizes),
}

impl Layers {
    #[inline(always)]
    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        Ok(match (header.layout.family(), header.task()) {
            (Family::Fuse, _) => Self::Fuse(fuse::layers::Layers::decode(header)?),
            (Family::Seeds, Task::PerfectHash { minimal }) => {
                Self::Seeds(seeds::layers::Layers::decode(header, minimal)?)
            }
            (Family::Ribbon, Task::Membership | Task::Retrieval) => {
                Self::Ribbon(ribbon::sizes::Sizes::decode(header)?)
            }
            (Family::Seeds | Family::Ribbon, _) => return Err(impossible!("layout")),
        })
    }

    #[inline(always)]
    pub(crate) fn extent(&self, header: &Header) -> Extent {
        match self {
            Self::Fuse(layers) => layers.extent(header),
            Self::Seeds(layers) => layers.extent(header),
            Self::Ribbon(sizes) => sizes.extent(header),
        }
    }
}

/// The places of the sections of a file.
pub(crate) struct Outline {
    /// The sections of the construction.
    pub(crate) own: [Range<u64>; MOST_OWN],
    /// The ends and the text of the labels, or the records and the slots of a map. Otherwise empty.
    pub(crate) legend: [Range<u64>; 2],
    /// The length of the file.
    pub(crate) bytes: u64,
    /// If the answers are numbered from zero, how many are possible.
    pub(crate) range: Option<u64>,
}

impl Outline {
    #[inline(always)]
    pub(crate) fn new(header: &Header, extent: &Extent) -> Self {
        let mut end = HEADER_BYTES as u64;
        let mut next = |length| {
            let section = sections::after(end, length);
            end = section.end;
            section
        };
        let records = next(header.extra_of(ValueSource::Records).unwrap_or(0));
        let [a, b, c, d, e] = extent.lengths;
        let own = [next(a), next(b), next(c), next(d), next(e)];
        let legend = match header.kind.facts().values {
            ValueSource::Labels => {
                let [ends, text] = labels::lengths(header.rows, header.extra);
                [next(ends), next(text)]
            }
            ValueSource::Records => [records, next(records::slot_bytes(header.keys, header.extra))],
            ValueSource::Nothing | ValueSource::Numbers(_) | ValueSource::Rows => [0..0, 0..0],
        };
        let range = match header.task() {
            Task::Membership => None,
            Task::Retrieval => header.kind.facts().values.numbered().map(|_| header.rows),
            Task::PerfectHash { minimal: true } => Some(header.keys),
            Task::PerfectHash { minimal: false } => Some(extent.slots),
        };
        Self { own, legend, bytes: end + u64::from(header.trailer_bytes), range }
    }
}

/// What a header and a trailer say. Fails if the construction's parameters are impossible.
#[inline]
pub fn describe(header: &Header, trailer: Trailer<'_>) -> Result<Info, Error> {
    let layers = Layers::decode(header)?;
    let extent = layers.extent(header);
    let entropy =
        if let Layers::Ribbon(sizes) = layers { sizes.entropy_bits(header) } else { None };
    let outline = Outline::new(header, &extent);
    let record_bytes = header.extra_of(ValueSource::Records);
    let (bits, check_bits) = match header.task() {
        // To its user, the check bits of a filter are simply its bits.
        Task::Membership => (header.check_bits, 0),
        _ if header.layout.family() == Family::Seeds => (0, header.check_bits),
        Task::Retrieval | Task::PerfectHash { .. } => (header.value_bits, header.check_bits),
    };
    Ok(Info {
        kind: header.kind,
        key_type: header.key_type,
        kmer: header.kmer,
        keys: header.keys,
        bytes: outline.bytes,
        bits: record_bytes.map_or(bits, records::slot_bits),
        check_bits,
        range: outline.range.filter(|_| record_bytes.is_none()),
        layout: header.layout,
        layers: extent.layers,
        seed: header.seed,
        format_version: header.version().into(),
        checksum: header.checksum(),
        key_set: trailer.key_set(),
        entropy,
    })
}
