//! The constructions: the ways in which answers can be stored. This file says which is chosen, and builds it.
//!
//! A construction supplies a plan, the solving of one stretch, and its sections, by the traits of
//! [`seam`]. It answers one key through [`Query`], and many through [`lanes`] or a loop of its own. Nothing outside this
//! folder knows which construction it is working with.

mod family;
mod fuse;
pub(crate) mod lanes;
mod list;
mod query;
mod ribbon;
pub(crate) mod seam;
mod seeds;

use self::family::Family;
pub(crate) use self::query::Query;
pub(crate) use self::ribbon::coding::Coding;
use self::seam::{Construction, Extent};
use crate::error::Error;
use crate::format::header::Header;
use crate::format::layout::Layout;
use crate::keys::signature::Mixer;
use crate::kinds::facts::Task;
use crate::options::{Options, Profile};

/// How the integer keys of a new file are hashed. Fails if the options ask for a layout that cannot do the task.
///
/// Keys are signed before they are counted, so the layouts for all counts allow the same. An arity gets the
/// oldest, so that every release can read its files.
pub(crate) fn mixer(task: Task, options: &Options) -> Result<Mixer, Error> {
    let mixers = choose(task, options, 0, 1)?.mixers(task);
    let is_forced = options.arity.is_some() || options.layout.is_some();
    Ok(mixers[if is_forced { 0 } else { mixers.len() - 1 }])
}

/// The layout of a new file of `keys` keys, whose wider cells have `width` bits. [`Layout::Coded`] is only
/// a wish, which [`Design::new`] decides on.
pub(crate) fn choose(
    task: Task,
    options: &Options,
    keys: u64,
    width: u32,
) -> Result<Layout, Error> {
    let family = match (options.arity, options.layout, task) {
        (None, Some(layout), _) => Family::of(layout),
        (None, None, Task::PerfectHash { .. }) => Family::Seeds,
        (None, None, _) if options.profile == Profile::Compact => Family::Ribbon,
        (Some(_), ..) | (.., Task::Membership | Task::Retrieval) => Family::Fuse,
    };
    match family {
        Family::Fuse => {
            let usual = || fuse::choice::usual(task, options.profile, keys, width);
            Ok(fuse::choice::forced(task, options)?.unwrap_or_else(usual))
        }
        Family::Seeds => seeds::build::choose(task, options),
        Family::Ribbon => ribbon::build::choose(task, options),
    }
}

/// All that decides a file, besides its rows.
pub(crate) struct Design {
    /// Its parameters are still empty.
    pub(crate) header: Header,
    pub(crate) construction: Box<dyn Construction>,
}

impl Design {
    /// If the values are to be counted, that is done on the keys whose hashes start with so many zeros. Those
    /// are at most about 2^21.
    pub(crate) fn sample_log(header: &Header) -> Option<u32> {
        (header.layout == Layout::Coded && Coding::suits(header))
            .then(|| header.keys.div_ceil(1 << 21).next_power_of_two().ilog2())
    }

    /// `coding` comes from that sample, if there is one.
    pub(crate) fn new(mut header: Header, profile: Profile, coding: &Coding) -> Self {
        if header.layout == Layout::Coded && coding.bits().is_none() {
            header.layout = Layout::Ribbon;
        }
        let construction: Box<dyn Construction> = match Family::of(header.layout) {
            Family::Fuse => Box::new(fuse::build::Fuse::new(&header)),
            Family::Seeds => Box::new(seeds::build::Seeds::new(&header, profile)),
            Family::Ribbon => Box::new(ribbon::build::Ribbon::new(&header, coding)),
        };
        Self { header, construction }
    }
}

/// Checks the parameters of a header, and says what they add up to.
pub(crate) fn extent(header: &Header) -> Result<Extent, Error> {
    match Family::of(header.layout) {
        Family::Fuse => Ok(fuse::parameters::Layers::decode(header)?.extent(header)),
        Family::Seeds => Ok(seeds::parameters::Layers::decode(header)?.extent(header)),
        Family::Ribbon => Ok(ribbon::parameters::Sizes::decode(header)?.extent(header)),
    }
}
