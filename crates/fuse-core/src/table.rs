//! The quick solver, for callers who have hashes and values and need no file.

use std::io;
use std::marker::PhantomData;
use std::ops::BitXor;

use fusefn_query::for_layout;

use crate::error::{Error, require};
use crate::fuse::{self, EdgeLayout, Ending, Entry, Plan, Shape, Slices, Solver};
use crate::random::{GOLDEN, stir, unstir};
use crate::workers::{Crew, run_in_order};
use crate::xor::Xor;

/// Cells, such that a few of them XOR to the value of each hash.
///
/// This is the solver of `fusefn-retrieval`. It draws the edge of each hash itself, in a fuse graph, and never holds
/// the whole graph. The few edges that do not peel are *bumped* to a smaller graph, so it succeeds for any hashes,
/// in linear time. With the feature `parallel`, a large table is solved on the current rayon pool.
///
/// ```
/// use fuse_core::FuseTable;
///
/// let hashes = Vec::from_iter(0..100_000u64);
/// let values = Vec::from_iter(hashes.iter().map(|&hash| [hash as u8; 32]));
/// let table = FuseTable::solve(4, &hashes, &values)?;
/// assert_eq!(table.get(7), [7; 32]);
/// assert!(table.cells().len() < 110_000);
/// assert_eq!(table.edge(7).fold(0, |sum, cell| sum ^ table.cells()[cell][0]), 7);
/// # Ok::<(), fuse_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FuseTable<T> {
    layers: Vec<Layer>,
    cells: Vec<T>,
}

#[derive(Clone, Debug)]
struct Layer {
    shape: Shape,
    first_cell: usize,
    thresholds: Vec<u8>,
}

impl<T> FuseTable<T> {
    /// Solves for `values[i]` at `hashes[i]`, with `arity` cells for each hash, from 3 to 7. For a large table, 3 takes
    /// about 1.10 cells a hash, 4 about 1.04, and 5 about 1.02.
    ///
    /// The hashes need not be random. One that comes twice counts once, and is an error if its values differ.
    pub fn solve<How: 'static>(arity: usize, hashes: &[u64], values: &[T]) -> Result<Self, Error>
    where
        T: Xor<How> + Copy + Send + Sync + 'static,
    {
        require((3..=7).contains(&arity), "the arity is from 3 to 7")?;
        require(hashes.len() == values.len(), "there must be one value for each hash")?;
        let layout = EdgeLayout::with_span(arity as u32).expect("an arity is a span");
        let mut table = Self { layers: Vec::new(), cells: Vec::new() };
        let entry = |hash, value| Entry { hash: next_hash(hash), spare: 0, value };
        let cells = values.iter().map(|&value| Cell(value, PhantomData));
        let entries = hashes.iter().zip(cells).map(|(&hash, cell)| entry(hash, cell));
        let mut bumped = table.add_layer(layout, entries);
        while !bumped.is_empty() {
            // Equal hashes have equal edges, which never peel. So every repeat is among the bumped.
            bumped.sort_unstable_by_key(|entry| entry.hash);
            bumped.dedup_by_key(|entry| (entry.hash, entry.value));
            if let Some(pair) = bumped.windows(2).find(|pair| { pair[0].hash } == { pair[1].hash })
            {
                let undo = |hash, _| unstir(hash).wrapping_sub(GOLDEN);
                return Err(Error::TwoValues {
                    hash: table.layers.iter().fold(pair[0].hash, undo),
                });
            }
            bumped = table.add_layer(layout, bumped.iter().map(|old| entry(old.hash, old.value)));
        }
        Ok(table)
    }

    /// Solves one more layer, and returns the entries that it bumps.
    fn add_layer<How: 'static>(
        &mut self,
        layout: EdgeLayout,
        entries: impl ExactSizeIterator<Item = Entry<Cell<T, How>>>,
    ) -> Vec<Entry<Cell<T, How>>>
    where
        T: Xor<How> + Copy + Send + Sync + 'static,
    {
        let count = entries.len() as u64;
        let usual = Plan::new(layout, 0, count);
        let slices = Slices::new(&usual, entries);
        let bumps_nothing = |plan: &Plan| {
            let mut solver = Solver::default();
            solver
                .solve::<fuse::Xor, _>(plan, 0, &slices)
                .is_ok_and(|solved| solved.bumped.is_empty())
        };
        let plan =
            Plan::attempts(layout, 0, count, Ending::Tight).find(bumps_nothing).unwrap_or(usual);

        let mut layer =
            Layer { shape: *plan.shape(), first_cell: self.cells.len(), thresholds: Vec::new() };
        let mut bumped = Vec::new();
        self.cells.reserve_exact(plan.shape().cells() as usize);
        let crew = match plan.stretches() {
            1 => Crew::ALONE,
            _ => Crew::of_current_pool(usize::MAX).unwrap_or(Crew::ALONE),
        };
        let outcome: io::Result<()> = run_in_order(
            plan.stretches(),
            crew,
            || (Solver::default(), Vec::new(), Vec::new(), Vec::new()),
            |(solver, cells, thresholds, left), stretch| {
                let Ok(solved) = solver.solve::<fuse::Xor, _>(&plan, stretch, &slices);
                cells.extend(solved.cells.iter().map(|cell| cell.0));
                thresholds.extend(solved.thresholds);
                left.extend(solved.bumped);
                Ok(())
            },
            |(_, cells, thresholds, left)| {
                self.cells.append(cells);
                layer.thresholds.append(thresholds);
                bumped.append(left);
                Ok(())
            },
        );
        outcome.expect("only threads of a crew's own can fail to start");
        self.layers.push(layer);
        bumped
    }

    /// The value of a hash. **Any hash that was not given gets an arbitrary value.**
    #[inline]
    pub fn get<How>(&self, hash: u64) -> T
    where
        T: Xor<How>,
    {
        self.edge(hash).fold(T::zero(), |sum, cell| sum.xor(&self.cells[cell]))
    }

    /// The cells that XOR to the value of a hash, as indexes into [`cells`](Self::cells). A hash that was not given
    /// may have none.
    #[inline]
    pub fn edge(&self, mut hash: u64) -> impl ExactSizeIterator<Item = usize> + use<T> {
        let (mut edge, mut arity) = ([0; 7], 0);
        for Layer { shape, first_cell, thresholds } in &self.layers {
            hash = next_hash(hash);
            let (start, priority) = shape.place(hash);
            if priority >= thresholds[start as usize] {
                arity = for_layout!(shape.layout(), K, PAIRED => {
                    let cells = shape.edge::<K, PAIRED>(start, hash);
                    edge[..K].copy_from_slice(&cells.map(|cell| first_cell + cell as usize));
                    K
                });
                break;
            }
        }
        edge.into_iter().take(arity)
    }

    /// All cells.
    pub fn cells(&self) -> &[T] {
        &self.cells
    }
}

/// The hash in the next layer. It is a bijection, so distinct hashes stay distinct.
#[inline(always)]
fn next_hash(hash: u64) -> u64 {
    stir(hash.wrapping_add(GOLDEN))
}

/// A value with the operators that the solver uses.
struct Cell<T, How>(T, PhantomData<fn() -> How>);

impl<T: Copy, How> Clone for Cell<T, How> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Copy, How> Copy for Cell<T, How> {}

impl<T: PartialEq, How> PartialEq for Cell<T, How> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Xor<How>, How> Default for Cell<T, How> {
    fn default() -> Self {
        Self(T::zero(), PhantomData)
    }
}

impl<T: Xor<How>, How> BitXor for Cell<T, How> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0.xor(&other.0), PhantomData)
    }
}
