//! The sections of a file, and the way of a key through its layers.

use super::layers::{Layers, is_ranked};
use super::ranks::Ranks;
use super::shape::Shape;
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
    second: Option<Shape>,
    thresholds: &'a [u8],
    values: Plane<'a>,
    checks: Plane<'a>,
    factor: Factor,
    task: Task,
    /// Empty, except in a minimal perfect hash. There it takes the place of the value plane.
    ranks: Ranks<'a>,
    /// The header's word for each layer. So few keys get beyond the second that the others are decoded on the way.
    layers: &'a [[u8; 8]],
    list: &'a [u8],
}

/// Where a key that the first layer bumps ends up.
pub enum Found<'s> {
    /// In the layer of this shape, which has `before` cells before it, a multiple of eight.
    Kept { shape: &'s Shape, before: u64, start: u64 },
    /// Every layer bumps it. If it is in the set, it is listed, and has this one cell.
    Listed(Option<u64>),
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
        let has_thresholds = layers.starts <= thresholds.len() as u64;
        assert!(
            values.covers(layers.cells) && checks.covers(layers.cells) && has_thresholds,
            "a section is short"
        );
        Self {
            first: layers.first,
            second: layers.second,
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

    /// The check bits of a signature's edge must XOR to the lowest bits of this.
    #[inline(always)]
    pub fn fingerprint(&self, signature: Signature) -> u64 {
        signature.fingerprint(self.factor)
    }

    /// Follows a signature that the first layer bumps. Calls `work` with where it ends up, and what it has become there.
    #[inline(always)]
    pub fn follow<T>(
        &self,
        signature: Signature,
        work: impl FnOnce(Found<'_>, Signature) -> T,
    ) -> T {
        let (bumped, mut room);
        let second = self.second.as_ref().and_then(
            #[inline(always)]
            |shape| Some((shape, self.start_in(shape, self.first.starts(), signature.bumped())?)),
        );
        let found = match second {
            Some((shape, start)) => {
                bumped = signature.bumped();
                Found::Kept { shape, before: self.first.cells(), start }
            }
            None => {
                room = (self.first, signature);
                let (before, start) = self.walk(&mut room.0, &mut room.1);
                bumped = room.1;
                match start {
                    Some(start) => Found::Kept { shape: &room.0, before, start },
                    None => {
                        Found::Listed(list::find(self.list, bumped).map(|index| before + index))
                    }
                }
            }
        };
        work(found, bumped)
    }

    /// Moves a shape and a signature on from the first layer to the one that keeps the key. Returns the cells before
    /// that layer, and the key's start there. Without a start, every layer has bumped it.
    #[cold]
    #[inline(never)]
    fn walk(&self, shape: &mut Shape, signature: &mut Signature) -> (u64, Option<u64>) {
        let (mut cells, mut starts, mut words) = (0, 0, self.layers.get(1..).unwrap_or(&[]).iter());
        loop {
            *signature = signature.bumped();
            cells += shape.cells();
            starts += shape.starts();
            let decode = |&word| Shape::decode(shape.layout(), u64::from_le_bytes(word));
            let Some(next) = words.next().and_then(decode) else { return (cells, None) };
            *shape = next;
            if let Some(start) = self.start_in(shape, starts, *signature) {
                return (cells, Some(start));
            }
        }
    }

    /// The start of a signature in a layer that has `before` starts before it, unless the layer bumps it.
    #[inline(always)]
    fn start_in(&self, shape: &Shape, before: u64, signature: Signature) -> Option<u64> {
        let (start, priority) = shape.place(signature.hash);
        (priority >= *self.thresholds.get((before + start) as usize)?).then_some(start)
    }
}
