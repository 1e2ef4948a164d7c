//! The public builder, and building the kinds that take keys alone.

use std::fmt;
use std::marker::PhantomData;

use fusefn_query::kind::Marker;
use fusefn_query::{Key, KeyClass};

use super::intake::Intake;
use crate::error::Error;
use crate::image::bounds::KeysOnly;
use crate::image::structure::Structure;
use crate::options::Options;
use crate::value::Given;

/// Takes keys, in any number of steps, and builds a [`Structure`] from them.
///
/// It keeps a signature of each key: 7 bytes for an integer and 11 for a string, plus the value. Only a map's
/// keeps the key. It spills those to disk rather than exceed its [memory](Options::memory).
///
/// ```
/// use retrieval::{Function, Options};
///
/// let mut builder = Function::builder(Options::new().bits(10))?;
/// builder.insert("apple", 3)?;
/// builder.extend([("pear", 5), ("plum", 8)])?;
/// builder.extend_from_slices(&["fig", "lime"], &[13, 21])?; // in parallel
/// let prices = builder.finish()?;
/// assert_eq!(prices.get("fig"), 13);
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// A call that adds several keys and fails may have added some of them.
pub struct Builder<T: Marker, K: KeyClass + ?Sized> {
    pub(crate) intake: Intake,
    marker: PhantomData<fn(&K) -> T>,
}

impl<T: Marker, K: KeyClass + ?Sized> Structure<T, K> {
    /// A builder, which takes keys one at a time or in parallel. Fails if the options are invalid.
    ///
    /// ```
    /// use retrieval::{Mphf, Options};
    ///
    /// let mut builder = Mphf::builder(Options::new())?;
    /// builder.insert("apple")?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn builder(options: Options) -> Result<Builder<T, K>, Error> {
        Ok(Builder { intake: Intake::new(T::KIND, K::TYPES[0], options)?, marker: PhantomData })
    }
}

impl<T: Marker, K: KeyClass + ?Sized> Builder<T, K> {
    /// Builds the structure in memory.
    ///
    /// ```
    /// use retrieval::{Mphf, Options};
    ///
    /// let mut builder = Mphf::builder(Options::new())?;
    /// builder.insert("apple")?;
    /// assert_eq!(builder.finish()?.get("apple"), 0);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn finish(self) -> Result<Structure<T, K>, Error> {
        self.intake.finish()?.try_into()
    }

    /// Builds the structure straight into a file, as [`save`](crate::Image::save) would write it,
    /// without ever holding it in memory.
    ///
    /// ```no_run
    /// use retrieval::{Mphf, Options};
    ///
    /// let mut builder = Mphf::builder(Options::new())?;
    /// builder.extend(0..1_000_000)?;
    /// println!("{} bytes", builder.finish_to("numbers.fuse")?.bytes);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[cfg(feature = "fs")]
    pub fn finish_to(self, path: impl AsRef<std::path::Path>) -> Result<crate::Info, Error> {
        let destination = crate::sys::destination::Destination::create(path.as_ref())?;
        Ok(self.intake.finish_to(destination)?.0)
    }

    /// [`finish`](Self::finish), for a caller that can search `keys` for the key of a conflict.
    pub(crate) fn finish_naming(
        self,
        keys: &[impl Key<Class = K>],
    ) -> Result<Structure<T, K>, Error> {
        self.finish().map_err(|error| error.name_key(keys))
    }

    /// Adds keys and their values, in parallel. `convert` makes each value one that any kind can be given.
    pub(crate) fn add_slices<'v, V: Sync>(
        &mut self,
        keys: &[impl Key<Class = K> + Sync],
        values: &'v [V],
        convert: impl Fn(&'v V) -> Given<'v> + Sync,
    ) -> Result<(), Error> {
        if keys.len() != values.len() {
            let problem = format!("there are {} keys but {} values", keys.len(), values.len());
            return Err(Error::options(problem));
        }
        self.intake.add_many(keys, |row| convert(&values[row]))
    }
}

impl<T: KeysOnly, K: KeyClass + ?Sized> Structure<T, K> {
    /// Builds from keys, with the default options.
    ///
    /// ```
    /// assert_eq!(retrieval::Index::build(["apple", "pear"])?.get("pear"), 1);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build(keys: impl IntoIterator<Item = impl Key<Class = K>>) -> Result<Self, Error> {
        Self::build_with(Options::new(), keys)
    }

    /// Builds from keys.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert!(Filter::build_with(Options::new().bits(16), 0..1000)?.contains(7));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_with(
        options: Options,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend(keys)?;
        builder.finish()
    }

    /// Builds from a slice of keys. This is the fastest way, since signing too is done in parallel.
    ///
    /// ```
    /// use retrieval::{Mphf, Options};
    ///
    /// assert_eq!(Mphf::build_from_slice(Options::new(), &["apple", "pear"])?.len(), 2);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_from_slice(
        options: Options,
        keys: &[impl Key<Class = K> + Sync],
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend_from_slice(keys)?;
        builder.finish_naming(keys)
    }
}

impl<T: KeysOnly, K: KeyClass + ?Sized> Builder<T, K> {
    /// Adds a key.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// let mut builder = Filter::builder(Options::new())?;
    /// builder.insert("apple")?;
    /// assert!(builder.finish()?.contains("apple"));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn insert(&mut self, key: impl Key<Class = K>) -> Result<(), Error> {
        self.intake.add(&key, Given::Nothing)
    }

    /// Adds keys.
    ///
    /// ```
    /// use retrieval::{Mphf, Options};
    ///
    /// let mut builder = Mphf::builder(Options::new())?;
    /// builder.extend("to be or not to be".split(' '))?;
    /// assert_eq!(builder.finish()?.len(), 4);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend(
        &mut self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> Result<(), Error> {
        keys.into_iter().try_for_each(|key| self.insert(key))
    }

    /// Adds keys, in parallel.
    ///
    /// ```
    /// use retrieval::{Mphf, Options};
    ///
    /// let mut builder = Mphf::builder(Options::new())?;
    /// builder.extend_from_slice(&[2, 3, 5, 7])?;
    /// assert_eq!(builder.finish()?.len(), 4);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend_from_slice(&mut self, keys: &[impl Key<Class = K> + Sync]) -> Result<(), Error> {
        self.intake.add_many(keys, |_| Given::Nothing)
    }
}

impl<T: Marker, K: KeyClass + ?Sized> fmt::Debug for Builder<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("kind", &T::KIND)
            .field("rows", &self.intake.rows())
            .finish()
    }
}
