//! Taking back the bumped entries of a small layer, by Gaussian elimination.
//!
//! Peeling leaves the cells that are no pivot *free*. Each pivot is a sum of free cells, and so is
//! each edge that did not peel. That makes a small dense system, with one row for each such edge.
//! If it has a solution, nothing needs to be bumped. This is inactivation decoding, as Raptor codes
//! use it. Its time grows with the cube of the layer, so it is for small ones alone.

use std::ops::BitXor;

use super::equation::Cell;
use super::sweep::Sweep;

/// With more bumped entries than this, the layer is too crowded to have a solution.
const MOST_BUMPED: usize = 6000;

/// A part of a row: one bit for each of 256 free cells.
#[derive(Clone, Copy, Default)]
struct Strip([u64; 4]);

impl Strip {
    const BITS: usize = 256;
}

impl BitXor for Strip {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

/// Given the `cells` of a swept layer of one stretch, changes them so that no entry is bumped, or else
/// leaves all as it is.
pub(super) fn rescue<C: Cell, const K: usize, const PAIRED: bool>(
    sweep: &mut Sweep<C, K, PAIRED>,
    cells: &mut [C],
) {
    if !(1..=MOST_BUMPED).contains(&sweep.window.bumped.len()) {
        return;
    }
    let (shape, peeled) = (sweep.shape, Vec::from_iter(sweep.peeled()));
    let cells_of =
        |hash: u64| shape.edge::<K, PAIRED>(shape.place(hash).0, hash).map(|cell| cell as usize);

    // The order of the rows decides the solution, which must not depend on the order of the input.
    sweep.window.bumped.sort_unstable_by_key(|entry| (entry.hash, entry.spare));
    let edges = Vec::from_iter(sweep.window.bumped.iter().map(|entry| cells_of(entry.hash)));
    // A cell that is in no edge would be a column of zeros.
    let mut is_free = vec![false; cells.len()];
    let all_edges = peeled.iter().map(|(_, edge)| edge).chain(&edges);
    all_edges.flatten().for_each(|&cell| is_free[cell] = true);
    peeled.iter().for_each(|&(pivot, _)| is_free[pivot] = false);
    let free = Vec::from_iter((0..cells.len()).filter(|&cell| is_free[cell]));
    let words = free.len().max(1).next_multiple_of(Strip::BITS) / 64;
    let (mut rows, mut strips) =
        (vec![0; edges.len() * words], vec![Strip::default(); cells.len()]);
    for (index, free) in free.chunks(Strip::BITS).enumerate() {
        strips.fill(Strip::default());
        free.iter().enumerate().for_each(|(bit, &cell)| strips[cell].0[bit / 64] = 1 << (bit % 64));
        substitute(&peeled, &mut strips);
        for (row, edge) in rows.chunks_mut(words).zip(&edges) {
            row[4 * index..][..4].copy_from_slice(&sum(edge, &strips).0);
        }
    }

    // An error is what the cells of an edge still lack of its value. An entry that was peeled before
    // it was bumped has neither an error nor any bit in its row, so it does no harm.
    let errors =
        sweep.window.bumped.iter().zip(&edges).map(|(entry, edge)| sum(edge, cells) ^ entry.value);
    let Some(solution) = eliminate(&mut rows, words, errors.collect()) else { return };
    let mut changes = vec![C::default(); cells.len()];
    free.iter().zip(solution).for_each(|(&cell, change)| changes[cell] = change);
    substitute(&peeled, &mut changes);
    cells.iter_mut().zip(changes).for_each(|(cell, change)| *cell = *cell ^ change);
    sweep.thresholds.fill(0);
    sweep.window.bumped.clear();
}

#[inline(always)]
fn sum<T: Copy + Default + BitXor<Output = T>, const K: usize>(
    edge: &[usize; K],
    cells: &[T],
) -> T {
    edge.iter().fold(T::default(), |sum, &cell| sum ^ cells[cell])
}

/// Sets the pivots, which are zero, so that each of their edges sums to zero.
fn substitute<T: Copy + Default + BitXor<Output = T>, const K: usize>(
    peeled: &[(usize, [usize; K])],
    cells: &mut [T],
) {
    peeled.iter().for_each(|(pivot, edge)| cells[*pivot] = sum(edge, cells));
}

/// A value for each column such that each row of `words` words sums to its target, if there is one.
fn eliminate<C: Cell>(rows: &mut [u64], words: usize, mut targets: Vec<C>) -> Option<Vec<C>> {
    let lowest = |row: &[u64], from: usize| {
        (from..words)
            .find(|&word| row[word] != 0)
            .map(|word| 64 * word + row[word].trailing_zeros() as usize)
    };
    // For each column, the row whose lowest bit is in that column.
    let mut leaders = vec![None; 64 * words];
    for index in 0..targets.len() {
        let (earlier, row) = rows[..(index + 1) * words].split_at_mut(index * words);
        let mut column = lowest(row, 0);
        while let Some((word, leader)) =
            column.and_then(|column| Some((column / 64, leaders[column]?)))
        {
            let leading: &[u64] = &earlier[leader * words..][word..words];
            row[word..].iter_mut().zip(leading).for_each(|(own, other)| *own ^= other);
            targets[index] = targets[index] ^ targets[leader];
            column = lowest(row, word);
        }
        match column {
            Some(column) => leaders[column] = Some(index),
            None if targets[index] != C::default() => return None,
            None => {}
        }
    }
    let mut solution = vec![C::default(); leaders.len()];
    for (column, leader) in leaders.into_iter().enumerate().rev() {
        let Some(leader) = leader else { continue };
        let mut value = targets[leader];
        for (word, mut bits) in rows[leader * words..][..words].iter().copied().enumerate() {
            while bits != 0 {
                value = value ^ solution[64 * word + bits.trailing_zeros() as usize];
                bits &= bits - 1;
            }
        }
        solution[column] = value;
    }
    Some(solution)
}
