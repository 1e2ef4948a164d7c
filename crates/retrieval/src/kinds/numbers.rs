//! The functions whose values are signed numbers or floats. They differ only in the type of a value.

use std::borrow::Borrow;

use fusefn_query::{Key, KeyClass, kind};

use crate::build::builder::Builder;
use crate::error::Error;
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::options::Options;
use crate::value::{Given, Value};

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
///
/// ```
/// assert_eq!(retrieval::Float64Function::build([("third", 1.0 / 3.0)])?.get("third"), 1.0 / 3.0);
/// # Ok::<(), retrieval::Error>(())
/// ```
pub type Float64Function<K, S = Owned> = Structure<kind::Float64Function, K, S>;

/// The text of an example, in which `$code` makes a `$kind` that gives the key "ice" the value `$sample`.
macro_rules! example {
    ($kind:ident, $sample:literal, builder: $call:literal) => {
        example!(
            $kind, $sample, "let mut builder = ", stringify!($kind), "::builder(Options::new())?;\nbuilder.", $call,
            "?;\nlet built = builder.finish()?;"
        )
    };
    ($kind:ident, $sample:literal, kind: $call:literal) => {
        example!($kind, $sample, "let built = ", stringify!($kind), "::", $call, "?;")
    };
    ($kind:ident, $sample:literal, $($code:expr),*) => {
        concat!(
            "```\nuse retrieval::*;\n\nlet value = ", $sample, ";\n", $($code),*,
            "\nassert_eq!(built.get(\"ice\"), value);\n# Ok::<(), Error>(())\n```"
        )
    };
}

/// The ways to build a `$kind`, whose values have the trait `$bound`. `$given` converts a `$value` for the builder.
macro_rules! function {
    ($kind:ident, $sample:literal, $bound:path, |$value:ident| $given:expr) => {
        impl<K: KeyClass + ?Sized> $kind<K> {
            /// Builds from keys and their values, with the default options.
            ///
            #[doc = example!($kind, $sample, kind: r#"build([("ice", value)])"#)]
            pub fn build(
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<Self, Error> {
                Self::build_with(Options::new(), pairs)
            }

            /// Builds from keys and their values.
            ///
            #[doc = example!($kind, $sample, kind: r#"build_with(Options::new().seed(7), [("ice", value)])"#)]
            pub fn build_with(
                options: Options,
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<Self, Error> {
                let mut builder = Self::builder(options)?;
                builder.extend(pairs)?;
                builder.finish()
            }

            /// Builds from a slice of keys and one of values, all in parallel.
            ///
            #[doc = example!($kind, $sample, kind: r#"build_from_slices(Options::new(), &["ice"], &[value])"#)]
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
            ///
            #[doc = example!($kind, $sample, builder: r#"insert("ice", value)"#)]
            #[inline]
            pub fn insert(
                &mut self,
                key: impl Key<Class = K>,
                value: impl $bound,
            ) -> Result<(), Error> {
                let $value = &value;
                self.intake.add(&key, $given)
            }

            /// Adds keys and their values.
            ///
            #[doc = example!($kind, $sample, builder: r#"extend([("ice", value)])"#)]
            pub fn extend(
                &mut self,
                pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl $bound)>,
            ) -> Result<(), Error> {
                pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
            }

            /// Adds keys and their values, in parallel.
            ///
            #[doc = example!($kind, $sample, builder: r#"extend_from_slices(&["ice"], &[value])"#)]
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

function!(IntFunction, "-18", Value, |value| Given::Integer(value.number()));
function!(Float32Function, "-18.5", Borrow<f32>, |value| Given::Float32(*(*value).borrow()));
function!(Float64Function, "-18.5", Borrow<f64>, |value| Given::Float64(*(*value).borrow()));
