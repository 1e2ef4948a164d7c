//! The constructions: the ways in which answers can be stored. This file says which is chosen, and builds it.
//!
//! A construction supplies a plan, the solving of one stretch, and its sections, by the traits of [`seam`].
//! The rest of a build does not know which construction it is working with.

mod fuse;
mod ribbon;
pub(crate) mod seam;
mod seeds;

use fusefn_query::Layout;
use fusefn_query::format::header::Header;
use fusefn_query::format::layout::Family;
use fusefn_query::keys::signature::Mixer;
use fusefn_query::kinds::Task;

pub(crate) use self::ribbon::coding::Coding;
use self::seam::Construction;
use crate::error::Error;
use crate::options::{Options, Profile};

/// How the integer keys of a new file are hashed: in the quicker way, where its layout allows that. Fails if the
/// options ask for a layout that cannot do the task.
///
/// Keys are signed before they are counted, so this must not depend on their number.
pub(crate) fn mixer(task: Task, options: &Options) -> Result<Mixer, Error> {
    let allows_stir = choose(task, options, 0, 1)?.allows(task, Mixer::Stir);
    Ok(if allows_stir { Mixer::Stir } else { Mixer::Mix })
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
        (None, Some(layout), _) => layout.family(),
        (None, None, Task::PerfectHash { .. }) => Family::Seeds,
        (None, None, _) if options.profile == Profile::Compact => Family::Ribbon,
        (Some(_), ..) | (.., Task::Membership | Task::Retrieval) => Family::Fuse,
    };
    match family {
        Family::Fuse => {
            let usual = || fuse::choice::usual(options.profile, keys, width);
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
    /// If the values are to be counted, the sample is made of some of 2^this ranges of hashes. Each has at most
    /// about 2^21 keys.
    pub(crate) fn sample_log(header: &Header) -> Option<u32> {
        (header.layout == Layout::Coded && Coding::suits(header))
            .then(|| header.keys.div_ceil(1 << 21).next_power_of_two().ilog2())
    }

    /// `coding` comes from that sample, if there is one.
    pub(crate) fn new(mut header: Header, options: &Options, coding: &Coding) -> Self {
        if header.layout == Layout::Coded && coding.bits().is_none() {
            header.layout = Layout::Ribbon;
        }
        let construction: Box<dyn Construction> = match header.layout.family() {
            Family::Fuse => Box::new(fuse::build::Fuse::new(&header, options)),
            Family::Seeds => Box::new(seeds::build::Seeds::new(&header, options.profile)),
            Family::Ribbon => Box::new(ribbon::build::Ribbon::new(&header, coding)),
        };
        Self { header, construction }
    }
}
