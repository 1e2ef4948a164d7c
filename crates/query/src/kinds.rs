//! The kinds of structure, as values and as types, and the facts of each.
//!
//! Other code matches on the facts, not on the kind, and without a `_` arm. Then the compiler lists the places
//! that a new fact needs.

use core::fmt;

/// A kind, described.
pub struct Facts {
    /// What `Display` prints, and Python calls it.
    pub name: &'static str,
    /// What a message calls it.
    pub with_article: &'static str,
    pub values: ValueSource,
    pub task: Task,
}

/// Where the value of a key comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueSource {
    /// A key has no value.
    Nothing,
    /// The caller gives a number.
    Numbers(NumberType),
    /// The caller gives a label. The value is its index among the distinct labels, which the file also holds.
    Labels,
    /// The value is the key's row in the input.
    Rows,
    /// The caller gives bytes. The file holds them in a record with the key.
    Records,
}

impl ValueSource {
    /// "labels" or "rows", if the values number such things. The header has their count, and every answer is
    /// below it.
    #[inline(always)]
    pub const fn numbered(self) -> Option<&'static str> {
        match self {
            Self::Nothing | Self::Numbers(_) | Self::Records => None,
            Self::Labels => Some("labels"),
            Self::Rows => Some("rows"),
        }
    }
}

/// What the 64 bits of a function's value stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberType {
    /// A whole number from 0.
    Unsigned,
    /// A whole number in two's complement. The file has its distance from the least value.
    Signed,
    /// The bits of an `f32`.
    Float32,
    /// The bits of an `f64`.
    Float64,
}

/// What a construction has to store. This is all that it learns of the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The check bits of each key, and nothing else.
    Membership,
    /// The value of each key.
    Retrieval,
    /// A number for each key that no other key has. If `minimal`, the numbers leave no gap.
    PerfectHash { minimal: bool },
}

/// Any kind, as a type.
///
/// ```
/// use fusefn_query::{Kind, kind, kind::Marker};
///
/// assert_eq!(kind::Filter::KIND, Kind::Filter);
/// ```
pub trait Marker: sealed::Marker + 'static {
    /// The same kind as a value.
    const KIND: Kind;
}

mod sealed {
    pub trait Marker {}
}

macro_rules! kinds {
    ($($kind:ident = $id:literal: $name:literal, $article:literal, $values:expr, $task:expr;)*) => {
        /// The question that a structure answers.
        ///
        /// ```
        /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
        /// # let bytes = file.as_bytes();
        /// let info = fusefn_query::View::from_slice(bytes)?.info();
        /// assert_eq!(info.kind, fusefn_query::Kind::Function);
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("See [`", stringify!($kind), "`](crate::", stringify!($kind), ").")]
            $kind = $id,)*
        }

        #[doc(hidden)]
        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            #[inline]
            pub const fn with_id(id: u8) -> Option<Self> {
                match id {
                    $($id => Some(Self::$kind),)*
                    _ => None,
                }
            }

            #[inline]
            pub const fn facts(self) -> &'static Facts {
                use {NumberType::*, Task::*, ValueSource::*};
                match self {
                    $(Self::$kind => &Facts { name: $name, with_article: $article, values: $values, task: $task },)*
                }
            }

            /// Whether a file of this kind holds text from its input.
            #[inline]
            pub fn holds_text(self) -> bool {
                matches!(self.facts().values, ValueSource::Labels | ValueSource::Records)
            }
        }

        pub mod markers {
            $(#[doc = concat!("Marks [`", stringify!($kind), "`](crate::", stringify!($kind), ").")]
            ///
            /// ```
            #[doc = concat!("type Any<'a, K> = fusefn_query::Structure<'a, fusefn_query::kind::", stringify!($kind), ", K>;")]
            /// ```
            #[derive(Clone, Copy, Debug)]
            pub enum $kind {}

            impl super::sealed::Marker for $kind {}

            impl super::Marker for $kind {
                const KIND: super::Kind = super::Kind::$kind;
            })*
        }
    };
}

// The number is the kind's id in the header of a file, and in C.
kinds! {
    Function = 1: "function", "a function", Numbers(Unsigned), Retrieval;
    Filter = 2: "filter", "a filter", Nothing, Membership;
    Mphf = 3: "mphf", "a minimal perfect hash (mphf)", Nothing, PerfectHash { minimal: true };
    Phf = 4: "phf", "a perfect hash (phf)", Nothing, PerfectHash { minimal: false };
    Index = 5: "index", "an index", Rows, Retrieval;
    Labels = 6: "labels", "a function with labels", Labels, Retrieval;
    Map = 7: "map", "a map", Records, PerfectHash { minimal: true };
    IntFunction = 8: "int", "a function of signed values", Numbers(Signed), Retrieval;
    Float32Function = 9: "float32", "a function of 32-bit floats", Numbers(Float32), Retrieval;
    Float64Function = 10: "float64", "a function of 64-bit floats", Numbers(Float64), Retrieval;
}

impl fmt::Display for Kind {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}
