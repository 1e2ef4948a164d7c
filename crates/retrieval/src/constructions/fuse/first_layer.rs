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

/// A plane, and the code that reads it, which was chosen for its width and the layout.
#[derive(Clone, Copy)]
struct Reader<'a> {
    plane: Plane<'a>,
    xor: unsafe fn(&FirstLayer<'_>, &Plane<'_>, u64, u64) -> u64,
}

impl<'a> FirstLayer<'a> {
    /// # Panics
    /// Unless there is a threshold for each start of the layer, and both planes have its cells.
    pub(super) fn new(shape: Shape, thresholds: &'a [u8], planes: [Plane<'a>; 2]) -> Self {
        assert!(shape.starts() <= thresholds.len() as u64);
        let [values, checks] = planes.map(|plane| {
            assert!(shape.cells() <= plane.cells());
            for_layout!(shape.layout(), K, PAIRED => for_width!(plane.width(), WIDTH => {
                Reader { plane, xor: xor_of::<K, PAIRED, WIDTH> }
            }))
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
        // SAFETY: `new` chose the function for this layout and plane.
        unsafe { (reader.xor)(self.layer, &reader.plane, self.start, self.hash) }
    }
}

/// The fields of an edge come one by one, so that they stay in registers.
///
/// # Safety
/// They are those of an [`Edge`]. `K` and `PAIRED` are those of the layout. The plane is one of the layer's
/// two, and can be read as this `WIDTH`.
#[inline(always)]
unsafe fn xor_of<const K: usize, const PAIRED: bool, const WIDTH: u8>(
    layer: &FirstLayer<'_>,
    plane: &Plane<'_>,
    start: u64,
    hash: u64,
) -> u64 {
    // SAFETY: these are cells of the layer, and `new` checked that both planes have all of those.
    unsafe { plane.xor_unchecked::<K, WIDTH>(layer.shape.edge::<K, PAIRED>(start, hash)) }
}

/// A first layer whose layout is known at compile time. Its main plane, which has the values or else the
/// check bits, has `BYTES` or else cells of any width up to 57 bits.
#[derive(Clone, Copy)]
pub(super) struct Known<'a, const K: usize, const PAIRED: bool, const BYTES: bool> {
    layer: FirstLayer<'a>,
    main: Plane<'a>,
}

impl<'a, const K: usize, const PAIRED: bool, const BYTES: bool> Known<'a, K, PAIRED, BYTES> {
    /// `None` unless the layer is such a one.
    pub(super) fn new(layer: &FirstLayer<'a>) -> Option<Self> {
        let main = *if layer.values().bits() > 0 { layer.values() } else { layer.checks() };
        let layout = layer.shape.layout();
        let is_it = layout.arity() as usize == K && (layout == EdgeLayout::Paired) == PAIRED;
        let fits = if BYTES { main.width() == Width::Byte } else { main.bits() <= 57 };
        (is_it && fits).then_some(Self { layer: *layer, main })
    }

    #[inline(always)]
    pub(super) fn mask(&self) -> u64 {
        if BYTES { 0xFF } else { self.main.mask() }
    }

    /// The XOR of the cells of a hash, unless this layer bumps it.
    #[inline(always)]
    pub(super) fn xor(&self, hash: u64) -> Option<u64> {
        let Edge { layer, start, hash } = self.layer.edge(hash)?;
        // SAFETY: `new` checked the layout and the width.
        Some(unsafe {
            match BYTES {
                true => xor_of::<K, PAIRED, { Width::Byte as u8 }>(layer, &self.main, start, hash),
                false => {
                    xor_of::<K, PAIRED, { Width::Narrow as u8 }>(layer, &self.main, start, hash)
                }
            }
        })
    }
}
