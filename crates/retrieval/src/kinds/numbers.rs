//! The functions whose values are signed numbers or floats. They differ only in the type of a value.

use std::borrow::Borrow;

use super::facts::{Facts, Task, ValueSource, two_values};
use super::list::{Described, Lookup, kind};
use crate::build::builder::Builder;
use crate::error::Error;
use crate::format::legend::Legend;
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::keys::key::{Key, KeyClass};
use crate::options::Options;
use crate::value::{Given, NumberType, Value};

/// A [`Function`](crate::Function) whose values are `i64`. Each takes the bits that the distance from the
/// least to the greatest needs, so values from -100 to 100 take eight.
///
/// **A key outside the set gets an arbitrary value** from [`get`](Structure::get).
///
/// ```
/// let heights = retrieval::IntFunction::build([("Dead Sea", -430), ("Graz", 353)])?;
/// assert_eq!(heights.get("Dead Sea"), -430);
/// assert_eq!(heights.info().bits, 10);
/// # Ok::<(), retrieval::Error>(())
/// ```
pub type IntFunction<K, S = Owned> = Structure<kind::IntFunction, K, S>;

/// A [`Function`](crate::Function) whose values are `f32`, kept bit for bit.
///
/// **A key outside the set gets an arbitrary value** from [`get`](Structure::get), which may be NaN.
///
/// ```
/// let weights = retrieval::Float32Function::build([("the", 0.01), ("fuse", -2.5)])?;
/// assert_eq!(weights.get("fuse"), -2.5);
/// # Ok::<(), retrieval::Error>(())
/// ```
pub type Float32Function<K, S = Owned> = Structure<kind::Float32Function, K, S>;

/// The same as a [`Float32Function`], for `f64`.
pub type Float64Function<K, S = Owned> = Structure<kind::Float64Function, K, S>;

/// `$given` converts a `$value` for the builder, and `$answer` converts a `$number` from the file.
macro_rules! function {
    (
        $kind:ident, $name:literal, $with_article:literal, $number_type:ident, $bound:path,
        |$value:ident| $given:expr,
        |$legend:pat_param, $number:ident| -> $answer_type:ty $answer:block
    ) => {
        impl Described for kind::$kind {
            const FACTS: Facts = Facts {
                name: $name,
                with_article: $with_article,
                command: kind::Function::FACTS.command,
                values: ValueSource::Numbers(NumberType::$number_type),
                task: Task::Retrieval,
                conflict: two_values,
            };
        }

        impl Lookup for kind::$kind {
            type Answer<'a> = $answer_type;

            #[inline(always)]
            fn answer<'a>($legend: &Legend<'a>, $number: u64) -> Self::Answer<'a> $answer
        }

        impl<K: KeyClass + ?Sized> $kind<K> {
            /// Builds from keys and their values, with the default options.
            pub fn build(
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<Self, Error> {
                Self::build_with(Options::new(), pairs)
            }

            /// Builds from keys and their values.
            pub fn build_with(
                options: Options,
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<Self, Error> {
                let mut builder = Self::builder(options)?;
                builder.extend(pairs)?;
                builder.finish()
            }

            /// Builds from a slice of keys and one of values, all in parallel.
            pub fn build_from_slices(
                options: Options,
                keys: &[impl Key<Class = K> + Sync],
                values: &[impl $bound + Sync],
            ) -> Result<Self, Error> {
                let mut builder = Self::builder(options)?;
                builder.extend_from_slices(keys, values)?;
                builder.finish_naming(keys)
            }
        }

        impl<K: KeyClass + ?Sized> Builder<kind::$kind, K> {
            /// Adds a key and its value.
            #[inline]
            pub fn insert(&mut self, key: impl Key<Class = K>, value: impl $bound) -> Result<(), Error> {
                let $value = &value;
                self.intake.add(&key, $given)
            }

            /// Adds keys and their values.
            pub fn extend(
                &mut self,
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<(), Error> {
                pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
            }

            /// Adds keys and their values, in parallel.
            pub fn extend_from_slices(
                &mut self,
                keys: &[impl Key<Class = K> + Sync],
                values: &[impl $bound + Sync],
            ) -> Result<(), Error> {
                self.add_slices(keys, values, |$value| $given)
            }
        }
    };
}

function! {
    IntFunction, "int", "a function of signed values", Signed, Value,
    |value| Given::Integer(value.number()),
    |legend, number| -> i64 { number.wrapping_add(legend.least) as i64 }
}

function! {
    Float32Function, "float32", "a function of 32-bit floats", Float32, Borrow<f32>,
    |value| Given::Float32(*(*value).borrow()),
    |_, number| -> f32 { f32::from_bits(number as u32) }
}

function! {
    Float64Function, "float64", "a function of 64-bit floats", Float64, Borrow<f64>,
    |value| Given::Float64(*(*value).borrow()),
    |_, number| -> f64 { f64::from_bits(number) }
}
