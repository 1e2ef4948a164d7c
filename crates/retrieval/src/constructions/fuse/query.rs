//! One key at a time.
//!
//! A key that the first layer keeps is answered in a straight line. A bumped one takes the plain loop
//! over the layers, which every quicker path is tested against.

use fuse_core::for_layout;

use super::first_layer::FirstLayer;
use super::parameters::{Layers, is_ranked};
use super::ranks::Ranks;
use crate::constructions::list;
use crate::error::Error;
use crate::format::header::Header;
use crate::format::plane::Plane;
use crate::keys::signature::{Factor, Signature};
use crate::kinds::facts::Task;
use crate::sys::cpu::Cpu;

#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(super) first: FirstLayer<'a>,
    /// Empty, except in a minimal perfect hash. There it takes the place of the value plane.
    pub(super) ranks: Ranks<'a>,
    pub(super) cpu: Cpu,
    pub(super) task: Task,
    pub(super) factor: Factor,
    layers: Layers,
    list: &'a [u8],
}

/// Where a signature ends up.
pub(super) struct Found {
    /// The signature in that layer.
    pub(super) signature: Signature,
    cells: [u64; 7],
    arity: usize,
}

impl Found {
    fn new<const K: usize>(signature: Signature, first_cell: u64, edge: [u64; K]) -> Self {
        let cells = std::array::from_fn(|i| edge.get(i).map_or(0, |cell| first_cell + cell));
        Self { signature, cells, arity: K }
    }

    pub(super) fn cells(&self) -> &[u64] {
        &self.cells[..self.arity]
    }
}

impl<'a> Query<'a> {
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        let &[values, checks, groups, thresholds, list] = sections else {
            unreachable!("the extent has five sections")
        };
        let (layers, task) = (Layers::decode(header)?, header.task());
        let (value_bits, lines) =
            if is_ranked(task) { (0, values) } else { (header.value_bits, &[][..]) };
        let planes = [(values, value_bits), (checks, header.check_bits)]
            .map(|(bytes, bits)| Plane::new(bytes, bits, layers.cells()));
        Ok(Self {
            first: FirstLayer::new(layers.shapes()[0], thresholds, planes),
            ranks: Ranks::new(lines, groups),
            cpu: Cpu::best(),
            task,
            factor: header.factor,
            layers,
            list,
        })
    }

    #[inline(always)]
    pub(crate) fn number(&self, task: Task, signature: Signature) -> u64 {
        let Some(edge) = self.first.edge(signature.hash) else {
            return self.number_plainly(signature);
        };
        match task {
            Task::Membership => 0,
            Task::Retrieval => edge.value(),
            Task::PerfectHash { minimal: false } => edge.owned_cell(),
            Task::PerfectHash { minimal: true } => {
                self.ranks.rank_of_edge(self.cpu, edge.three_cells())
            }
        }
    }

    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        let Some(edge) = self.first.edge(signature.hash) else {
            return self.admits_plainly(signature);
        };
        let mask = self.first.checks().mask();
        mask == 0 || edge.check() == signature.fingerprint(self.factor) & mask
    }

    /// Follows a signature until it is not bumped. `None` proves that its key is outside the set.
    pub(super) fn find(&self, mut signature: Signature) -> Option<Found> {
        let (mut first_cell, mut first_start) = (0, 0);
        for shape in self.layers.shapes() {
            let (start, priority) = shape.place(signature.hash);
            if priority >= self.first.thresholds()[(first_start + start) as usize] {
                return Some(for_layout!(shape.layout(), K, PAIRED => {
                    Found::new(signature, first_cell, shape.edge::<K, PAIRED>(start, signature.hash))
                }));
            }
            signature = signature.bumped();
            first_cell += shape.cells();
            first_start += shape.starts();
        }
        Some(Found::new(signature, first_cell, [list::find(self.list, signature)?]))
    }

    /// [`number`](Self::number) for any signature, without shortcuts.
    #[cold]
    #[inline(never)]
    pub(super) fn number_plainly(&self, signature: Signature) -> u64 {
        let Some(found) = self.find(signature) else { return 0 };
        let (cells, values) = (found.cells(), self.first.values());
        match self.task {
            Task::Membership => 0,
            Task::Retrieval => values.xor_any(cells),
            Task::PerfectHash { minimal: false } => {
                cells[(values.xor_any(cells) as usize).min(cells.len() - 1)]
            }
            Task::PerfectHash { minimal: true } => self.ranks.rank_of(self.cpu, cells),
        }
    }

    /// [`admits`](Self::admits) for any signature, without shortcuts.
    #[cold]
    #[inline(never)]
    pub(super) fn admits_plainly(&self, signature: Signature) -> bool {
        let checks = self.first.checks();
        let matches = |found: Found| {
            checks.xor_any(found.cells())
                == found.signature.fingerprint(self.factor) & checks.mask()
        };
        self.find(signature).is_some_and(matches)
    }
}
