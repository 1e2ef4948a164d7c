//! The sections of a file, and the plain query: a loop over the layers, with every read checked.
//!
//! It answers the keys that the first layer bumps. Every quicker path is tested against it.

use super::layers::{Layers, is_ranked};
use super::ranks::Ranks;
use super::shape::{EdgeLayout, Shape};
use crate::format::header::{Header, layer_words};
use crate::format::list;
use crate::format::plane::Plane;
use crate::format::sections::MOST_OWN;
use crate::keys::signature::{Factor, Signature};
use crate::kinds::Task;

/// Both planes cover the cells of all layers, and each start has a threshold. Unsafe code relies on that.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    first: Shape,
    thresholds: &'a [u8],
    values: Plane<'a>,
    checks: Plane<'a>,
    factor: Factor,
    task: Task,
    /// Empty, except in a minimal perfect hash. There it takes the place of the value plane.
    ranks: Ranks<'a>,
    /// The header's word for each layer.
    layers: &'a [[u8; 8]],
    list: &'a [u8],
}

/// Where a signature ends up.
pub struct Found {
    /// The signature in the layer that keeps it.
    pub signature: Signature,
    cells: [u64; 7],
    arity: usize,
}

impl Found {
    /// The key's edge, counted through all layers. A listed key has a single cell.
    #[inline(always)]
    pub fn cells(&self) -> &[u64] {
        &self.cells[..self.arity]
    }

    fn xor(&self, plane: &Plane<'_>) -> u64 {
        self.cells().iter().fold(0, |sum, &cell| sum ^ plane.get(cell))
    }
}

impl<'a> Graph<'a> {
    /// # Panics
    /// If a section is shorter than the extent of `layers` says.
    #[inline(always)]
    pub(crate) fn new(
        header: &Header,
        layers: &Layers,
        file: &'a [u8],
        [values, checks, groups, thresholds, list]: [&'a [u8]; MOST_OWN],
    ) -> Self {
        let task = header.task();
        let (value_bits, lines) =
            if is_ranked(task) { (0, values) } else { (header.value_bits, &[][..]) };
        let values = Plane::new(values, value_bits);
        let checks = Plane::new(checks, header.check_bits);
        assert!(values.covers(layers.cells) && checks.covers(layers.cells));
        assert!(layers.starts <= thresholds.len() as u64);
        Self {
            first: layers.first,
            thresholds,
            values,
            checks,
            factor: header.factor,
            task,
            ranks: Ranks::new(lines, groups),
            layers: layer_words(file, layers.count),
            list,
        }
    }

    /// The shape of the first layer.
    #[inline(always)]
    pub fn first(&self) -> &Shape {
        &self.first
    }

    /// The thresholds of all layers, from the first.
    #[inline(always)]
    pub fn thresholds(&self) -> &'a [u8] {
        self.thresholds
    }

    #[inline(always)]
    pub fn values(&self) -> &Plane<'a> {
        &self.values
    }

    #[inline(always)]
    pub fn checks(&self) -> &Plane<'a> {
        &self.checks
    }

    #[inline(always)]
    pub fn ranks(&self) -> &Ranks<'a> {
        &self.ranks
    }

    #[inline(always)]
    pub fn task(&self) -> Task {
        self.task
    }

    /// What the check bits of a signature's edge must XOR to.
    #[inline(always)]
    pub fn check_of(&self, signature: Signature) -> u64 {
        signature.fingerprint(self.factor) & self.checks.mask()
    }

    /// Follows a signature until a layer keeps it. `None` proves that its key is outside the set.
    #[inline(never)]
    pub fn find(&self, mut signature: Signature) -> Option<Found> {
        let (layout, mut shape) = (self.first.layout(), self.first);
        let (mut first_cell, mut first_start) = (0, 0);
        for next in 1.. {
            let (start, priority) = shape.place(signature.hash);
            if priority >= *self.thresholds.get((first_start + start) as usize)? {
                // An edge of fewer cells is the start of the longest one.
                let cells = match layout {
                    EdgeLayout::Paired => shape.edge::<7, true>(start, signature.hash),
                    _ => shape.edge::<7, false>(start, signature.hash),
                };
                let cells = cells.map(|cell| first_cell + cell);
                return Some(Found { signature, cells, arity: layout.arity() as usize });
            }
            signature = signature.bumped();
            first_cell += shape.cells();
            first_start += shape.starts();
            let Some(&word) = self.layers.get(next) else { break };
            shape = Shape::decode(layout, u64::from_le_bytes(word))?;
        }
        let cell = first_cell + list::find(self.list, signature)?;
        Some(Found { signature, cells: [cell; 7], arity: 1 })
    }

    /// The value or the perfect hash of a signature, or zero from a filter.
    #[cold]
    #[inline(never)]
    pub fn number(&self, signature: Signature) -> u64 {
        let Some(found) = self.find(signature) else { return 0 };
        let cells = found.cells();
        match self.task {
            Task::Membership => 0,
            Task::Retrieval => found.xor(&self.values),
            Task::PerfectHash { minimal: false } => {
                cells[(found.xor(&self.values) as usize).min(cells.len() - 1)]
            }
            // The one cell of a listed key stands for all three.
            Task::PerfectHash { minimal: true } => {
                self.ranks.rank_of([found.cells[0], found.cells[1], found.cells[2]])
            }
        }
    }

    /// False if the key is known to be outside the set.
    #[cold]
    #[inline(never)]
    pub fn admits(&self, signature: Signature) -> bool {
        let matches = |found: Found| found.xor(&self.checks) == self.check_of(found.signature);
        self.find(signature).is_some_and(matches)
    }
}
