//! The one list of kinds, as values and as types.

use std::fmt;

use super::facts::{Facts, ValueSource};
use crate::format::legend::Legend;

/// The file of each kind implements this for its marker. Other crates cannot name it.
pub trait Described {
    const FACTS: Facts;
}

/// Any kind.
pub trait Marker: Described + 'static {
    /// The same kind as a value.
    const KIND: Kind;
}

/// A kind that is built from keys without values.
pub trait KeysOnly: Marker {}

/// A kind that has an answer for each key: all but the filter and the map.
pub trait Lookup: Marker {
    /// The type of a function's values, `&str` for labels, and `usize` for the rest.
    type Answer<'a>: Copy + Default;

    /// The answer that a number from the file stands for. If the kind has a range, opening the file
    /// has checked that it fits in a `usize`.
    #[doc(hidden)]
    fn answer<'a>(legend: &Legend<'a>, number: u64) -> Self::Answer<'a>;
}

macro_rules! kinds {
    ($($name:ident = $id:literal,)*) => {
        /// The question that a structure answers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("See [`", stringify!($name), "`](crate::", stringify!($name), ").")]
            $name = $id,)*
        }

        #[doc(hidden)]
        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Whether a file of this kind holds text from its input.
            pub fn holds_text(self) -> bool {
                matches!(self.facts().values, ValueSource::Labels | ValueSource::Records)
            }

            #[inline]
            pub const fn facts(self) -> &'static Facts {
                match self {
                    $(Self::$name => &kind::$name::FACTS,)*
                }
            }
        }

        /// The kinds of structure as types. You need them only to name a [`Builder`](crate::Builder),
        /// or to write code for any [`Structure`](crate::Structure).
        pub mod kind {
            pub use super::{KeysOnly, Lookup, Marker};

            $(#[doc = concat!("Marks [`", stringify!($name), "`](crate::", stringify!($name), ").")]
            #[derive(Clone, Copy, Debug)]
            pub enum $name {}

            impl Marker for $name {
                const KIND: super::Kind = super::Kind::$name;
            })*
        }
    };
}

// The number is the kind's id in the header of a file, and in C.
kinds! {
    Function = 1,
    Filter = 2,
    Mphf = 3,
    Phf = 4,
    Index = 5,
    Labels = 6,
    Map = 7,
    IntFunction = 8,
    Float32Function = 9,
    Float64Function = 10,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}
