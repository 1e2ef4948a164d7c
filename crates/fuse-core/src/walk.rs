//! Placing one item by moving others, without looking ahead. It serves [`Hypergraph::orient`] and the
//! cuckoo map alike.
//!
//! [`Hypergraph::orient`]: crate::Hypergraph::orient

use crate::random::Random;

/// Cells of equal capacity, and items that may each be in a few of them.
pub trait CuckooTable {
    type Item;

    /// The cells that an item may be in: at least one.
    fn choices(&self, item: &Self::Item) -> impl ExactSizeIterator<Item = usize>;

    /// The number of items that fill a cell.
    fn capacity(&self) -> usize;

    fn has_room(&self, cell: usize) -> bool;

    /// Puts an item in a cell that has room.
    fn put(&mut self, cell: usize, item: Self::Item);

    /// The slot of a full cell whose item should be evicted. `None` leaves that to chance.
    fn victim(&self, _cell: usize) -> Option<usize> {
        None
    }

    /// Puts an item in one slot of a full cell, and returns the item that was there.
    fn exchange(&mut self, cell: usize, slot: usize, item: Self::Item) -> Self::Item;

    /// What [`set_label`](Self::set_label) last set, or as much of it as fits. A cell with room has a
    /// lower label than any that is full.
    fn label(&self, cell: usize) -> u32;

    fn set_label(&mut self, cell: usize, label: u32);
}

/// How a walk picks the next cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// The cell of least label. A full cell's label guesses how many moves away there is room.
    LocalSearch,
    /// A cell with room, or else any but the one that the item has just left.
    Random,
    /// Any cell, with room or not.
    Blind,
}

impl Walk {
    /// Places an item, and returns the number of moves. After `patience` moves it gives up, and
    /// returns the item that is then left over, which may be another.
    #[inline]
    pub fn place<T: CuckooTable>(
        self,
        table: &mut T,
        mut item: T::Item,
        random: &mut Random,
        patience: u64,
    ) -> Result<u64, T::Item> {
        let mut left = None;
        for moves in 1..=patience {
            let (cell, label) = match self {
                Self::LocalSearch => least_label(left, table, &item),
                Self::Random => {
                    let roomy = table.choices(&item).find(|&cell| table.has_room(cell));
                    (roomy.unwrap_or_else(|| any_but(left, table, &item, random)), 0)
                }
                Self::Blind => (any_but(None, table, &item, random), 0),
            };
            if table.has_room(cell) {
                table.put(cell, item);
                if label > 0 && !table.has_room(cell) {
                    table.set_label(cell, label);
                }
                return Ok(moves);
            }
            table.set_label(cell, label);
            let slot = table.victim(cell).unwrap_or_else(|| random.below(table.capacity()));
            item = table.exchange(cell, slot, item);
            left = Some(cell);
        }
        Err(item)
    }
}

/// A choice of least label, if possible not `left`, and one more than the least label of the others.
#[inline]
fn least_label<T: CuckooTable>(left: Option<usize>, table: &T, item: &T::Item) -> (usize, u32) {
    let mut labels = table.choices(item).map(|cell| (cell, table.label(cell)));
    let (mut best, mut second) = (labels.next().expect("an item has a choice"), u32::MAX);
    for choice in labels {
        second = second.min(choice.1.max(best.1));
        let better = choice.1 < best.1 || (choice.1 == best.1 && Some(best.0) == left);
        best = if better { choice } else { best };
    }
    (best.0, second.saturating_add(1))
}

/// A random choice that is not `left`, unless there is no other.
#[inline]
fn any_but<T: CuckooTable>(
    left: Option<usize>,
    table: &T,
    item: &T::Item,
    random: &mut Random,
) -> usize {
    let others = || table.choices(item).filter(|&cell| Some(cell) != left);
    others().nth(random.below(others().count())).or(left).expect("an item has a choice")
}
