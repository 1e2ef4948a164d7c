//! What a construction must supply in order to be built.
//!
//! Every construction works in the same way. It sweeps over the keys of a *layer* in the order of their
//! hashes, and *bumps* those that it cannot place to a smaller layer. A layer is cut into *stretches*
//! of hashes, which are solved independently.
//!
//! These traits are called once for each stretch, never for a key, so they are used as trait objects.

use fusefn_query::format::header::Parameters;
use fusefn_query::format::list;

use crate::error::Error;
use crate::rows::batch::Row;
use crate::rows::feed::Feed;

/// One construction, set up for one file.
pub(crate) trait Construction: Send + Sync {
    /// The most layers of a file. The rows that the last of them bumps go to [`Joiner::finish`].
    fn most_layers(&self) -> usize;

    /// Whether both of two rows with equal signatures are bumped, at little cost, in a layer of `keys` keys. If
    /// not, repeats must be looked for in advance.
    fn bumps_repeats(&self, _keys: u64) -> bool {
        true
    }

    /// The logarithm of the number of stretches in a layer of `keys` keys. Stretch `i` has the hashes whose top bits are `i`.
    fn stretch_log(&self, keys: u64) -> u32;

    /// About how many bytes a solver and its result take, for a layer of `keys` keys in 2^`slice_log` slices.
    fn solver_memory(&self, keys: u64, slice_log: u32) -> u64;

    fn solver(&self) -> Box<dyn Solver>;

    fn joiner(&self) -> Box<dyn Joiner>;
}

/// Solves stretches on one thread, and keeps its buffers from one to the next.
pub(crate) trait Solver {
    /// Reads the slices of one stretch, and replaces the content of `solved`.
    ///
    /// The result must not depend on the order of the rows, on the slices, or on the processor.
    fn solve(&mut self, feed: &Feed<'_>, stretch: u64, solved: &mut Solved) -> Result<(), Error>;
}

#[derive(Default)]
pub(crate) struct Solved {
    pub(crate) part: Part,
    /// With the signatures that they have in this layer.
    pub(crate) bumped: Vec<Row>,
}

/// What a stretch adds to the file: strings of bytes that only the construction's joiner understands.
pub(crate) type Part = Vec<Vec<u8>>;

/// Appends bytes to the section with this number. The file is written while section 0 grows, and the
/// others wait, so that should be the largest.
pub(crate) type Append<'a> = &'a mut dyn FnMut(usize, &[u8]) -> Result<(), Error>;

/// Turns parts into the sections of the file.
pub(crate) trait Joiner: Send {
    /// Is given the stretches of each layer in order.
    fn join(&mut self, part: &Part, append: Append<'_>) -> Result<(), Error>;

    /// Stores the sorted rows that every layer bumped, and ends the sections. Only crafted keys leave
    /// any such rows.
    fn finish(&mut self, left: &[Row], append: Append<'_>) -> Result<Parameters, Error>;
}

/// The section that lists the signatures of these sorted rows.
pub(super) fn encode_list(rows: &[Row]) -> Vec<u8> {
    rows.iter().flat_map(|row| list::encode(row.0)).collect()
}
