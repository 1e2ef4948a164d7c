//! The constructions: the ways in which answers can be stored. This file is the one list of them.
//!
//! A construction supplies a plan, the solving of one stretch, and its sections, by the traits of
//! [`seam`]. It answers one key through [`Query`], and many through [`lanes`] or a loop of its own. Nothing outside this
//! folder knows which construction it is working with.

mod fuse;
pub(crate) mod lanes;
mod list;
mod ribbon;
pub(crate) mod seam;
mod seeds;

use fuse_core::seeds::Width;

use self::lanes::Request;
pub(crate) use self::ribbon::coding::Coding;
use self::seam::{Construction, Extent};
use crate::error::Error;
use crate::format::header::Header;
use crate::format::layout::Layout;
use crate::keys::key::Key;
use crate::keys::signature::{Mixer, Signature};
use crate::kinds::facts::Task;
use crate::options::{Options, Profile};

/// Fails if the options ask for a layout that cannot do the task.
pub(crate) fn check(task: Task, options: &Options) -> Result<(), Error> {
    choose(task, options, 0, 1).map(drop)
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

/// The construction that a layout belongs to.
enum Family {
    Fuse,
    Seeds,
    Ribbon,
}

impl Family {
    fn of(layout: Layout) -> Self {
        match layout {
            Layout::Paired | Layout::K3 | Layout::K4 | Layout::K5 | Layout::K6 | Layout::K7 => {
                Self::Fuse
            }
            Layout::Seeds8 | Layout::Seeds12 => Self::Seeds,
            Layout::Ribbon | Layout::Coded => Self::Ribbon,
        }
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

/// Answers from the sections of a file. It is an enum, so that a query is inlined into its caller.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Query<'a> {
    NarrowSeeds(seeds::query::Query<'a, 8>),
    WideSeeds(seeds::query::Query<'a, 12>),
    Fuse(fuse::query::Query<'a>),
    Ribbon(ribbon::query::Query<'a>),
}

impl<'a> Query<'a> {
    /// The sections have the lengths that [`extent`] gave.
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        match Family::of(header.layout) {
            Family::Fuse => fuse::query::Query::open(header, sections).map(Self::Fuse),
            Family::Ribbon => ribbon::query::Query::open(header, sections).map(Self::Ribbon),
            Family::Seeds => match seeds::parameters::width(header.layout) {
                Width::Narrow => seeds::query::Query::open(header, sections).map(Self::NarrowSeeds),
                Width::Wide => seeds::query::Query::open(header, sections).map(Self::WideSeeds),
            },
        }
    }

    /// That of the layout. Found in this way, it costs a query no branch of its own.
    #[inline(always)]
    pub(crate) fn mixer(&self, task: Task) -> Mixer {
        match (self, task) {
            (Self::NarrowSeeds(_) | Self::WideSeeds(_), Task::PerfectHash { .. }) => Mixer::Stir,
            (Self::Fuse(_) | Self::Ribbon(_), _) | (_, Task::Membership | Task::Retrieval) => {
                Mixer::Mix
            }
        }
    }

    /// The value or the perfect hash of a key, or zero from a filter. `task` is that of the file.
    ///
    /// Even for a key outside the set, or in a damaged file, it is at most `largest`, and a perfect hash
    /// is below [`Extent::slots`].
    #[inline(always)]
    pub(crate) fn number(&self, task: Task, signature: Signature, largest: u64) -> u64 {
        match (self, task) {
            (Self::NarrowSeeds(query), Task::PerfectHash { .. }) => query.number(signature),
            (Self::WideSeeds(query), Task::PerfectHash { .. }) => query.number(signature),
            (Self::Fuse(query), _) => query.number(task, signature).min(largest),
            (Self::Ribbon(query), Task::Retrieval) => query.number(signature).min(largest),
            // Apart from a filter, no such file opens. This keeps the code for it out of other queries.
            (_, Task::Membership | Task::Retrieval) | (Self::Ribbon(_), _) => 0,
        }
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        match self {
            Self::NarrowSeeds(query) => query.admits(signature),
            Self::WideSeeds(query) => query.admits(signature),
            Self::Fuse(query) => query.admits(signature),
            Self::Ribbon(query) => query.admits(signature),
        }
    }

    /// Sets each answer to `convert` of both of the above.
    #[inline(always)]
    pub(crate) fn many<Q: Key, A>(
        &self,
        request: Request,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        match self {
            Self::NarrowSeeds(query) => query.many(request, keys, answers, convert),
            Self::WideSeeds(query) => query.many(request, keys, answers, convert),
            Self::Ribbon(query) => query.many(request, keys, answers, convert),
            Self::Fuse(query) => lanes::run(query, request, keys, answers, convert),
        }
    }
}
