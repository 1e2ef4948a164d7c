#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(any(test, feature = "std"))]
extern crate std;

mod aliases;
mod entries;
mod error;
mod info;
mod lookup;
mod structure;
mod view;

// Shared with the other fusefn crates, which pin this one's version. Not a stable interface.
#[doc(hidden)]
pub mod bytes;
#[doc(hidden)]
pub mod cpu;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod fuse;
#[doc(hidden)]
pub mod keys;
#[doc(hidden)]
pub mod kinds;
#[doc(hidden)]
pub mod mixers;
#[doc(hidden)]
pub mod opened;
#[doc(hidden)]
pub mod outline;
#[doc(hidden)]
pub mod prefetch;
#[doc(hidden)]
pub mod ribbon;
#[doc(hidden)]
pub mod seeds;

pub use aliases::{
    Filter, Float32Function, Float64Function, Function, Index, IntFunction, Labels, Map, Mphf, Phf,
};
pub use entries::Entries;
pub use error::Error;
#[doc(inline)]
pub use format::{columns::Columns, layout::Layout, trailer::Meta};
pub use info::Info;
#[doc(inline)]
pub use keys::class::{Binary, KeyClass};
#[doc(inline)]
pub use keys::hashed::Hashed;
#[doc(inline)]
pub use keys::key::{Fields, Key};
#[doc(inline)]
pub use keys::key_type::KeyType;
#[cfg(feature = "std")]
#[doc(inline)]
pub use keys::text::parse_hex_key;
#[doc(inline)]
pub use keys::text::parse_integer_key;
#[doc(inline)]
pub use kinds::Kind;
pub use structure::Structure;
pub use view::{Answer, View};

/// The kinds of structure as types. You need them only to write code for any [`Structure`].
///
/// ```
/// use fusefn_query::{Structure, kind};
///
/// fn count<T: kind::Marker>(structure: &Structure<'_, T, str>) -> usize {
///     structure.len()
/// }
/// ```
pub mod kind {
    #[doc(inline)]
    pub use crate::kinds::{Marker, markers::*};
    pub use crate::structure::Lookup;
}
