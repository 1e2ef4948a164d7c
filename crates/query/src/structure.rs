//! A file whose kind and class of key are in its type.

use core::fmt;
use core::marker::PhantomData;
use core::ops::Deref;

use crate::error::Error;
use crate::keys::class::KeyClass;
use crate::keys::key::Key;
use crate::kinds::{Marker, markers};
use crate::opened::Opened;
use crate::view::View;

/// A [`View`] whose kind and class of key are known, so that a query cannot fail.
///
/// Use it by its aliases, such as [`Function`](crate::Function), [`Filter`](crate::Filter) and
/// [`Map`](crate::Map). `K` is the [class](KeyClass) of the keys. The view's own methods, such as `len`, `info` and
/// `verify`, are at hand through `Deref`.
///
/// ```
/// # let options = retrieval::Options::new().check_bits(16);
/// # let file = retrieval::Function::build_with(options, [("apple", 3), ("pear", 5)])?;
/// # let bytes = file.as_bytes();
/// let prices = fusefn_query::Function::<str>::from_slice(bytes)?;
/// assert_eq!(prices.get("pear"), 5);
/// assert_eq!(prices.get_checked("plum"), None); // This file has check bits.
/// assert_eq!(prices.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[repr(transparent)]
pub struct Structure<'a, T: Marker, K: KeyClass + ?Sized> {
    /// It is of the kind `T`, and takes keys of the class `K`.
    view: View<'a>,
    marker: PhantomData<fn(&K) -> T>,
}

/// A kind that has an answer for each key: all but the filter and the map.
///
/// ```
/// use fusefn_query::{Structure, kind::Lookup};
///
/// fn of_pear<'a, T: Lookup>(structure: &Structure<'a, T, str>) -> T::Answer<'a> {
///     structure.get("pear")
/// }
/// ```
pub trait Lookup: Marker {
    /// The type of a function's values, `&str` for labels, and `usize` for the rest.
    type Answer<'a>: Copy + Default;

    /// The answer that a number from the file stands for.
    #[doc(hidden)]
    fn answer<'a>(opened: &Opened<'a>, number: u64) -> Self::Answer<'a>;
}

macro_rules! lookups {
    ($($kind:ident: |$opened:pat_param, $number:ident| -> $answer:ty $convert:block)*) => {$(
        impl Lookup for markers::$kind {
            type Answer<'a> = $answer;

            #[inline(always)]
            fn answer<'a>($opened: &Opened<'a>, $number: u64) -> Self::Answer<'a> $convert
        }
    )*};
}

// Opening a file checks that its range fits in a `usize`.
lookups! {
    Function: |_, number| -> u64 { number }
    IntFunction: |opened, number| -> i64 { number.wrapping_add(opened.least()) as i64 }
    Float32Function: |_, number| -> f32 { f32::from_bits(number as u32) }
    Float64Function: |_, number| -> f64 { f64::from_bits(number) }
    Labels: |opened, number| -> &'a str { opened.labels().get(number as usize) }
    Index: |_, number| -> usize { number as usize }
    Mphf: |_, number| -> usize { number as usize }
    Phf: |_, number| -> usize { number as usize }
}

impl<'a, T: Marker, K: KeyClass + ?Sized> Structure<'a, T, K> {
    /// See [`View::from_slice`]. Fails if the bytes hold another kind or key type.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// assert!(fusefn_query::Function::<str>::from_slice(bytes).is_ok());
    /// assert!(fusefn_query::Filter::<str>::from_slice(bytes).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn from_slice(bytes: &'a [u8]) -> Result<Self, Error> {
        View(Opened::of_kind::<T>(bytes)?).try_into()
    }
}

impl<'a, T: Lookup, K: KeyClass + ?Sized> Structure<'a, T, K> {
    /// The answer for a key of the set. **Any other key gets an arbitrary answer**, though always
    /// one within the range of the kind.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let prices = fusefn_query::Function::<str>::from_slice(bytes)?;
    /// assert_eq!(prices.get("pear"), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn get(&self, key: impl Key<Class = K>) -> T::Answer<'a> {
        T::answer(&self.0, self.0.get(T::KIND.facts(), &key))
    }

    /// As [`get`](Self::get), but `None` for a key known to be outside the set: all but one in 2^C
    /// of them, if the file was built with C check bits. It is never `None` for a key of the set.
    /// Without check bits, it is `None` only if the set is empty.
    ///
    /// ```
    /// # let file = retrieval::Function::build_with(retrieval::Options::new().check_bits(16), [("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let prices = fusefn_query::Function::<str>::from_slice(bytes)?;
    /// assert_eq!([prices.get_checked("pear"), prices.get_checked("plum")], [Some(5), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_checked(&self, key: impl Key<Class = K>) -> Option<T::Answer<'a>> {
        Some(T::answer(&self.0, self.0.get_checked(T::KIND.facts(), &key)?))
    }
}

impl<'a, T: Marker, K: KeyClass + ?Sized> TryFrom<View<'a>> for Structure<'a, T, K> {
    type Error = Error;

    /// Fails, saying what the view holds, if that is another kind or key type.
    #[inline(always)]
    fn try_from(view: View<'a>) -> Result<Self, Error> {
        view.expect::<K>(T::KIND)?;
        Ok(Self { view, marker: PhantomData })
    }
}

impl<'a, T: Marker, K: KeyClass + ?Sized> Deref for Structure<'a, T, K> {
    type Target = View<'a>;

    #[inline(always)]
    fn deref(&self) -> &View<'a> {
        &self.view
    }
}

impl<T: Marker, K: KeyClass + ?Sized> Clone for Structure<'_, T, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Marker, K: KeyClass + ?Sized> Copy for Structure<'_, T, K> {}

impl<T: Marker, K: KeyClass + ?Sized> fmt::Debug for Structure<'_, T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view.fmt(f)
    }
}
