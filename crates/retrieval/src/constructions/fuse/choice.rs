//! Choosing the layout of the edges.

use fusefn_query::Layout;
use fusefn_query::fuse::layers::objection;
use fusefn_query::fuse::shape::EdgeLayout;
use fusefn_query::kinds::Task;

use crate::error::Error;
use crate::options::{Options, Profile};

/// The paired layout makes a file about 3% larger, and halves the cache misses of a query. That pays
/// where the file is too large for the second-level cache, and where a line holds 64 cells or more.
const PAIRED_FROM_BITS: u64 = 8 * (2 << 20);
const PAIRED_UP_TO_WIDTH: u32 = 8;

/// The layout that the options insist on, if they do. Fails if it cannot do the task.
pub(crate) fn forced(task: Task, options: &Options) -> Result<Option<Layout>, Error> {
    let layout = match options.arity {
        Some(arity) => {
            Error::require((3..=7).contains(&arity), "the arity is from 3 to 7")?;
            Some([Layout::K3, Layout::K4, Layout::K5, Layout::K6, Layout::K7][arity as usize - 3])
        }
        None => options.layout,
    };
    match layout.and_then(|layout| objection(task, edge_layout(layout))) {
        Some(rule) => Err(Error::options(rule)),
        None => Ok(layout),
    }
}

/// The id of a fuse layout is the number of segments that its edges span.
pub(super) fn edge_layout(layout: Layout) -> EdgeLayout {
    EdgeLayout::with_span(layout as u32).expect("a layout of fuse graphs")
}

/// The layout of a function or a filter under the fast or the balanced profile.
pub(crate) fn usual(profile: Profile, keys: u64, width: u32) -> Layout {
    let pairing_pays = width <= PAIRED_UP_TO_WIDTH && keys * u64::from(width) >= PAIRED_FROM_BITS;
    match profile {
        Profile::Fast => Layout::K3,
        _ if pairing_pays => Layout::Paired,
        _ => Layout::K4,
    }
}
