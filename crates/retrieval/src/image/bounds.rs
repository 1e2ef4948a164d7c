//! The traits by which a [`Structure`](crate::Structure) gets the methods that several kinds share.
//!
//! They must be this crate's own. With a trait from another crate, the compiler could not rule out that a map also
//! has it, and so has two methods called `get`.

use fusefn_query::kind::{self, Marker};
use fusefn_query::opened::Opened;

/// A kind that is built from keys without values.
///
/// ```
/// use retrieval::{Error, Structure, kind::KeysOnly};
///
/// fn of_words<T: KeysOnly>(text: &str) -> Result<Structure<T, str>, Error> {
///     Structure::<T, str>::build(text.split_whitespace())
/// }
/// ```
pub trait KeysOnly: Marker {}

impl KeysOnly for kind::Filter {}
impl KeysOnly for kind::Index {}
impl KeysOnly for kind::Mphf {}
impl KeysOnly for kind::Phf {}

/// A kind that has an answer for each key: all but the filter and the map.
///
/// ```
/// use retrieval::{Structure, kind::Lookup};
///
/// fn of_pear<T: Lookup>(structure: &Structure<T, str>) -> T::Answer<'_> {
///     structure.get("pear")
/// }
/// ```
pub trait Lookup: Marker {
    /// The type of a function's values, `&str` for labels, and `usize` for the rest.
    type Answer<'a>: Copy + Default;

    /// The answer that a number from the file stands for.
    #[doc(hidden)]
    fn answer<'a>(opened: &Opened<'a>, number: u64) -> Self::Answer<'a>;
}

macro_rules! lookups {
    ($($kind:ident),*) => {$(
        impl Lookup for kind::$kind {
            type Answer<'a> = <Self as kind::Lookup>::Answer<'a>;

            #[inline(always)]
            fn answer<'a>(opened: &Opened<'a>, number: u64) -> <Self as Lookup>::Answer<'a> {
                <Self as kind::Lookup>::answer(opened, number)
            }
        }
    )*};
}

lookups!(Function, IntFunction, Float32Function, Float64Function, Labels, Index, Mphf, Phf);
