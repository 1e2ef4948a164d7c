//! One key at a time, without bounds checks. Ninety-nine queries in a hundred end in the first layer.
//!
//! A [`Graph`] has a threshold for each start, and planes that cover every cell. The start and the edge of a hash
//! are computed from the graph's own shapes, so they cannot lie outside it.

#![allow(unsafe_code)]

use super::graph::{Found, Graph};
use super::shape::{EdgeLayout, Shape};
use crate::cpu::{Cpu, compiled_for};
use crate::for_layout;
use crate::format::plane::{Plane, Width};
use crate::keys::signature::{Mixer, Signature};
use crate::kinds::Task;

const BYTE: u8 = Width::Byte as u8;
const NARROW: u8 = Width::Narrow as u8;

/// [`xor`] as compiled for one layout and one width, with no further bits.
type Xor = unsafe fn(&Plane<'_>, &Shape, u64, u64) -> u64;

/// The query of a perfect hash, as compiled for one layout. It must be given a graph that has it.
type Number = unsafe fn(&Graph<'_>, Signature) -> u64;

/// A graph, and the code that was chosen for it when it was opened.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    graph: Graph<'a>,
    value_form: Form,
    check_form: Form,
    xor_values: Xor,
    xor_checks: Xor,
    perfect_hash: Number,
}

/// How to read a plane with code that is inlined into the caller, or zero for not at all. It is a set of flags, since
/// the compiler would turn a choice among the variants of an enum into a jump through a table.
#[derive(Clone, Copy)]
struct Form(u8);

impl Form {
    const THREE: u8 = 1;
    const FOUR: u8 = 2;
    const PAIRED: u8 = 4;
    const BYTES: u8 = 8;
    /// The form of the fast profile's usual files, which is tested first.
    const THREE_BYTES: u8 = 16;

    /// Every file of the fast and balanced profiles has an inlined form, up to 57 bits.
    #[inline(always)]
    fn of(layout: EdgeLayout, plane: &Plane<'_>, mixer: Mixer) -> Self {
        let bytes = if plane.width() == Width::Byte { Self::BYTES } else { 0 };
        Self(match layout {
            _ if mixer == Mixer::Mix || !(1..=57).contains(&plane.bits()) => 0,
            EdgeLayout::K3 if bytes != 0 => Self::THREE_BYTES,
            EdgeLayout::K3 => Self::THREE,
            EdgeLayout::K4 => Self::FOUR | bytes,
            EdgeLayout::Paired => Self::PAIRED | bytes,
            EdgeLayout::K5 | EdgeLayout::K6 | EdgeLayout::K7 => 0,
        })
    }

    #[inline(always)]
    fn is_inlined(self) -> bool {
        self.0 != 0
    }

    /// Calls [`xor`] with the constants of this form.
    ///
    /// # Safety
    /// This must be the inlined form of `plane`. Otherwise as for [`xor`].
    #[inline(always)]
    unsafe fn xor(self, plane: &Plane<'_>, shape: &Shape, start: u64, hash: u64, bits: u64) -> u64 {
        let has = |flag: u8| self.0 & flag != 0;
        // SAFETY: the flags state the layout and the width.
        unsafe {
            match (has(Self::THREE_BYTES), has(Self::THREE), has(Self::BYTES), has(Self::PAIRED)) {
                (true, ..) => xor::<3, false, BYTE>(plane, shape, start, hash, bits),
                (_, true, ..) => xor::<3, false, NARROW>(plane, shape, start, hash, bits),
                (.., true, false) => xor::<4, false, BYTE>(plane, shape, start, hash, bits),
                (.., true, true) => xor::<4, true, BYTE>(plane, shape, start, hash, bits),
                (.., false, false) => xor::<4, false, NARROW>(plane, shape, start, hash, bits),
                (.., false, true) => xor::<4, true, NARROW>(plane, shape, start, hash, bits),
            }
        }
    }
}

impl<'a> Query<'a> {
    #[inline(always)]
    pub(crate) fn new(graph: Graph<'a>, mixer: Mixer) -> Self {
        let layout = graph.first().layout();
        Self {
            graph,
            value_form: Form::of(layout, graph.values(), mixer),
            check_form: Form::of(layout, graph.checks(), mixer),
            xor_values: compiled_xor(layout, graph.values().width()),
            xor_checks: compiled_xor(layout, graph.checks().width()),
            perfect_hash: match graph.task() {
                Task::Membership | Task::Retrieval => |_, _| 0,
                Task::PerfectHash { minimal: false } => compiled_owned_cell(layout),
                Task::PerfectHash { minimal: true } => compiled_rank(Cpu::best()),
            },
        }
    }

    #[inline(always)]
    pub fn graph(&self) -> &Graph<'a> {
        &self.graph
    }

    /// The value or the perfect hash of a signature, or zero from a filter. `task` is the graph's.
    #[inline(always)]
    pub fn number(&self, task: Task, signature: Signature) -> u64 {
        let (graph, hash) = (&self.graph, signature.hash);
        if task != Task::Retrieval {
            // SAFETY: `new` chose the function for this graph.
            return unsafe { (self.perfect_hash)(graph, signature) };
        }
        let Some(start) = start_of(graph, hash) else { return self.value_of_bumped(signature) };
        // SAFETY: `new` chose the function for this plane, and the start is the first layer's.
        unsafe { (self.xor_values)(graph.values(), graph.first(), start, hash) }
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub fn admits(&self, signature: Signature) -> bool {
        let (graph, hash) = (&self.graph, signature.hash);
        let Some(start) = start_of(graph, hash) else { return self.admits_bumped(signature) };
        // SAFETY: as in `number`.
        let bits = unsafe { (self.xor_checks)(graph.checks(), graph.first(), start, hash) };
        bits == graph.fingerprint(signature) & graph.checks().mask()
    }

    /// The value of a key, without a call. `None` if the values have no inlined form.
    ///
    /// `sign` is called only if they have, and the file's mixer is then the usual one of its key type.
    #[inline(always)]
    pub(crate) fn value_inlined(&self, sign: impl FnOnce() -> Signature) -> Option<u64> {
        if !self.value_form.is_inlined() {
            return None;
        }
        let (graph, signature) = (&self.graph, sign());
        Some(match start_of(graph, signature.hash) {
            // SAFETY: this is the inlined form of that plane, and the start is the first layer's.
            Some(start) => unsafe {
                self.value_form.xor(graph.values(), graph.first(), start, signature.hash, 0)
            },
            None => self.value_of_bumped(signature),
        })
    }

    /// As [`value_inlined`](Self::value_inlined), for [`admits`](Self::admits).
    #[inline(always)]
    pub(crate) fn admits_inlined(&self, sign: impl FnOnce() -> Signature) -> Option<bool> {
        if !self.check_form.is_inlined() {
            return None;
        }
        let (graph, signature) = (&self.graph, sign());
        let Some(start) = start_of(graph, signature.hash) else {
            return Some(self.admits_bumped(signature));
        };
        let (hash, bits) = (signature.hash, graph.fingerprint(signature));
        // SAFETY: this is the inlined form of that plane, and the start is the first layer's.
        Some(unsafe { self.check_form.xor(graph.checks(), graph.first(), start, hash, bits) } == 0)
    }

    #[cold]
    #[inline(never)]
    fn value_of_bumped(&self, signature: Signature) -> u64 {
        // SAFETY: `new` chose the function for this plane.
        let read = unsafe { self.read_bumped(self.graph.values(), self.xor_values, signature) };
        read.0.unwrap_or(0)
    }

    #[cold]
    #[inline(never)]
    fn admits_bumped(&self, signature: Signature) -> bool {
        let plane = self.graph.checks();
        // SAFETY: `new` chose the function for this plane.
        let (bits, signature) = unsafe { self.read_bumped(plane, self.xor_checks, signature) };
        bits == Some(self.graph.fingerprint(signature) & plane.mask())
    }

    /// The XOR of the cells of a key that the first layer bumps, if it has any, and its last signature.
    ///
    /// # Safety
    /// `plane` must be one of the graph's, and `xor` compiled for it.
    #[inline(always)]
    unsafe fn read_bumped(
        &self,
        plane: &Plane<'_>,
        xor: Xor,
        signature: Signature,
    ) -> (Option<u64>, Signature) {
        self.graph.follow(
            signature,
            #[inline(always)]
            |found, signature| match found {
                Found::Kept { shape, before, start } => {
                    // SAFETY: the plane covers all layers, so the rest of it covers this one.
                    (
                        Some(unsafe { xor(&plane.skip(before), shape, start, signature.hash) }),
                        signature,
                    )
                }
                Found::Listed(cell) => (cell.map(|cell| plane.get(cell)), signature),
            },
        )
    }
}

/// The start of a hash in the first layer, unless that layer bumps it.
#[inline(always)]
fn start_of(graph: &Graph<'_>, hash: u64) -> Option<u64> {
    let (start, priority) = graph.first().place(hash);
    // SAFETY: `place` gives one of the layer's starts, and a graph has a threshold for each.
    let threshold = unsafe { *graph.thresholds().get_unchecked(start as usize) };
    (priority >= threshold).then_some(start)
}

/// The XOR of `bits` and the cells of a hash, cut to the width of a cell.
///
/// # Safety
/// `plane` must cover the cells of `shape`, and be readable as `WIDTH`. `start` must be one of the shape's, and `K`
/// and `PAIRED` match its layout.
#[inline(always)]
unsafe fn xor<const K: usize, const PAIRED: bool, const WIDTH: u8>(
    plane: &Plane<'_>,
    shape: &Shape,
    start: u64,
    hash: u64,
    mut bits: u64,
) -> u64 {
    let length = plane.bytes_of::<WIDTH>(shape.segment());
    let mut segment = plane.as_ptr().wrapping_add(start as usize * length);
    for (i, offset) in shape.offsets::<K, PAIRED>(hash).into_iter().enumerate() {
        // SAFETY: this is a cell of the shape.
        bits ^= unsafe { plane.read::<WIDTH>(segment, offset) };
        if !PAIRED || i % 2 == 1 {
            segment = segment.wrapping_add(length);
        }
    }
    plane.masked::<WIDTH>(bits)
}

#[inline(always)]
fn compiled_xor(layout: EdgeLayout, width: Width) -> Xor {
    /// # Safety
    /// As for [`xor`].
    unsafe fn compiled<const K: usize, const PAIRED: bool, const WIDTH: u8>(
        plane: &Plane<'_>,
        shape: &Shape,
        start: u64,
        hash: u64,
    ) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { xor::<K, PAIRED, WIDTH>(plane, shape, start, hash, 0) }
    }

    const fn widths<const K: usize, const PAIRED: bool>() -> [Xor; 4] {
        [
            compiled::<K, PAIRED, BYTE>,
            compiled::<K, PAIRED, { Width::Word as u8 }>,
            compiled::<K, PAIRED, { Width::Wide as u8 }>,
            compiled::<K, PAIRED, NARROW>,
        ]
    }

    let widths = for_layout!(layout, K, PAIRED => &const { widths::<K, PAIRED>() });
    widths[match width {
        Width::Byte => 0,
        Width::Word => 1,
        Width::Wide => 2,
        _ => 3,
    }]
}

/// The cells of a signature, counted through all layers. The one cell of a listed key stands for all of them.
#[inline(always)]
fn cells_of<const K: usize, const PAIRED: bool>(
    graph: &Graph<'_>,
    signature: Signature,
) -> Option<[u64; K]> {
    #[cold]
    #[inline(never)]
    fn of_bumped<const K: usize, const PAIRED: bool>(
        graph: &Graph<'_>,
        signature: Signature,
    ) -> Option<[u64; K]> {
        graph.follow(signature, |found, signature| match found {
            Found::Kept { shape, before, start } => {
                Some(shape.edge::<K, PAIRED>(start, signature.hash).map(|cell| before + cell))
            }
            Found::Listed(cell) => Some([cell?; K]),
        })
    }

    let Some(start) = start_of(graph, signature.hash) else {
        // Taking the array apart lets the usual case stay in registers.
        let cells = of_bumped::<K, PAIRED>(graph, signature)?;
        return Some(core::array::from_fn(|i| cells[i]));
    };
    Some(graph.first().edge::<K, PAIRED>(start, signature.hash))
}

/// The query of a perfect hash: the cells of an edge XOR to the position of the cell that the key owns.
#[inline(always)]
fn compiled_owned_cell(layout: EdgeLayout) -> Number {
    /// # Safety
    /// The constants must match the graph's layout, and its values must have two bits.
    unsafe fn owned_cell<const K: usize, const PAIRED: bool>(
        graph: &Graph<'_>,
        signature: Signature,
    ) -> u64 {
        let Some(cells) = cells_of::<K, PAIRED>(graph, signature) else { return 0 };
        // SAFETY: the plane covers the cells of the graph. The caller promises the width.
        let position = unsafe { graph.values().xor_unchecked::<K, { Width::Two as u8 }>(cells) };
        cells[(position as usize).min(K - 1)]
    }

    // The header of a perfect hash has two value bits, and an arity of 3 or 4.
    match layout {
        EdgeLayout::K3 => owned_cell::<3, false>,
        EdgeLayout::K4 => owned_cell::<4, false>,
        EdgeLayout::Paired => owned_cell::<4, true>,
        EdgeLayout::K5 | EdgeLayout::K6 | EdgeLayout::K7 => |_, _| 0,
    }
}

/// The query of a minimal perfect hash, which gains by the processor's instruction for counting bits.
#[inline(always)]
fn compiled_rank(cpu: Cpu) -> fn(&Graph<'_>, Signature) -> u64 {
    #[inline(always)]
    fn rank(_: Cpu, graph: &Graph<'_>, signature: Signature) -> u64 {
        let Some(cells) = cells_of::<3, false>(graph, signature) else { return 0 };
        graph.ranks().rank_of(cells)
    }

    compiled_for!(cpu, |graph, signature| rank(cpu, graph, signature))
}
