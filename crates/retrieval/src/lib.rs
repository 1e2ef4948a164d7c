//! Lookups in a fixed set of keys, from a tiny file or from a table in memory.
//!
//! | you want | take | a key outside the set |
//! |---|---|---|
//! | a `HashMap` whose keys no longer change, with any types | [`FrozenMap`] | is absent |
//! | a file of exact answers, as bytes | [`Map`] | is absent |
//! | the smallest file from keys to numbers, which does not store the keys | [`Function`] | **gets an arbitrary value** |
//! | a number in `0..n` for each key, to index arrays of your own | [`Mphf`] | **gets an arbitrary number** |
//!
//! [Check bits](Options::check_bits) let the last two turn away nearly all keys outside the set.
//!
//! ```
//! # #[cfg(feature = "fs")] {
//! # let dir = tempfile::tempdir()?;
//! # let path = dir.path().join("prices.fuse");
//! use retrieval::Function;
//!
//! let prices = Function::build([("apple", 3), ("pear", 5)])?;
//! prices.save(&path)?;
//!
//! let prices = Function::<str>::load(&path)?;
//! assert_eq!(prices.get("pear"), 5);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # All kinds
//!
//! | you need | use | bits per key |
//! |---|---|---|
//! | a key's r-bit value | [`Function`] | 1.003 r to 1.11 r |
//! | a signed value, or a float | [`IntFunction`], [`Float32Function`], [`Float64Function`] | the same |
//! | a key's text label, one of L | [`Labels`] | as a function of log2 L bits |
//! | a key's row in the input | [`Index`] | as a function of log2 n bits |
//! | whether a key is in the set | [`Filter`] | 8.6 for one false positive in 256 |
//! | a number in `0..n` for each key | [`Mphf`] | 1.9 |
//! | the same, quicker, with gaps | [`Phf`] | 1.6 |
//! | exact answers of any bytes, and the keys back | [`Map`] | the key, the value and about 52 |
//! | to open a file of unknown kind | [`Image`] | |
//! | exact answers in memory, for any types | [`FrozenMap`], [`FrozenSet`] | the key, the value and 16 |
//! | exact answers, and keys that come and go | [`CuckooMap`] | the key, the value and 12 |
//!
//! The kinds of file are one type, [`Structure`], so they are built, saved and opened in one way. A
//! [`Builder`] takes [`Options`], and keys one at a time, from iterators, or from slices in
//! parallel. A [`Key`] is a string, an integer, a tuple, an address, a [ready hash](Hashed), or
//! [a type of your own](Key#your-own-types).
//!
//! # Features
//!
//! All but `uuid` are on by default. With none, the crate starts no thread and touches no file.
//!
//! - `fs`: saving, loading, mapping, and building in bounded memory.
//! - `parallel`: the calling thread builds, and any free threads of the current rayon pool help it. It never waits
//!   for a busy one, so a build may hold a lock that other jobs of the pool want. After `fork`, build within a new pool.
//! - `serde`: a structure serialises as the bytes of its file, and a table in memory as its entries.
//! - `uuid`: a `Uuid`, from version 1 of that crate, is a key.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod arrange;
mod batch;
mod build;
mod columns;
mod constructions;
pub mod cuckoo;
mod encode;
mod error;
pub mod frozen;
mod image;
mod keys;
mod kinds;
mod options;
mod quote;
mod rows;
mod sys;
mod value;

/// What `get_bits` returns, from version 1 of the `bitvec` crate.
#[doc(no_inline)]
pub use bitvec::vec::BitVec;
pub use build::builder::Builder;
pub use columns::join_columns;
#[doc(inline)]
pub use cuckoo::CuckooMap;
pub use error::{Conflict, Error, ErrorKind};
#[doc(inline)]
pub use frozen::{FrozenMap, FrozenSet};
#[doc(inline)]
pub use fusefn_query::{
    Answer, Binary, Columns, Entries, Fields, Hashed, Info, Key, KeyClass, KeyType, Kind, Layout,
    Meta, parse_hex_key, parse_integer_key,
};
pub use image::any::Image;
pub use image::held::Owned;
#[cfg(feature = "fs")]
pub use image::mapping::MapOptions;
pub use image::structure::Structure;
pub use kinds::filter::Filter;
pub use kinds::function::Function;
pub use kinds::index::Index;
pub use kinds::labels::Labels;
pub use kinds::map::Map;
pub use kinds::mphf::Mphf;
pub use kinds::numbers::{Float32Function, Float64Function, IntFunction};
pub use kinds::phf::Phf;
pub use options::{OnConflict, Options, Profile};
pub use value::Value;

/// The kinds of structure as types. You need them only to name a [`Builder`], or to write code for any [`Structure`].
///
/// ```
/// use retrieval::{Builder, Mphf, Options, kind};
///
/// let builder: Builder<kind::Mphf, str> = Mphf::builder(Options::new())?;
/// # Ok::<(), retrieval::Error>(())
/// ```
pub mod kind {
    #[doc(inline)]
    pub use fusefn_query::kinds::{Marker, markers::*};

    pub use crate::image::bounds::{KeysOnly, Lookup};
}

#[cfg(all(doctest, feature = "fs"))]
#[doc = include_str!("../README.md")]
struct Readme;

/// Shared with the program and the bindings, which pin this crate's version. Not a stable interface.
#[doc(hidden)]
pub mod raw {
    pub use fusefn_query::format::records::Record;
    pub use fusefn_query::format::trailer::Trailer;
    pub use fusefn_query::keys::key_type::Spelling;
    pub use fusefn_query::keys::kmer::{Kmer, LONGEST as LONGEST_KMER};
    pub use fusefn_query::keys::signs::Signs;
    pub use fusefn_query::kinds::{NumberType, Task, ValueSource};

    pub use crate::build::collector::Distinct;
    #[cfg(feature = "_spark")]
    pub use crate::build::distributed::{
        packed::split, recipe::Recipe, recipe::Totals, run::Clash, run::Run, signing::Signing,
    };
    pub use crate::build::intake::{Feeder, Intake};
    pub use crate::build::solving::{Advice, Progress};
    pub use crate::columns::write_columns;
    pub use crate::keys::any::AnyKey;
    pub use crate::keys::content::parse_kmer;
    pub use crate::keys::parts::Parts;
    pub use crate::options::{MOST_THREADS, choose};
    pub use crate::quote::quote;
    pub use crate::rows::batch::BATCH_ROWS;
    pub use crate::rows::budget::default_memory;
    #[cfg(feature = "fs")]
    pub use crate::sys::destination::{Destination, Readers, Saved, Terms};
    pub use crate::sys::memory::{ensure_room, most_threads};
    #[cfg(feature = "fs")]
    pub use crate::sys::temporary::folder_on_disk;
    pub use crate::value::{Given, Misfit, NumberCodec};
}
