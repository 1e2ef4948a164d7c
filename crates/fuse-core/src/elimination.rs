//! Solving the equations that peeling had to set aside.
//!
//! Peeling leaves the cells that are no pivot *free*. Each pivot is a sum of free cells, and so is each edge that was
//! set aside. That makes a small dense system, with one row for each such edge. This is inactivation decoding, as
//! Raptor codes use it. Its time grows with the cube of the number of rows.

use crate::xor::{Xor, sum};

/// A part of a row: one bit for each of 256 free cells.
type Strip = [u64; 4];
const STRIP_BITS: usize = 256;

/// Changes `cells` so that the edges `aside` XOR to their values too. Returns false, and changes nothing, if they cannot.
///
/// `peeled` has the pivot and the cells of every other edge, the last peeled first. `cells` already satisfies these edges.
pub(crate) fn settle<T: Xor<How>, How, E: AsRef<[u32]>>(
    peeled: &[(u32, E)],
    aside: &[(E, T)],
    cells: &mut [T],
) -> bool {
    // A cell that is in no edge would be a column of zeros.
    let mut is_free = vec![false; cells.len()];
    let edges = peeled.iter().map(|(_, edge)| edge).chain(aside.iter().map(|(edge, _)| edge));
    edges.flat_map(E::as_ref).for_each(|&cell| is_free[cell as usize] = true);
    peeled.iter().for_each(|&(pivot, _)| is_free[pivot as usize] = false);
    let free = Vec::from_iter((0..cells.len()).filter(|&cell| is_free[cell]));

    let words = free.len().max(1).next_multiple_of(STRIP_BITS) / 64;
    let mut rows = vec![0; aside.len() * words];
    let mut strips = vec![Strip::default(); cells.len()];
    for (index, free) in free.chunks(STRIP_BITS).enumerate() {
        strips.fill(Strip::default());
        free.iter().enumerate().for_each(|(bit, &cell)| strips[cell][bit / 64] = 1 << (bit % 64));
        substitute(peeled, &mut strips);
        for (row, (edge, _)) in rows.chunks_mut(words).zip(aside) {
            row[4 * index..][..4].copy_from_slice(&sum(Strip::default(), edge.as_ref(), &strips));
        }
    }

    // The target of a row is what the cells of its edge still lack of its value.
    let targets = aside.iter().map(|(edge, value)| sum(value.clone(), edge.as_ref(), cells));
    let Some(solution) = eliminate(&mut rows, words, targets.collect()) else { return false };
    let mut changes = vec![T::zero(); cells.len()];
    free.iter().zip(solution).for_each(|(&cell, change)| changes[cell] = change);
    substitute(peeled, &mut changes);
    cells.iter_mut().zip(changes).for_each(|(cell, change)| *cell = change.xor(cell));
    true
}

/// Sets the pivots, which are zero, so that each of their edges sums to zero.
fn substitute<T: Xor<How>, How>(peeled: &[(u32, impl AsRef<[u32]>)], cells: &mut [T]) {
    for (pivot, edge) in peeled {
        cells[*pivot as usize] = sum(T::zero(), edge.as_ref(), cells);
    }
}

/// Gaussian elimination: a value for each column, such that the columns of each row XOR to its target. A row is
/// `words` words of bits. `None` if the rows contradict each other.
fn eliminate<T: Xor<How>, How>(
    rows: &mut [u64],
    words: usize,
    mut targets: Vec<T>,
) -> Option<Vec<T>> {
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
            targets[index] = targets[index].clone().xor(&targets[leader]);
            column = lowest(row, word);
        }
        match column {
            Some(column) => leaders[column] = Some(index),
            None if targets[index] != T::zero() => return None,
            None => {}
        }
    }
    let mut solution = vec![T::zero(); leaders.len()];
    for (column, leader) in leaders.into_iter().enumerate().rev() {
        let Some(leader) = leader else { continue };
        let mut value = targets[leader].clone();
        for (word, mut bits) in rows[leader * words..][..words].iter().copied().enumerate() {
            while bits != 0 {
                value = value.xor(&solution[64 * word + bits.trailing_zeros() as usize]);
                bits &= bits - 1;
            }
        }
        solution[column] = value;
    }
    Some(solution)
}
