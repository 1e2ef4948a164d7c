//! Choosing the layout of the edges.

use crate::error::Error;
use crate::format::layout::Layout;
use crate::kinds::facts::Task;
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
    match layout.and_then(|layout| objection(task, layout)) {
        Some(rule) => Err(Error::options(rule)),
        None => Ok(layout),
    }
}

/// Why a layout cannot do a task, if it cannot. A perfect hash has two bits to say which cell a key
/// owns, and a minimal one needs one of their four values to mark the cells that no key owns.
pub(super) fn objection(task: Task, layout: Layout) -> Option<&'static str> {
    match task {
        Task::Membership | Task::Retrieval => None,
        Task::PerfectHash { minimal: true } => {
            (layout.arity() != 3).then_some("a minimal perfect hash has arity 3")
        }
        Task::PerfectHash { minimal: false } => {
            (layout.arity() > 4).then_some("a perfect hash has arity 3 or 4")
        }
    }
}

/// The layout that a profile stands for. The compact one has ribbons instead.
pub(crate) fn usual(task: Task, profile: Profile, keys: u64, width: u32) -> Layout {
    let pairing_pays = width <= PAIRED_UP_TO_WIDTH && keys * u64::from(width) >= PAIRED_FROM_BITS;
    let wanted = match profile {
        Profile::Fast => Layout::K3,
        Profile::Balanced | Profile::Compact if pairing_pays => Layout::Paired,
        Profile::Balanced | Profile::Compact => Layout::K4,
    };
    let possible =
        [wanted, Layout::K4].into_iter().find(|&layout| objection(task, layout).is_none());
    possible.unwrap_or(Layout::K3)
}
