//! What the header says of the layers, and the sections that follow from it.

use fuse_core::fuse::{EdgeLayout, Shape};

use super::choice::objection;
use crate::constructions::list::LISTED_BYTES;
use crate::constructions::seam::Extent;
use crate::error::Error;
use crate::format::header::{Header, Parameters};
use crate::format::layout::Layout;
use crate::format::plane;
use crate::kinds::facts::Task;
use crate::sys::bytes::{u32_at, u64_at};

pub(super) const MAX_LAYERS: usize = 7;
/// Seven layers of the most keys have fewer.
const MAX_CELLS: u64 = 1 << 44;

/// The value plane of a minimal perfect hash is cut into cache lines. Each half of a line is 31
/// bytes of two-bit cells and one byte of a count. The count is of the owned cells between the
/// start of the line's group and the middle of the line.
pub(super) mod ranked {
    pub(crate) const LINE_BYTES: usize = 64;
    pub(crate) const HALF_CELL_BYTES: usize = 31;
    pub(crate) const LINE_CELLS: u64 = 8 * HALF_CELL_BYTES as u64;
    /// Few enough that a count fits in 16 bits.
    pub(crate) const GROUP_LINES: u64 = 256;
}

/// Whether the value plane is in [`ranked`] lines.
pub(super) fn is_ranked(task: Task) -> bool {
    task == Task::PerfectHash { minimal: true }
}

/// The id of a fuse layout is the number of segments that its edges span.
pub(super) fn edge_layout(layout: Layout) -> EdgeLayout {
    EdgeLayout::with_span(layout as u32).expect("a layout of fuse graphs")
}

/// A layer as the header has it.
pub(super) fn encode_layer(shape: &Shape) -> [u8; 8] {
    let ([a, b, c, d], [e, f]) =
        ((shape.starts() as u32).to_le_bytes(), shape.seed().to_le_bytes());
    [a, b, c, d, shape.segment_log() as u8, shape.line_log() as u8, e, f]
}

/// `layers` has each of them, [encoded](encode_layer).
pub(super) fn encode(listed: u64, layers: &[u8]) -> Parameters {
    let mut parameters = [0; 64];
    parameters[..8].copy_from_slice(&listed.to_le_bytes());
    parameters[8..][..layers.len()].copy_from_slice(layers);
    parameters
}

#[derive(Clone, Copy)]
pub(crate) struct Layers {
    /// The first `count` are in use.
    shapes: [Shape; MAX_LAYERS],
    count: usize,
    /// The number of signatures that every layer bumped.
    listed: u64,
}

impl Layers {
    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        let (listed, slots) = (u64_at(&header.parameters, 0), &header.parameters[8..]);
        let count = slots.iter().rposition(|&byte| byte != 0).map_or(1, |last| last / 8 + 1);
        let shape = |index: usize| {
            let slot = &slots[8 * index..];
            let seed = u16::from_le_bytes([slot[6], slot[7]]);
            Shape::new(edge_layout(header.layout), u32_at(slot, 0), slot[4], slot[5], seed)
                .ok_or_else(|| Error::impossible("layer"))
        };
        let mut layers = Self { shapes: [shape(0)?; MAX_LAYERS], count, listed };
        for index in 1..count {
            layers.shapes[index] = shape(index)?;
        }
        let suits_task = match header.task() {
            Task::Membership | Task::Retrieval => true,
            task @ Task::PerfectHash { .. } => {
                header.value_bits == 2 && objection(task, header.layout).is_none()
            }
        };
        Error::check_field("cell width", suits_task)?;
        Error::check_field("key count", listed <= header.keys && header.keys <= layers.cells())?;
        Error::check_field("cell count", layers.cells() <= MAX_CELLS)?;
        Ok(layers)
    }

    pub(super) fn shapes(&self) -> &[Shape] {
        &self.shapes[..self.count]
    }

    /// The cells of all layers, and then one for each listed signature, rounded up to eight.
    pub(super) fn cells(&self) -> u64 {
        self.shapes().iter().map(Shape::cells).sum::<u64>() + self.listed.next_multiple_of(8)
    }

    /// The sections are the values, the checks, the counts of the groups of ranked lines, the
    /// thresholds and the list.
    pub(crate) fn extent(&self, header: &Header) -> Extent {
        let cells = self.cells();
        let (values, groups) = if is_ranked(header.task()) {
            let lines = cells.div_ceil(ranked::LINE_CELLS);
            (lines * ranked::LINE_BYTES as u64, 8 * lines.div_ceil(ranked::GROUP_LINES))
        } else {
            (plane::length(cells, header.value_bits), 0)
        };
        let (checks, list) =
            (plane::length(cells, header.check_bits), self.listed * LISTED_BYTES as u64);
        let thresholds = self.shapes().iter().map(Shape::starts).sum();
        Extent {
            entropy: None,
            sections: vec![values, checks, groups, thresholds, list],
            slots: cells,
            layers: self.count as u32,
        }
    }
}
