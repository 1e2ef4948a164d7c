//! The query of whichever construction a file has.

use fuse_core::seeds::Width;

use super::family::Family;
use super::fuse::inlined::Inlined;
use super::lanes::{self, Request};
use super::{fuse, ribbon, seeds};
use crate::error::Error;
use crate::format::header::Header;
use crate::keys::key::Key;
use crate::keys::plain::Plain;
use crate::keys::signature::{Mixer, Signature, Signer};
use crate::kinds::facts::Task;

/// Answers from the sections of a file. It is an enum, so that a query is inlined into its caller.
///
/// Its methods take the file's task. A caller who knows that at compile time gets the code for it alone.
#[derive(Clone, Copy)]
#[repr(C, u8)]
pub(crate) enum Query<'a> {
    NarrowSeeds(seeds::query::Query<'a, 8>),
    WideSeeds(seeds::query::Query<'a, 12>),
    ThreeBytes(Inlined<'a, 3, false, true>),
    FourBytes(Inlined<'a, 4, false, true>),
    PairedBytes(Inlined<'a, 4, true, true>),
    Three(Inlined<'a, 3, false, false>),
    Four(Inlined<'a, 4, false, false>),
    Fuse(fuse::query::Query<'a>),
    Ribbon(ribbon::query::Query<'a>),
}

/// A pattern for any fuse graph, which binds its general query.
macro_rules! any_fuse {
    ($query:ident) => {
        Query::ThreeBytes(Inlined { any: $query, .. })
            | Query::FourBytes(Inlined { any: $query, .. })
            | Query::PairedBytes(Inlined { any: $query, .. })
            | Query::Three(Inlined { any: $query, .. })
            | Query::Four(Inlined { any: $query, .. })
            | Query::Fuse($query)
    };
}

/// Returns `$answer` if the key is an integer and the file has an inlined query, which `$query` then is.
macro_rules! return_if_inlined {
    ($any:expr, $key:expr, $query:ident => $answer:expr) => {
        match ($any, $key.plain()) {
            (Query::ThreeBytes($query), Plain::Integer(_)) => return $answer,
            (Query::FourBytes($query), Plain::Integer(_)) => return $answer,
            (Query::PairedBytes($query), Plain::Integer(_)) => return $answer,
            (Query::Three($query), Plain::Integer(_)) => return $answer,
            (Query::Four($query), Plain::Integer(_)) => return $answer,
            _ => {}
        }
    };
}

impl<'a> Query<'a> {
    /// The sections have the lengths that [`extent`](super::extent) gave.
    pub(crate) fn open(header: &Header, sections: &[&'a [u8]]) -> Result<Self, Error> {
        match Family::of(header.layout) {
            Family::Fuse => {
                let (any, mixer) = (&fuse::query::Query::open(header, sections)?, header.mixer);
                let inlined = (Inlined::new(any, mixer).map(Self::ThreeBytes))
                    .or_else(|| Inlined::new(any, mixer).map(Self::FourBytes))
                    .or_else(|| Inlined::new(any, mixer).map(Self::PairedBytes))
                    .or_else(|| Inlined::new(any, mixer).map(Self::Three))
                    .or_else(|| Inlined::new(any, mixer).map(Self::Four));
                Ok(inlined.unwrap_or(Self::Fuse(*any)))
            }
            Family::Ribbon => ribbon::query::Query::open(header, sections).map(Self::Ribbon),
            Family::Seeds => match seeds::parameters::width(header.layout) {
                Width::Narrow => seeds::query::Query::open(header, sections).map(Self::NarrowSeeds),
                Width::Wide => seeds::query::Query::open(header, sections).map(Self::WideSeeds),
            },
        }
    }

    /// The file's signer. Where the variant gives the mixer, a query needs no branch of its own for that.
    #[inline(always)]
    pub(crate) fn signer(&self, task: Task, signer: Signer) -> Signer {
        match (self, task) {
            (Self::NarrowSeeds(_) | Self::WideSeeds(_), Task::PerfectHash { .. }) => {
                signer.with(Mixer::Stir)
            }
            (_, Task::PerfectHash { .. }) => signer.with(Mixer::Mix),
            _ => signer,
        }
    }

    /// [`number`](Self::number) of a key.
    #[inline(always)]
    pub(crate) fn get(&self, task: Task, signer: Signer, key: &impl Key, largest: u64) -> u64 {
        if task == Task::Retrieval {
            return_if_inlined!(self, key, query => query.value(signer, key).min(largest));
        }
        self.number(task, self.signer(task, signer).sign(key), largest)
    }

    /// [`admits`](Self::admits) for a key of a filter.
    #[inline(always)]
    pub(crate) fn contains(&self, signer: Signer, key: &impl Key) -> bool {
        return_if_inlined!(self, key, query => query.passes(signer, key));
        self.admits(signer.sign(key))
    }

    /// The value or the perfect hash of a key, or zero from a filter.
    ///
    /// Even for a key outside the set, or in a damaged file, it is at most `largest`, and a perfect hash
    /// is below [`slots`](super::seam::Extent::slots).
    #[inline(always)]
    pub(crate) fn number(&self, task: Task, signature: Signature, largest: u64) -> u64 {
        match (self, task) {
            (Self::NarrowSeeds(query), Task::PerfectHash { .. }) => query.number(signature),
            (Self::WideSeeds(query), Task::PerfectHash { .. }) => query.number(signature),
            (any_fuse!(query), _) => query.number(task, signature).min(largest),
            (Self::Ribbon(query), Task::Retrieval) => query.number(signature).min(largest),
            // Apart from a filter, no such file opens.
            _ => 0,
        }
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        match self {
            Self::NarrowSeeds(query) => query.admits(signature),
            Self::WideSeeds(query) => query.admits(signature),
            any_fuse!(query) => query.admits(signature),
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
            any_fuse!(query) => lanes::run(query, request, keys, answers, convert),
            Self::Ribbon(query) => query.many(request, keys, answers, convert),
        }
    }
}
