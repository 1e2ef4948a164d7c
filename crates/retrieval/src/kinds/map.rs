use fusefn_query::{Columns, Entries, Key, KeyClass, kind};

use crate::batch::in_batches;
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
    ///
    /// ```
    /// assert_eq!(retrieval::Map::build([("France", "Paris")])?.get("France"), Some(&b"Paris"[..]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build(
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<[u8]>)>,
    ) -> Result<Self, Error> {
        Self::build_with(Options::new(), pairs)
    }

    /// Builds from keys and their values.
    ///
    /// ```
    /// use retrieval::{Map, Options};
    ///
    /// let options = Options::new().profile(retrieval::Profile::Compact);
    /// assert_eq!(Map::build_with(options, [("France", "Paris")])?.get("France"), Some(&b"Paris"[..]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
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
    ///
    /// ```
    /// let capitals = retrieval::Map::build([("France", "Paris")])?;
    /// assert_eq!([capitals.get("France"), capitals.get("Oz")], [Some(&b"Paris"[..]), None]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn get(&self, key: impl Key<Class = K>) -> Option<&[u8]> {
        self.opened().find(&key).map(|record| record.value)
    }

    /// The names of the [columns](Options::columns) of its values. There are none unless it was built with several.
    ///
    /// ```
    /// let options = retrieval::Options::new().columns(["capital", "code"]);
    /// let countries = retrieval::Map::build_with(options, [("France", "Paris\tFR")])?;
    /// assert!(countries.column_names().eq(["capital", "code"]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        self.view().trailer().column_names()
    }

    /// The value of a key, column by column. Without [names](Self::column_names), the whole value is one column.
    ///
    /// ```
    /// let options = retrieval::Options::new().columns(["capital", "code"]);
    /// let countries = retrieval::Map::build_with(options, [("France", "Paris\tFR")])?;
    /// assert!(countries.get_columns("France").unwrap().flatten().eq([&b"Paris"[..], b"FR"]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_columns(&self, key: impl Key<Class = K>) -> Option<Columns<'_>> {
        Some(Columns::new(self.get(key)?, self.column_names().count()))
    }

    /// Whether it has a key.
    ///
    /// ```
    /// let capitals = retrieval::Map::build([("France", "Paris")])?;
    /// assert!(capitals.contains_key("France") && !capitals.contains_key("Oz"));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn contains_key(&self, key: impl Key<Class = K>) -> bool {
        self.get(key).is_some()
    }

    /// As [`get`](Self::get) for each key. It is prefetched, and so several times faster on a large file.
    ///
    /// ```
    /// let capitals = retrieval::Map::build([("France", "Paris")])?;
    /// let mut values = [None; 2];
    /// capitals.get_many(&["France", "Oz"], &mut values);
    /// assert_eq!(values, [Some(&b"Paris"[..]), None]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many<'a>(&'a self, keys: &[impl Key<Class = K>], values: &mut [Option<&'a [u8]>]) {
        self.batch(true).records(keys, values, |record| record.map(|record| record.value));
    }

    /// As [`get_many`](Self::get_many), for keys from an iterator. It takes them a few hundred at a time.
    ///
    /// ```
    /// let capitals = retrieval::Map::build([("France", "Paris")])?;
    /// assert!(capitals.get_iter(["Oz", "France"]).flatten().eq([b"Paris"]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_iter(
        &self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> impl Iterator<Item = Option<&[u8]>> {
        in_batches(keys, |keys, values| self.get_many(keys, values))
    }

    /// The keys and their values, in the order of the input. A key is a `u64` if its class is, and
    /// otherwise a `&[u8]`.
    ///
    /// ```
    /// let capitals = retrieval::Map::build([("France", "Paris")])?;
    /// assert!(capitals.iter().eq([(&b"France"[..], &b"Paris"[..])]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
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
    ///
    /// ```
    /// use retrieval::{Map, Options};
    ///
    /// let mut builder = Map::builder(Options::new())?;
    /// builder.insert("France", "Paris")?;
    /// assert_eq!(builder.finish()?.get("France"), Some(&b"Paris"[..]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn insert(
        &mut self,
        key: impl Key<Class = K>,
        value: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        self.intake.add(&key, Given::Bytes(value.as_ref()))
    }

    /// Adds keys and their values.
    ///
    /// ```
    /// use retrieval::{Map, Options};
    ///
    /// let mut builder = Map::builder(Options::new())?;
    /// builder.extend([("France", "Paris")])?;
    /// assert_eq!(builder.finish()?.get("France"), Some(&b"Paris"[..]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<[u8]>)>,
    ) -> Result<(), Error> {
        pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
    }
}
