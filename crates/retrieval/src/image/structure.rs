//! A structure whose kind and key type are in its type.

use std::fmt;
use std::io::Read;
use std::marker::PhantomData;
use std::ops::Deref;

use fusefn_query::kind::Marker;
use fusefn_query::{Key, KeyClass};

use super::any::Image;
use super::bounds::Lookup;
use super::held::Owned;
use crate::batch::in_batches;
use crate::error::Error;

/// An [`Image`] whose kind and class of key are known, so that a query cannot fail.
///
/// Use it by its aliases, such as [`Function`](crate::Function), [`Filter`](crate::Filter) and
/// [`Mphf`](crate::Mphf). `K` is the [class](KeyClass) of the keys. The image's own methods, such as
/// `save`, `len`, `info` and `verify`, are at hand through `Deref`.
///
/// Clones share the bytes, and any number of threads may query at once.
///
/// ```
/// let rows: retrieval::Structure<retrieval::kind::Index, str> = retrieval::Index::build(["apple", "pear"])?;
/// assert_eq!((rows.get("pear"), rows.len()), (1, 2));
/// # Ok::<(), retrieval::Error>(())
/// ```
pub struct Structure<T: Marker, K: KeyClass + ?Sized, S = Owned> {
    /// Of the kind `T`, with keys that `K` can stand for.
    image: Image<S>,
    marker: PhantomData<fn(&K) -> T>,
}

impl<T: Marker, K: KeyClass + ?Sized> Structure<T, K> {
    /// See [`Image::from_bytes`]. Fails if the file holds another kind or key type.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(retrieval::Function::<str>::from_bytes(prices.as_bytes().to_vec())?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Image::from_bytes(bytes)?.try_into()
    }

    /// See [`Image::from_reader`]. Fails if the file holds another kind or key type.
    ///
    /// ```no_run
    /// let file = std::fs::File::open("prices.fuse")?;
    /// let prices = retrieval::Function::<str>::from_reader(file)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_reader(reader: impl Read) -> Result<Self, Error> {
        Image::from_reader(reader)?.try_into()
    }
}

impl<'a, T: Marker, K: KeyClass + ?Sized> Structure<T, K, &'a [u8]> {
    /// As [`from_bytes`](Structure::from_bytes), but borrows the bytes. Name the type with a second
    /// parameter: `Function::<str, _>::from_slice(bytes)`.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(retrieval::Function::<str, _>::from_slice(prices.as_bytes())?.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn from_slice(bytes: &'a [u8]) -> Result<Self, Error> {
        let view = *fusefn_query::Structure::<T, K>::from_slice(bytes)?;
        Ok(Self { image: Image::of_view(view), marker: PhantomData })
    }
}

impl<T: Lookup, K: KeyClass + ?Sized, S> Structure<T, K, S> {
    /// The answer for a key of the set. **Any other key gets an arbitrary answer**, though always
    /// one within the range of the kind.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(prices.get("pear"), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline(always)]
    pub fn get(&self, key: impl Key<Class = K>) -> T::Answer<'_> {
        T::answer(self.opened(), self.opened().get(T::KIND.facts(), &key))
    }

    /// As [`get`](Self::get), but `None` for a key known to be outside the set: all but one in 2^C
    /// of them, with C [check bits](crate::Options::check_bits). It is never `None` for a key of the set.
    /// Without check bits, it is `None` only if the set is empty.
    ///
    /// ```
    /// let prices = retrieval::Function::build_with(retrieval::Options::new().check_bits(16), [("pear", 5)])?;
    /// assert_eq!([prices.get_checked("pear"), prices.get_checked("plum")], [Some(5), None]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline]
    pub fn get_checked(&self, key: impl Key<Class = K>) -> Option<T::Answer<'_>> {
        Some(T::answer(self.opened(), self.opened().get_checked(T::KIND.facts(), &key)?))
    }

    /// As [`get`](Self::get) for each key. It is vectorised and prefetched, and so several times
    /// faster on a large file.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// let mut answers = [0; 2];
    /// prices.get_many(&["pear", "apple"], &mut answers);
    /// assert_eq!(answers, [5, 3]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many<'a>(&'a self, keys: &[impl Key<Class = K>], answers: &mut [T::Answer<'a>]) {
        self.batch(false).many(keys, answers, |number, _| T::answer(self.opened(), number));
    }

    /// As [`get_many`](Self::get_many), for keys from an iterator. It takes them a few hundred at a time.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(prices.get_iter("pear apple pear".split(' ')).sum::<u64>(), 13);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_iter<'a>(
        &'a self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> impl Iterator<Item = T::Answer<'a>> {
        in_batches(keys, |keys, answers| self.get_many(keys, answers))
    }

    /// As [`get_checked`](Self::get_checked) for each key, at the speed of a batch.
    ///
    /// ```
    /// let prices = retrieval::Function::build_with(retrieval::Options::new().check_bits(16), [("pear", 5)])?;
    /// let mut answers = [None; 2];
    /// prices.get_many_checked(&["pear", "plum"], &mut answers);
    /// assert_eq!(answers, [Some(5), None]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many_checked<'a>(
        &'a self,
        keys: &[impl Key<Class = K>],
        answers: &mut [Option<T::Answer<'a>>],
    ) {
        self.batch(true).many(keys, answers, |number, admitted| {
            admitted.then(|| T::answer(self.opened(), number))
        });
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> TryFrom<Image<S>> for Structure<T, K, S> {
    type Error = Error;

    /// Fails, saying what the image holds, if that is another kind or key type.
    #[inline(always)]
    fn try_from(image: Image<S>) -> Result<Self, Error> {
        image.view().expect::<K>(T::KIND)?;
        Ok(Self { image, marker: PhantomData })
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> From<Structure<T, K, S>> for Image<S> {
    fn from(structure: Structure<T, K, S>) -> Self {
        structure.image
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> Deref for Structure<T, K, S> {
    type Target = Image<S>;

    #[inline(always)]
    fn deref(&self) -> &Image<S> {
        &self.image
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> Clone for Structure<T, K, S> {
    fn clone(&self) -> Self {
        Self { image: self.image.clone(), marker: PhantomData }
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> fmt::Debug for Structure<T, K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.image.fmt(f)
    }
}
