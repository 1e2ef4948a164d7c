//! Checking the bytes of a file against its header, and pointing into them.

use core::ops::Range;

use crate::error::Error;
use crate::format::header::Header;
use crate::format::labels::LabelList;
use crate::format::records::RecordTable;
use crate::keys::key_type::KeyType;
use crate::keys::signature::Signer;
use crate::kinds::{Kind, Marker, NumberType, ValueSource};
use crate::outline::{Layers, Outline};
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
        Self::open(bytes, None)
    }

    /// As [`new`](Self::new), for one kind. A program that opens only this kind has no code for the others.
    #[inline(never)]
    pub(crate) fn of_kind<T: Marker>(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::open(bytes, Some(T::KIND))
    }

    #[inline(always)]
    fn open(bytes: &'a [u8], wanted: Option<Kind>) -> Result<Self, Error> {
        let header = &Header::decode_as(bytes, wanted)?;
        let layers = Layers::decode(header)?;
        let Outline { own: [a, b, c, d, e], legend: [first, second], bytes: stated, range } =
            Outline::new(header, &layers.extent(header));
        if bytes.len() as u64 != stated {
            return Err(Error::WrongLength { found: bytes.len() as u64, stated });
        }
        if range.is_some_and(|range| usize::try_from(range).is_err()) {
            return Err(Error::TooManyKeys);
        }
        let cut = |at: Range<u64>| bytes.get(at.start as usize..at.end as usize).unwrap_or(&[]);
        let legend = match header.kind.facts().values {
            ValueSource::Labels => Legend::Labels(LabelList::new([cut(first), cut(second)])),
            ValueSource::Records => Legend::Records(RecordTable::new(cut(first), cut(second))),
            ValueSource::Numbers(NumberType::Signed) => Legend::Numbers { least: header.extra },
            ValueSource::Nothing | ValueSource::Numbers(_) | ValueSource::Rows => {
                Legend::Numbers { least: 0 }
            }
        };
        let sections = [cut(a), cut(b), cut(c), cut(d), cut(e)];
        let construction = match &layers {
            Layers::Fuse(layers) => {
                let graph = fuse::graph::Graph::new(header, layers, bytes, sections);
                Construction::Fuse(fuse::query::Query::new(graph, header.signer().mixer()))
            }
            Layers::Seeds(layers) => {
                Construction::Seeds(seeds::query::Query::new(header, layers, bytes, sections))
            }
            Layers::Ribbon(sizes) => {
                Construction::Ribbon(ribbon::query::Query::new(header, sizes, sections))
            }
        };
        Ok(Self {
            bytes,
            kind: header.kind,
            key_type: header.key_type,
            signer: header.signer(),
            largest: range.map_or(u64::MAX, |range| range.saturating_sub(1)),
            can_refuse: header.check_bits > 0 || header.keys == 0,
            construction,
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
