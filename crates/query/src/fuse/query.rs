//! One key in the first layer, without bounds checks. Ninety-nine queries in a hundred end here.
//!
//! A [`Graph`] has a threshold for each start, and planes that cover every cell. The start and the edge of a hash
//! are computed here from the graph's own shape, so they cannot lie outside it.

#![allow(unsafe_code)]

use super::graph::Graph;
use super::shape::EdgeLayout;
use crate::cpu::{Cpu, compiled_for};
use crate::for_layout;
use crate::format::plane::{Plane, Width};
use crate::keys::signature::{Mixer, Signature};
use crate::kinds::Task;

const BYTE: u8 = Width::Byte as u8;
const NARROW: u8 = Width::Narrow as u8;

/// A query that was compiled for one layout and one width. It must be given a graph that has them.
type Compiled<T> = unsafe fn(&Graph<'_>, Signature) -> T;

/// A graph, and the code that was chosen for it when it was opened.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    graph: Graph<'a>,
    value_form: Form,
    check_form: Form,
    number: Compiled<u64>,
    admits: Compiled<bool>,
}

/// How to read a plane with code that is inlined into the caller. It is a set of flags, since the compiler would turn
/// a choice among the variants of an enum into a jump through a table.
#[derive(Clone, Copy)]
struct Form(u8);

impl Form {
    /// The other flags mean something only if this one is set.
    const INLINED: u8 = 1;
    const BYTES: u8 = 2;
    const THREE: u8 = 4;
    const PAIRED: u8 = 8;

    /// Every file of the fast and balanced profiles has an inlined form, up to 57 bits.
    #[inline(always)]
    fn of(layout: EdgeLayout, plane: &Plane<'_>, mixer: Mixer) -> Self {
        let flag = |is_set: bool, flag: u8| u8::from(is_set) * flag;
        let is_usual = layout.arity() <= 4 && (1..=57).contains(&plane.bits());
        Self(
            flag(is_usual && mixer != Mixer::Mix, Self::INLINED)
                | flag(plane.width() == Width::Byte, Self::BYTES)
                | flag(layout == EdgeLayout::K3, Self::THREE)
                | flag(layout == EdgeLayout::Paired, Self::PAIRED),
        )
    }

    #[inline(always)]
    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

impl<'a> Query<'a> {
    #[inline(always)]
    pub(crate) fn new(graph: Graph<'a>, mixer: Mixer) -> Self {
        let layout = graph.first().layout();
        let number = match graph.task() {
            Task::Membership => |_: &Graph<'_>, _| 0,
            Task::Retrieval => compiled_value(layout, graph.values().width()),
            Task::PerfectHash { minimal: false } => compiled_owned_cell(layout),
            Task::PerfectHash { minimal: true } => compiled_rank(Cpu::best()),
        };
        Self {
            graph,
            value_form: Form::of(layout, graph.values(), mixer),
            check_form: Form::of(layout, graph.checks(), mixer),
            number,
            admits: compiled_admits(layout, graph.checks().width()),
        }
    }

    #[inline(always)]
    pub fn graph(&self) -> &Graph<'a> {
        &self.graph
    }

    /// The value or the perfect hash of a signature, or zero from a filter.
    #[inline(always)]
    pub(crate) fn number(&self, signature: Signature) -> u64 {
        // SAFETY: `new` chose the function for this graph.
        unsafe { (self.number)(&self.graph, signature) }
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        // SAFETY: `new` chose the function for this graph.
        unsafe { (self.admits)(&self.graph, signature) }
    }

    /// The value of a key, without a call. `None` if the values have no inlined form.
    ///
    /// `sign` is called only if they have, and the file's mixer is then the usual one of its key type.
    #[inline(always)]
    pub(crate) fn value_inlined(&self, sign: impl FnOnce() -> Signature) -> Option<u64> {
        let (graph, form) = (&self.graph, self.value_form);
        if !form.has(Form::INLINED) {
            return None;
        }
        let signature = sign();
        // SAFETY: this is the form of that plane, and it is inlined.
        let value = unsafe { xor_inlined(graph, graph.values(), form, signature.hash) };
        Some(value.unwrap_or_else(|| graph.number(signature)))
    }

    /// As [`value_inlined`](Self::value_inlined), for [`admits`](Self::admits).
    #[inline(always)]
    pub(crate) fn admits_inlined(&self, sign: impl FnOnce() -> Signature) -> Option<bool> {
        let (graph, form) = (&self.graph, self.check_form);
        if !form.has(Form::INLINED) {
            return None;
        }
        let signature = sign();
        // SAFETY: this is the form of that plane, and it is inlined.
        Some(match unsafe { xor_inlined(graph, graph.checks(), form, signature.hash) } {
            Some(bits) => bits == graph.check_of(signature),
            None => graph.admits(signature),
        })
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

/// The XOR of the cells of a hash.
///
/// # Safety
/// `start` must come from [`start_of`] for this graph and hash. `plane` must be one of the graph's, and readable as
/// `WIDTH`. `K` and `PAIRED` must match the graph's layout.
#[inline(always)]
unsafe fn xor<const K: usize, const PAIRED: bool, const WIDTH: u8>(
    graph: &Graph<'_>,
    plane: &Plane<'_>,
    start: u64,
    hash: u64,
) -> u64 {
    // SAFETY: the edge lies in the first layer, which both planes cover.
    unsafe { plane.xor_unchecked::<K, WIDTH>(graph.first().edge::<K, PAIRED>(start, hash)) }
}

/// The XOR of the cells of a hash, unless the first layer bumps it.
///
/// # Safety
/// `plane` must be one of the graph's, and `form` its inlined form.
#[inline(always)]
unsafe fn xor_inlined(graph: &Graph<'_>, plane: &Plane<'_>, form: Form, hash: u64) -> Option<u64> {
    let start = start_of(graph, hash)?;
    // SAFETY: the flags state the layout and the width.
    Some(unsafe {
        match (form.has(Form::BYTES), form.has(Form::THREE), form.has(Form::PAIRED)) {
            (true, true, _) => xor::<3, false, BYTE>(graph, plane, start, hash),
            (true, false, false) => xor::<4, false, BYTE>(graph, plane, start, hash),
            (true, false, true) => xor::<4, true, BYTE>(graph, plane, start, hash),
            (false, true, _) => xor::<3, false, NARROW>(graph, plane, start, hash),
            (false, false, false) => xor::<4, false, NARROW>(graph, plane, start, hash),
            (false, false, true) => xor::<4, true, NARROW>(graph, plane, start, hash),
        }
    })
}

#[inline(always)]
fn compiled_value(layout: EdgeLayout, width: Width) -> Compiled<u64> {
    /// # Safety
    /// The constants must match the graph's layout and its value plane.
    unsafe fn value<const K: usize, const PAIRED: bool, const WIDTH: u8>(
        graph: &Graph<'_>,
        signature: Signature,
    ) -> u64 {
        let Some(start) = start_of(graph, signature.hash) else { return graph.number(signature) };
        // SAFETY: the caller's promise.
        unsafe { xor::<K, PAIRED, WIDTH>(graph, graph.values(), start, signature.hash) }
    }

    for_layout!(layout, K, PAIRED => match width {
        Width::Byte => value::<K, PAIRED, BYTE>,
        Width::Word => value::<K, PAIRED, { Width::Word as u8 }>,
        Width::Wide => value::<K, PAIRED, { Width::Wide as u8 }>,
        _ => value::<K, PAIRED, NARROW>,
    })
}

#[inline(always)]
fn compiled_admits(layout: EdgeLayout, width: Width) -> Compiled<bool> {
    /// # Safety
    /// The constants must match the graph's layout and its check plane.
    unsafe fn admits<const K: usize, const PAIRED: bool, const WIDTH: u8>(
        graph: &Graph<'_>,
        signature: Signature,
    ) -> bool {
        let Some(start) = start_of(graph, signature.hash) else { return graph.admits(signature) };
        // SAFETY: the caller's promise.
        let bits = unsafe { xor::<K, PAIRED, WIDTH>(graph, graph.checks(), start, signature.hash) };
        bits == graph.check_of(signature)
    }

    // A header has at most 32 check bits, so they are narrow.
    for_layout!(layout, K, PAIRED => match width {
        Width::Byte => admits::<K, PAIRED, BYTE>,
        _ => admits::<K, PAIRED, NARROW>,
    })
}

/// The query of a perfect hash: the cells of an edge XOR to the position of the cell that the key owns.
#[inline(always)]
fn compiled_owned_cell(layout: EdgeLayout) -> Compiled<u64> {
    /// # Safety
    /// The constants must match the graph's layout, and its values must have two bits.
    unsafe fn owned_cell<const K: usize, const PAIRED: bool>(
        graph: &Graph<'_>,
        signature: Signature,
    ) -> u64 {
        let Some(start) = start_of(graph, signature.hash) else { return graph.number(signature) };
        let cells = graph.first().edge::<K, PAIRED>(start, signature.hash);
        // SAFETY: the edge lies in the first layer, which the plane covers. The caller promises the width.
        let position = unsafe { graph.values().xor_unchecked::<K, { Width::Two as u8 }>(cells) };
        cells[(position as usize).min(K - 1)]
    }

    // The header of a perfect hash has two value bits.
    match layout {
        EdgeLayout::K3 => owned_cell::<3, false>,
        EdgeLayout::K4 => owned_cell::<4, false>,
        EdgeLayout::Paired => owned_cell::<4, true>,
        EdgeLayout::K5 | EdgeLayout::K6 | EdgeLayout::K7 => |graph, key| graph.number(key),
    }
}

/// The query of a minimal perfect hash, which gains by the processor's instruction for counting bits.
#[inline(always)]
fn compiled_rank(cpu: Cpu) -> fn(&Graph<'_>, Signature) -> u64 {
    #[inline(always)]
    fn rank(_: Cpu, graph: &Graph<'_>, signature: Signature) -> u64 {
        let Some(start) = start_of(graph, signature.hash) else { return graph.number(signature) };
        graph.ranks().rank_of(graph.first().edge::<3, false>(start, signature.hash))
    }

    compiled_for!(cpu, |graph, signature| rank(cpu, graph, signature))
}
