//! What is to be solved: an entry for each key, and a rule that its cells must satisfy.

use std::ops::BitXor;

/// A key as the solver sees it.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Entry<C> {
    /// Decides the edge. Entries with equal hashes never peel, and are bumped.
    pub hash: u64,
    /// Carried along for the caller, who can use it to tell equal hashes apart in the next layer.
    pub spare: u32,
    /// What the [`Rule`] is to make the edge give.
    pub value: C,
}

/// What a cell holds while a stretch is being solved.
pub trait Cell: Copy + Default + PartialEq + BitXor<Output = Self> + Send + Sync + 'static {}

impl<C: Copy + Default + PartialEq + BitXor<Output = C> + Send + Sync + 'static> Cell for C {}

/// The equation that the cells of each edge must satisfy.
pub trait Rule<C>: Sync {
    /// Whether a settled pivot shows that a key owns it. If so, the pivot of a key that was peeled
    /// and then bumped is left unsettled.
    const MARKS_OWNER: bool = false;

    /// Whether the equation is the same whichever cell is the pivot, and linear over GF(2).
    const LINEAR: bool = false;

    /// The final content of the pivot, `cells[position]`, which so far is zero. The other cells are
    /// final.
    fn settle<const K: usize>(cells: [C; K], value: C, position: usize) -> C;
}

/// The cells of an edge XOR to the entry's value.
pub struct Xor;

impl<C: Cell> Rule<C> for Xor {
    const LINEAR: bool = true;

    #[inline(always)]
    fn settle<const K: usize>(cells: [C; K], value: C, _: usize) -> C {
        cells.into_iter().fold(value, C::bitxor)
    }
}
