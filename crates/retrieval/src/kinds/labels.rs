use fusefn_query::{Key, KeyClass, kind};

use crate::build::builder::Builder;
use crate::error::Error;
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::options::Options;
use crate::value::Given;

/// A static function whose values are text. Each distinct label is stored once, and a query borrows
/// it from the file.
///
/// **A key outside the set gets an arbitrary one of the labels** from [`get`](Structure::get), or
/// `""` if there are none.
///
/// ```
/// use retrieval::Labels;
///
/// let countries = Labels::build([("Lyon", "France"), ("Graz", "Austria"), ("Nice", "France")])?;
/// assert_eq!(countries.get("Nice"), "France");
/// assert!(countries.labels().eq(["Austria", "France"]));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// [`Structure`] has the methods for queries and for files.
pub type Labels<K, S = Owned> = Structure<kind::Labels, K, S>;

impl<K: KeyClass + ?Sized> Labels<K> {
    /// Builds from keys and their labels, with the default options.
    ///
    /// ```
    /// assert_eq!(retrieval::Labels::build([("Lyon", "France")])?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build(
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        Self::build_with(Options::new(), pairs)
    }

    /// Builds from keys and their labels.
    ///
    /// ```
    /// use retrieval::{Labels, Options};
    ///
    /// let options = Options::new().profile(retrieval::Profile::Compact);
    /// assert_eq!(Labels::build_with(options, [("Lyon", "France")])?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_with(
        options: Options,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend(pairs)?;
        builder.finish()
    }

    /// Builds from a slice of keys and one of labels, all in parallel.
    ///
    /// ```
    /// use retrieval::{Labels, Options};
    ///
    /// assert_eq!(Labels::build_from_slices(Options::new(), &["Lyon"], &["France"])?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn build_from_slices(
        options: Options,
        keys: &[impl Key<Class = K> + Sync],
        labels: &[impl AsRef<str> + Sync],
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend_from_slices(keys, labels)?;
        builder.finish_naming(keys)
    }
}

impl<K: KeyClass + ?Sized, S> Labels<K, S> {
    /// The distinct labels, in byte order.
    ///
    /// ```
    /// let countries = retrieval::Labels::build([("Lyon", "France"), ("Nice", "France")])?;
    /// assert!(countries.labels().eq(["France"]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.opened().labels().iter()
    }
}

impl<K: KeyClass + ?Sized> Builder<kind::Labels, K> {
    /// Adds a key and its label.
    ///
    /// ```
    /// use retrieval::{Labels, Options};
    ///
    /// let mut builder = Labels::builder(Options::new())?;
    /// builder.insert("Lyon", "France")?;
    /// assert_eq!(builder.finish()?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn insert(
        &mut self,
        key: impl Key<Class = K>,
        label: impl AsRef<str>,
    ) -> Result<(), Error> {
        self.intake.add(&key, Given::Text(label.as_ref()))
    }

    /// Adds keys and their labels.
    ///
    /// ```
    /// use retrieval::{Labels, Options};
    ///
    /// let mut builder = Labels::builder(Options::new())?;
    /// builder.extend([("Lyon", "France")])?;
    /// assert_eq!(builder.finish()?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend(
        &mut self,
        pairs: impl IntoIterator<Item = (impl Key<Class = K>, impl AsRef<str>)>,
    ) -> Result<(), Error> {
        pairs.into_iter().try_for_each(|(key, label)| self.insert(key, label))
    }

    /// Adds keys and their labels, in parallel.
    ///
    /// ```
    /// use retrieval::{Labels, Options};
    ///
    /// let mut builder = Labels::builder(Options::new())?;
    /// builder.extend_from_slices(&["Lyon"], &["France"])?;
    /// assert_eq!(builder.finish()?.get("Lyon"), "France");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn extend_from_slices(
        &mut self,
        keys: &[impl Key<Class = K> + Sync],
        labels: &[impl AsRef<str> + Sync],
    ) -> Result<(), Error> {
        self.add_slices(keys, labels, |label| Given::Text(label.as_ref()))
    }
}
