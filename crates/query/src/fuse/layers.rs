//! What the header says of the layers, and the sections that follow from it.

use super::ranks;
use super::shape::{EdgeLayout, Shape};
use crate::error::{Error, check_field, impossible};
use crate::format::header::Header;
use crate::format::list::LISTED_BYTES;
use crate::format::plane;
use crate::format::sections::Extent;
use crate::kinds::Task;

/// Seven layers of the most keys have fewer cells.
const MAX_CELLS: u64 = 1 << 44;

/// Whether the value plane is stored in lines with [`ranks`].
#[inline(always)]
pub fn is_ranked(task: Task) -> bool {
    task == Task::PerfectHash { minimal: true }
}

/// Why a layout cannot do a task, if it cannot. A perfect hash has two bits to say which cell a key
/// owns, and a minimal one needs one of their four values to mark the cells that no key owns.
#[inline(always)]
pub fn objection(task: Task, layout: EdgeLayout) -> Option<&'static str> {
    match task {
        Task::Membership | Task::Retrieval => None,
        Task::PerfectHash { minimal: true } => {
            (layout.arity() != 3).then_some("a minimal perfect hash has arity 3")
        }
        Task::PerfectHash { minimal: false } => {
            (layout.arity() > 4).then_some("a perfect hash has arity 3 or 4")
        }
    }
}

/// The first two layers, and the totals of all layers.
#[derive(Clone, Copy)]
pub(crate) struct Layers {
    pub(super) first: Shape,
    pub(super) second: Option<Shape>,
    pub(super) count: usize,
    /// The cells of all layers, and then one for each listed signature, rounded up to eight.
    pub(super) cells: u64,
    pub(super) starts: u64,
    /// The number of signatures that every layer bumped.
    listed: u64,
}

impl Layers {
    #[inline(always)]
    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        let layout = EdgeLayout::with_span(header.layout as u32).ok_or(impossible!("layout"))?;
        check_field!("layout", objection(header.task(), layout).is_none());
        let (listed, words) = (header.parameters[0], header.layers());
        let shape = |word| Shape::decode(layout, word).ok_or(impossible!("layer"));
        let first = shape(words[0])?;
        let (mut cells, mut starts) = (first.cells(), first.starts());
        for &word in &words[1..] {
            let later = shape(word)?;
            cells += later.cells();
            starts += later.starts();
        }
        check_field!("key count", listed <= header.keys);
        cells += listed.next_multiple_of(8);
        check_field!("cell count", (header.keys..=MAX_CELLS).contains(&cells));
        let second = words.get(1).and_then(|&word| Shape::decode(layout, word));
        Ok(Self { first, second, count: words.len(), cells, starts, listed })
    }

    /// The sections are the values, the checks, the ranks of the groups of lines, the thresholds and the list.
    #[inline(always)]
    pub(crate) fn extent(&self, header: &Header) -> Extent {
        let [values, groups] = match is_ranked(header.task()) {
            true => ranks::lengths(self.cells),
            false => [plane::length(self.cells, header.value_bits), 0],
        };
        let checks = plane::length(self.cells, header.check_bits);
        Extent {
            lengths: [values, checks, groups, self.starts, self.listed * LISTED_BYTES as u64],
            slots: self.cells,
            layers: self.count as u32,
        }
    }
}
