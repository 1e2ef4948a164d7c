//! Checking the bytes of a file against its header, and pointing into them.

use core::ops::Range;

use crate::error::Error;
use crate::format::header::Header;
use crate::format::labels::LabelList;
use crate::format::layout::Family;
use crate::format::records::RecordTable;
use crate::format::sections::{Extent, MOST_OWN};
use crate::keys::key_type::KeyType;
use crate::keys::signature::Signer;
use crate::kinds::{Kind, NumberType, ValueSource};
use crate::outline::Outline;
use crate::{fuse, ribbon, seeds};

/// The query of whichever construction a file has.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Construction<'a> {
    Fuse(fuse::query::Query<'a>),
    Seeds(seeds::query::Query<'a>),
    Ribbon(ribbon::query::Query<'a>),
}

/// What a file says of the meaning of its numbers.
#[derive(Clone, Copy)]
pub(crate) enum Legend<'a> {
    /// `least` is added to each number, in two's complement. It is zero unless the values are signed.
    Numbers {
        least: u64,
    },
    Labels(LabelList<'a>),
    Records(RecordTable<'a>),
}

/// A file that is ready for queries.
#[derive(Clone, Copy)]
pub struct Opened<'a> {
    pub bytes: &'a [u8],
    pub kind: Kind,
    pub key_type: KeyType,
    pub signer: Signer,
    /// The largest answer. A larger number is lowered to this, so no key and no damage gives one out of range.
    pub largest: u64,
    /// Whether a key can be found absent. If not, even a key that every layer bumps gets an answer.
    pub can_refuse: bool,
    pub construction: Construction<'a>,
    pub(crate) legend: Legend<'a>,
}

impl<'a> Opened<'a> {
    /// Takes constant time, and reads no cell.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let header = &Header::decode(bytes)?;
        match header.layout.family() {
            Family::Fuse => {
                let layers = fuse::layers::Layers::decode(header)?;
                Self::with(bytes, header, layers.extent(header), |sections| {
                    let graph = fuse::graph::Graph::new(header, &layers, bytes, sections);
                    Construction::Fuse(fuse::query::Query::new(graph, header.mixer))
                })
            }
            Family::Seeds => {
                let layers = seeds::layers::Layers::decode(header)?;
                Self::with(bytes, header, layers.extent(header), |sections| {
                    Construction::Seeds(seeds::query::Query::new(header, &layers, bytes, sections))
                })
            }
            Family::Ribbon => {
                let sizes = ribbon::sizes::Sizes::decode(header)?;
                Self::with(bytes, header, sizes.extent(header), |sections| {
                    Construction::Ribbon(ribbon::query::Query::new(header, &sizes, sections))
                })
            }
        }
    }

    /// Cuts the bytes into sections, and gives `construction` the sections that `extent` describes.
    #[inline(always)]
    fn with(
        bytes: &'a [u8],
        header: &Header,
        extent: Extent,
        construction: impl FnOnce([&'a [u8]; MOST_OWN]) -> Construction<'a>,
    ) -> Result<Self, Error> {
        let Outline { own: [a, b, c, d, e], legend: [first, second], bytes: stated, range } =
            Outline::new(header, &extent);
        if bytes.len() as u64 != stated {
            return Err(Error::WrongLength { found: bytes.len() as u64, stated });
        }
        if range.is_some_and(|range| usize::try_from(range).is_err()) {
            return Err(Error::TooManyKeys);
        }
        let cut = |at: Range<u64>| &bytes[at.start as usize..at.end as usize];
        let legend = match header.kind.facts().values {
            ValueSource::Labels => Legend::Labels(LabelList::new([cut(first), cut(second)])),
            ValueSource::Records => Legend::Records(RecordTable::new(cut(first), cut(second))),
            ValueSource::Numbers(NumberType::Signed) => Legend::Numbers { least: header.extra },
            ValueSource::Nothing | ValueSource::Numbers(_) | ValueSource::Rows => {
                Legend::Numbers { least: 0 }
            }
        };
        Ok(Self {
            bytes,
            kind: header.kind,
            key_type: header.key_type,
            signer: header.signer(),
            largest: range.map_or(u64::MAX, |range| range.saturating_sub(1)),
            can_refuse: header.check_bits > 0 || header.keys == 0,
            construction: construction([cut(a), cut(b), cut(c), cut(d), cut(e)]),
            legend,
        })
    }

    /// What is added to each number to give a signed value, and otherwise zero.
    #[inline(always)]
    pub fn least(&self) -> u64 {
        if let Legend::Numbers { least } = self.legend { least } else { 0 }
    }

    /// Empty unless the file has labels.
    #[inline(always)]
    pub fn labels(&self) -> &LabelList<'a> {
        if let Legend::Labels(labels) = &self.legend { labels } else { &LabelList::EMPTY }
    }

    /// Empty unless the file is a map.
    #[inline(always)]
    pub fn records(&self) -> &RecordTable<'a> {
        if let Legend::Records(records) = &self.legend { records } else { &RecordTable::EMPTY }
    }
}
