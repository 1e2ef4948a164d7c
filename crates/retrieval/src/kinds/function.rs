use bitvec::vec::BitVec;
use fusefn_query::{Key, KeyClass, kind};

use crate::build::builder::Builder;
use crate::error::Error;
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::options::Options;
use crate::value::{Given, Value};

/// A static function: each key of a fixed set to a value of 1 to 64 bits.
///
/// **A key outside the set gets an arbitrary value** from [`get`](Structure::get). To tell such
/// keys apart, build with [check bits](Options::check_bits) and use
/// [`get_checked`](Structure::get_checked).
///
/// ```
/// use retrieval::Function;
///
/// let prices = Function::build([("apple", 3), ("pear", 5)])?;
/// assert_eq!(prices.get("pear"), 5);
///
/// let mut values = [0; 2];
/// prices.get_many(&["pear", "apple"], &mut values);
/// assert_eq!(values, [5, 3]);
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// A key that comes again with the same value counts once. With another value it is a
/// [`Conflict`](crate::Conflict). [`Structure`] has the methods for queries and for files.
pub type Function<K, S = Owned> = Structure<kind::Function, K, S>;

impl<K: KeyClass + ?Sized> Function<K> {
    /// Builds from keys and their values, with the default options.
    ///
    /// ```
    /// assert_eq!(retrieval::Function::build([("pear", 5)])?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build(
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl Value)>,
    ) -> Result<Self, Error> {
        Self::build_with(Options::new(), pairs)
    }

    /// Builds from keys and their values.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// let options = Options::new().profile(retrieval::Profile::Compact);
    /// assert_eq!(Function::build_with(options, [("pear", 5)])?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_with(
        options: Options,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl Value)>,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend(pairs)?;
        builder.finish()
    }

    /// Builds from a slice of keys and one of values. This is the fastest way, since signing too is
    /// done in parallel.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// assert_eq!(Function::build_from_slices(Options::new(), &["pear"], &[5])?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_from_slices(
        options: Options,
        keys: &[impl Key<Class = K> + Sync],
        values: &[impl Value + Sync],
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend_from_slices(keys, values)?;
        builder.finish_naming(keys)
    }
}

impl<K: KeyClass + ?Sized, S> Function<K, S> {
    /// For a function of one bit: as [`get_many`](Structure::get_many), with the answers packed into
    /// a bit each. Fails if its values are wider.
    ///
    /// ```
    /// let is_ripe = retrieval::Function::build([("apple", true), ("pear", false)])?;
    /// assert!(is_ripe.get_bits(&["pear", "apple"])?.iter_ones().eq([1]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_bits(&self, keys: &[impl Key<Class = K>]) -> Result<BitVec, Error> {
        match self.info().bits {
            1 => Ok(self.batch(false).bits(keys, |number, _| number == 1)),
            bits => {
                Err(Error::options(format!("the function has values of {bits} bits, not of one")))
            }
        }
    }
}

impl<K: KeyClass + ?Sized> Builder<kind::Function, K> {
    /// Adds a key and its value. Fails if the value is negative, or too wide for the options.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// let mut builder = Function::builder(Options::new())?;
    /// builder.insert("pear", 5)?;
    /// assert_eq!(builder.finish()?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn insert(&mut self, key: impl Key<Class = K>, value: impl Value) -> Result<(), Error> {
        self.intake.add(&key, Given::Integer(value.number()))
    }

    /// Adds keys and their values.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// let mut builder = Function::builder(Options::new())?;
    /// builder.extend([("pear", 5)])?;
    /// assert_eq!(builder.finish()?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl Value)>,
    ) -> Result<(), Error> {
        pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
    }

    /// Adds keys and their values, in parallel.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// let mut builder = Function::builder(Options::new())?;
    /// builder.extend_from_slices(&["pear"], &[5])?;
    /// assert_eq!(builder.finish()?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend_from_slices(
        &mut self,
        keys: &[impl Key<Class = K> + Sync],
        values: &[impl Value + Sync],
    ) -> Result<(), Error> {
        self.add_slices(keys, values, |value| Given::Integer(value.number()))
    }
}
