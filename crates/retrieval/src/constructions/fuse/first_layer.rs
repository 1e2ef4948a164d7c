//! One key in the first layer, without bounds checks. Ninety-nine queries in a hundred end here.
//!
//! [`FirstLayer::new`] checks that the thresholds and the planes cover the layer. The start and the
//! edge of a hash are computed in this module, from that same layer, so they cannot lie outside it.

#![allow(unsafe_code)]

use fuse_core::for_layout;
use fuse_core::fuse::{EdgeLayout, Shape};

use crate::format::plane::{Plane, Width, for_width};

#[derive(Clone, Copy)]
pub(super) struct FirstLayer<'a> {
    shape: Shape,
    thresholds: &'a [u8],
    values: Reader<'a>,
    checks: Reader<'a>,
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    plane: Plane<'a>,
    /// The layout, if cells are bytes. Those reads are short enough to inline in the caller.
    of_bytes: Option<EdgeLayout>,
}

impl<'a> FirstLayer<'a> {
    /// # Panics
    /// Unless there is a threshold for each start of the layer, and both planes have its cells.
    pub(super) fn new(shape: Shape, thresholds: &'a [u8], planes: [Plane<'a>; 2]) -> Self {
        assert!(shape.starts() <= thresholds.len() as u64);
        let [values, checks] = planes.map(|plane| {
            assert!(shape.cells() <= plane.cells());
            Reader { plane, of_bytes: (plane.width() == Width::Byte).then_some(shape.layout()) }
        });
        Self { shape, thresholds, values, checks }
    }

    #[inline(always)]
    pub(super) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The thresholds of all layers.
    #[inline(always)]
    pub(super) fn thresholds(&self) -> &'a [u8] {
        self.thresholds
    }

    #[inline(always)]
    pub(super) fn values(&self) -> &Plane<'a> {
        &self.values.plane
    }

    #[inline(always)]
    pub(super) fn checks(&self) -> &Plane<'a> {
        &self.checks.plane
    }

    /// The edge of a hash, unless this layer bumps it.
    #[inline(always)]
    pub(super) fn edge(&self, hash: u64) -> Option<Edge<'_>> {
        let (start, priority) = self.shape.place(hash);
        // SAFETY: `place` gives one of the layer's starts, and `new` checked that each has a threshold.
        let threshold = unsafe { *self.thresholds.get_unchecked(start as usize) };
        (priority >= threshold).then_some(Edge { layer: self, start, hash })
    }
}

/// A hash, and its start in the layer.
#[derive(Clone, Copy)]
pub(super) struct Edge<'a> {
    layer: &'a FirstLayer<'a>,
    start: u64,
    hash: u64,
}

impl Edge<'_> {
    /// The XOR of its cells in the value plane.
    #[inline(always)]
    pub(super) fn value(self) -> u64 {
        self.xor(&self.layer.values)
    }

    /// The XOR of its cells in the check plane.
    #[inline(always)]
    pub(super) fn check(self) -> u64 {
        self.xor(&self.layer.checks)
    }

    /// Its cells, if the layout has three.
    #[inline(always)]
    pub(super) fn three_cells(self) -> [u64; 3] {
        self.layer.shape.edge::<3, false>(self.start, self.hash)
    }

    /// The cell whose position in the edge is its [`value`](Self::value).
    ///
    /// # Panics
    /// Unless the values have two bits and the arity is at most four, as in a perfect hash.
    #[inline(always)]
    pub(super) fn owned_cell(self) -> u64 {
        assert!(self.layer.values().width() == Width::Two);
        // SAFETY: each arm has the constants of its layout, and the width was just checked.
        unsafe {
            match self.layer.shape.layout() {
                EdgeLayout::Paired => self.owned_cell_as::<4, true>(),
                EdgeLayout::K4 => self.owned_cell_as::<4, false>(),
                EdgeLayout::K3 => self.owned_cell_as::<3, false>(),
                EdgeLayout::K5 | EdgeLayout::K6 | EdgeLayout::K7 => unreachable!(),
            }
        }
    }

    /// # Safety
    /// `K` and `PAIRED` are those of the layout, and the values have two bits.
    #[inline(always)]
    unsafe fn owned_cell_as<const K: usize, const PAIRED: bool>(self) -> u64 {
        let cells = self.layer.shape.edge::<K, PAIRED>(self.start, self.hash);
        // SAFETY: these are cells of the layer, and `new` checked that the plane has all of those.
        let position =
            unsafe { self.layer.values().xor_unchecked::<K, { Width::Two as u8 }>(cells) };
        cells[(position as usize).min(K - 1)]
    }

    /// `reader` is one of the layer's two.
    #[inline(always)]
    fn xor(self, reader: &Reader<'_>) -> u64 {
        const BYTE: u8 = Width::Byte as u8;
        let (Self { layer, start, hash }, plane) = (self, &reader.plane);
        // SAFETY: each arm has the constants of the layout. `new` set `of_bytes` only for that width.
        unsafe {
            match reader.of_bytes {
                Some(EdgeLayout::K3) => self.xor_as::<3, false, BYTE>(plane),
                Some(EdgeLayout::K4) => self.xor_as::<4, false, BYTE>(plane),
                Some(EdgeLayout::Paired) => self.xor_as::<4, true, BYTE>(plane),
                _ => {
                    for_layout!(layer.shape.layout(), K, PAIRED => Self::xor_of_any_width::<K, PAIRED>(layer, plane, start, hash))
                }
            }
        }
    }

    /// The fields of an edge come one by one, so that they stay in registers.
    ///
    /// # Safety
    /// They are those of an edge, and the rest is as for [`xor_as`](Self::xor_as).
    #[inline(never)]
    unsafe fn xor_of_any_width<const K: usize, const PAIRED: bool>(
        layer: &FirstLayer<'_>,
        plane: &Plane<'_>,
        start: u64,
        hash: u64,
    ) -> u64 {
        let edge = Edge { layer, start, hash };
        // SAFETY: the caller's promise, and `WIDTH` is the plane's.
        for_width!(plane.width(), WIDTH => unsafe { edge.xor_as::<K, PAIRED, WIDTH>(plane) })
    }

    /// # Safety
    /// `K` and `PAIRED` are those of the layout. The plane is one of the layer's two, of this `WIDTH`.
    #[inline(always)]
    unsafe fn xor_as<const K: usize, const PAIRED: bool, const WIDTH: u8>(
        self,
        plane: &Plane<'_>,
    ) -> u64 {
        // SAFETY: these are cells of the layer, and `new` checked that both planes have all of those.
        unsafe {
            plane.xor_unchecked::<K, WIDTH>(
                self.layer.shape.edge::<K, PAIRED>(self.start, self.hash),
            )
        }
    }
}
