//! The distinct rows of a layer, as a solver reads them: one slice of hashes at a time.

use super::batch::{Batch, Row};
use super::census::Census;
use super::piece::PARTITION_LOG;
use super::renumbering::Renumbering;
use super::sieve::{Policy, Sieve};
use super::store::{Rows, Slice};
use crate::error::Error;

/// Takes the rows of a slice. It is compiled into the loops that read them.
pub(crate) trait Sink {
    fn take(&mut self, rows: impl Iterator<Item = Row>);
}

impl Sink for Vec<Row> {
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        self.extend(rows);
    }
}

/// Takes just the values.
impl Sink for Vec<u64> {
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        self.extend(rows.map(|row| row.1));
    }
}

/// Gives each row to a function.
pub(crate) struct Each<F>(pub(crate) F);

impl<F: FnMut(Row)> Sink for Each<F> {
    #[inline(always)]
    fn take(&mut self, rows: impl Iterator<Item = Row>) {
        rows.for_each(&mut self.0);
    }
}

/// Is told how many more keys have been read. An error stops the build.
pub(crate) type Tick<'a> = &'a (dyn Fn(u64) -> Result<(), Error> + Sync);

/// What is still to be done to the rows of the caller, which the first layer reads.
#[derive(Clone, Copy)]
pub(crate) struct Unsettled<'a> {
    /// Says where there are repeats.
    pub(crate) census: &'a Census,
    pub(crate) policy: Policy<'a>,
    pub(crate) renumbering: Renumbering<'a>,
}

/// The rows of one layer.
pub(crate) struct Feed<'a> {
    /// The number of distinct keys in the whole layer.
    pub(crate) keys: u64,
    /// There are 2^this slices: at least one for each stretch, and at most one for each 2^15 keys. It has
    /// no effect on the file.
    pub(crate) slice_log: u32,
    pub(crate) supply: Supply<'a>,
}

pub(crate) enum Supply<'a> {
    /// The whole layer, in a store.
    Stored { rows: &'a Rows, unsettled: Option<Unsettled<'a>>, tick: Tick<'a> },
    /// Some stretches, sorted and distinct.
    #[cfg(feature = "_spark")]
    Sorted(&'a [Row]),
}

impl<'a> Feed<'a> {
    /// All rows of a store as they are, repeats included, in 2^`slice_log` slices.
    pub(crate) fn of_stored(rows: &'a Rows, slice_log: u32, tick: Tick<'a>) -> Self {
        Self { keys: rows.count, slice_log, supply: Supply::Stored { rows, unsettled: None, tick } }
    }

    /// Gives the sink each key whose hash starts with the bits of `index`, in no set order.
    #[inline(always)]
    pub(crate) fn read(&self, index: u64, sink: &mut impl Sink) -> Result<(), Error> {
        let (slice, expected) = (Slice { index, log: self.slice_log }, self.keys >> self.slice_log);
        match self.supply {
            Supply::Stored { rows, unsettled, tick } => {
                read_stored(rows, unsettled, slice, expected, sink)?;
                tick(expected)
            }
            #[cfg(feature = "_spark")]
            Supply::Sorted(rows) => {
                let before = |index: u64| {
                    rows.partition_point(|row| row.0.hash.unbounded_shr(64 - slice.log) < index)
                };
                sink.take(rows[before(index)..before(index + 1)].iter().copied());
                Ok(())
            }
        }
    }

    /// The values of the keys in one of 2^`log` ranges of hashes. `log` must not be more than `slice_log`.
    pub(crate) fn values(&self, log: u32, range: u64) -> Result<Vec<u64>, Error> {
        let (expected, finer) = (self.keys >> log, self.slice_log - log);
        let mut values = Vec::with_capacity((expected + 6 * expected.isqrt()) as usize);
        (range << finer..(range + 1) << finer)
            .try_for_each(|index| self.read(index, &mut values))?;
        Ok(values)
    }

    /// All rows of a small layer, in an order that does not depend on the input's.
    pub(crate) fn sorted(&self) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::<Row>::new();
        (0..1 << self.slice_log).try_for_each(|index| self.read(index, &mut rows))?;
        rows.sort_unstable();
        Ok(rows)
    }
}

fn read_stored(
    rows: &Rows,
    unsettled: Option<Unsettled<'_>>,
    slice: Slice,
    expected: u64,
    sink: &mut impl Sink,
) -> Result<(), Error> {
    let renumbering = unsettled.map_or(Renumbering::Same, |unsettled| unsettled.renumbering);
    let is_same = matches!(renumbering, Renumbering::Same);
    let renumber = move |(signature, value): Row| (signature, renumbering.apply(value));
    if let Some(Unsettled { policy, .. }) = unsettled.filter(|each| each.census.has_repeats(slice))
    {
        let pass = |signature, value| sink.take([renumber((signature, value))].into_iter());
        return Sieve::default().sift(rows, slice, expected, policy, pass).map(drop);
    }
    if let Some(batches) = rows.batches() {
        for rows in batches.map(Batch::rows) {
            if slice.log == 0 && is_same {
                sink.take(rows);
            } else {
                sink.take(rows.filter(|row| slice.contains(row.0.hash)).map(renumber));
            }
        }
        return Ok(());
    }
    rows.scan(slice, &mut |piece| {
        if slice.log > PARTITION_LOG {
            sink.take(piece.rows().filter(|row| slice.contains(row.0.hash)).map(renumber));
        } else if is_same {
            // The usual case has a loop of its own, with nothing to test for each row.
            sink.take(piece.rows());
        } else {
            sink.take(piece.rows().map(renumber));
        }
    })
}
