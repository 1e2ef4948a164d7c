//! The constructions: the ways in which answers can be stored. This file is the one list of them.
//!
//! A construction supplies a plan, the solving of one stretch, and its sections, by the traits of
//! [`seam`]. It answers one key through [`Query`], and many through [`lanes`]. Nothing outside this
//! folder knows which construction it is working with.

mod fuse;
pub(crate) mod lanes;
pub(crate) mod seam;

use self::lanes::Request;
use self::seam::{Construction, Extent};
use crate::error::Error;
use crate::format::header::Header;
use crate::format::layout::Layout;
use crate::keys::key::Key;
use crate::keys::signature::Signature;
use crate::kinds::facts::Task;
use crate::options::Options;

/// Fails if the options ask for a layout that cannot do the task.
pub(crate) fn check(task: Task, options: &Options) -> Result<(), Error> {
    fuse::choice::forced(task, options).map(drop)
}

/// The layout of a new file of `keys` keys, whose wider cells have `width` bits.
pub(crate) fn choose(
    task: Task,
    options: &Options,
    keys: u64,
    width: u32,
) -> Result<Layout, Error> {
    let usual = || fuse::choice::usual(task, options.profile, keys, width);
    Ok(fuse::choice::forced(task, options)?.unwrap_or_else(usual))
}

/// The construction that a layout belongs to.
enum Family {
    Fuse,
}

impl Family {
    fn of(layout: Layout) -> Self {
        match layout {
            Layout::Paired | Layout::K3 | Layout::K4 | Layout::K5 | Layout::K6 | Layout::K7 => {
                Self::Fuse
            }
        }
    }
}

/// What builds the file with this header, whose parameters are still empty.
pub(crate) fn builder(header: &Header) -> Box<dyn Construction> {
    match Family::of(header.layout) {
        Family::Fuse => Box::new(fuse::build::Fuse::new(header)),
    }
}

/// Checks the parameters of a header, and says what they add up to.
pub(crate) fn extent(header: &Header) -> Result<Extent, Error> {
    match Family::of(header.layout) {
        Family::Fuse => Ok(fuse::parameters::Layers::decode(header)?.extent(header)),
    }
}

/// Answers from the sections of a file. It is an enum, so that a query is inlined into its caller.
#[derive(Clone, Copy)]
pub(crate) enum Query<'a> {
    Fuse(fuse::query::Query<'a>),
}

impl<'a> Query<'a> {
    /// The sections have the lengths that [`extent`] gave.
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        match Family::of(header.layout) {
            Family::Fuse => fuse::query::Query::open(header, sections).map(Self::Fuse),
        }
    }

    /// The value or the perfect hash of a key, or zero from a filter. `task` is that of the file.
    ///
    /// A perfect hash that is not minimal is below [`Extent::slots`]. Other numbers may be out of range
    /// for a key outside the set, or in a damaged file.
    #[inline(always)]
    pub(crate) fn number(&self, task: Task, signature: Signature) -> u64 {
        match self {
            Self::Fuse(query) => query.number(task, signature),
        }
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        match self {
            Self::Fuse(query) => query.admits(signature),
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
            Self::Fuse(query) => lanes::run(query, request, keys, answers, convert),
        }
    }
}
