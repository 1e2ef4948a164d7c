use fusefn_query::{Entries, Key, KeyClass, kind};

use crate::build::builder::Builder;
use crate::error::Error;
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::options::Options;
use crate::value::Given;

/// An exact map, which stores its keys and their values. A value is any bytes, and a query borrows it
/// from the file. A key outside the set is always absent.
///
/// ```
/// use retrieval::Map;
///
/// let capitals = Map::build([("France", "Paris"), ("Austria", "Wien")])?;
/// assert_eq!(capitals.get("Austria"), Some(&b"Wien"[..]));
/// assert_eq!(capitals.get("Atlantis"), None);
/// assert!(capitals.iter().map(|(key, _)| key).eq([&b"France"[..], b"Austria"]));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Entries keep the order in which they were added, so this is the one kind whose bytes depend on that order.
/// A key that comes again with the same value counts once. With another value it is a
/// [`Conflict`](crate::Conflict). [`Structure`] has the methods for files.
pub type Map<K, S = Owned> = Structure<kind::Map, K, S>;

impl<K: KeyClass + ?Sized> Map<K> {
    /// Builds from keys and their values, with the default options.
    pub fn build(
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<[u8]>)>,
    ) -> Result<Self, Error> {
        Self::build_with(Options::new(), pairs)
    }

    /// Builds from keys and their values.
    pub fn build_with(
        options: Options,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<[u8]>)>,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend(pairs)?;
        builder.finish()
    }
}

impl<K: KeyClass + ?Sized, S> Map<K, S> {
    /// The value of a key.
    #[inline]
    pub fn get(&self, key: impl Key<Class = K>) -> Option<&[u8]> {
        self.opened().find(&key).map(|record| record.value)
    }

    /// Whether it has a key.
    #[inline]
    pub fn contains_key(&self, key: impl Key<Class = K>) -> bool {
        self.get(key).is_some()
    }

    /// As [`get`](Self::get) for each key. It is prefetched, and so several times faster on a large file.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many<'a>(&'a self, keys: &[impl Key<Class = K>], values: &mut [Option<&'a [u8]>]) {
        self.batch(true).records(keys, values, |record| record.map(|record| record.value));
    }

    /// The keys and their values, in the order of the input. A key is a `u64` if its class is, and
    /// otherwise a `&[u8]`.
    pub fn iter(&self) -> Entries<'_, K> {
        Entries::new(self.opened().records())
    }
}

impl<'a, K: KeyClass + ?Sized, S> IntoIterator for &'a Map<K, S> {
    type Item = (K::Stored<'a>, &'a [u8]);
    type IntoIter = Entries<'a, K>;

    fn into_iter(self) -> Entries<'a, K> {
        self.iter()
    }
}

impl<K: KeyClass + ?Sized> Builder<kind::Map, K> {
    /// Adds a key and its value.
    #[inline]
    pub fn insert(
        &mut self,
        key: impl Key<Class = K>,
        value: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        self.intake.add(&key, Given::Bytes(value.as_ref()))
    }

    /// Adds keys and their values.
    pub fn extend(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<[u8]>)>,
    ) -> Result<(), Error> {
        pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
    }
}
