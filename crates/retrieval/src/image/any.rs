//! A structure whose kind and key type are known only at run time.

use std::fmt;
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use fusefn_query::format::header::{HEADER_BYTES, Header};
use fusefn_query::format::trailer::Trailer;
use fusefn_query::keys::signature::Factor;
use fusefn_query::kinds::ValueSource;
use fusefn_query::opened::Opened;
use fusefn_query::outline::describe;
use fusefn_query::{Answer, Info, Key, Meta, View};

use super::held::{Held, Owned};
use crate::batch::Batch;
use crate::error::Error;
use crate::keys::content::{parse_kmer, with_bytes};
use crate::sys::bytes::Buffer;

/// A structure of any kind and key type. It *is* the bytes of its file.
///
/// Open one when you do not know what a file holds. Ask its [`info`](Self::info), then either query
/// it as it is, or turn it into the right [`Structure`](crate::Structure) with `try_from`.
///
/// ```
/// use retrieval::{Answer, Filter, Image, Kind};
///
/// let bytes = Filter::build(["apple", "pear"])?.as_bytes().to_vec();
/// let image = Image::from_bytes(bytes)?;
/// assert_eq!(image.info().kind, Kind::Filter);
/// assert_eq!(image.answer("pear")?, Answer::Present);
/// assert!(Filter::<str>::try_from(image)?.contains("pear"));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Clones share the bytes, and any number of threads may query at once.
pub struct Image<S = Owned> {
    held: Held<S>,
    /// For a mapping that reads no page before it is needed: turns reading ahead on or off.
    pub(super) read_ahead: Option<Arc<dyn Fn(bool) + Send + Sync + RefUnwindSafe>>,
    /// Where it was opened from, for errors.
    path: Option<Arc<Path>>,
}

impl Image {
    /// Opens the bytes of a file in any container, such as a `Vec<u8>` or a `&'static [u8]`.
    ///
    /// This checks the header and takes constant time; [`verify`](Self::verify) checks the rest.
    /// Any alignment works, though bytes that start on a cache line are queried a little faster.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(retrieval::Image::from_bytes(prices.as_bytes().to_vec())?.len(), 2);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Ok(Self { held: Held::owning(bytes)?, read_ahead: None, path: None })
    }

    /// Reads a file from an open `File`, a socket or any other reader, and checks all of it. It reads no byte beyond
    /// the end of the structure.
    ///
    /// ```no_run
    /// let image = retrieval::Image::from_reader(std::io::stdin().lock())?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn from_reader(mut reader: impl Read) -> Result<Self, Error> {
        let (mut bytes, reader) = (Buffer::default(), &mut reader);
        io::copy(&mut reader.take(HEADER_BYTES as u64), &mut bytes)?;
        let rest =
            describe(&Header::decode(&bytes)?, Trailer::default())?.bytes - HEADER_BYTES as u64;
        io::copy(&mut reader.take(rest), &mut bytes)?;
        let image = Self::from_bytes(bytes)?;
        image.verify().map(|()| image)
    }

    /// The image that `open` gives, which then knows its `path`. An error names that too.
    #[cfg(feature = "fs")]
    pub(super) fn at(
        path: &Path,
        open: impl FnOnce() -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        Ok(Self { path: Some(path.into()), ..open().map_err(|error| error.at(path))? })
    }

    /// Copies the bytes of a file to aligned memory, and checks all of them.
    #[doc(hidden)]
    pub fn copy_of(bytes: &[u8]) -> Result<Self, Error> {
        let mut aligned = Buffer::try_zeroed(bytes.len() as u64)?;
        aligned.copy_from_slice(bytes);
        let image = Self::from_bytes(aligned)?;
        image.verify().map(|()| image)
    }
}

impl<'a> Image<&'a [u8]> {
    /// As [`from_bytes`](Image::from_bytes), but borrows the bytes, and allocates nothing.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(retrieval::Image::from_slice(prices.as_bytes())?.len(), 2);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline(always)]
    pub fn from_slice(bytes: &'a [u8]) -> Result<Self, Error> {
        Ok(Self::of_view(View::from_slice(bytes)?))
    }

    #[inline(always)]
    pub(super) fn of_view(view: View<'a>) -> Self {
        Self { held: Held::borrowing(view), read_ahead: None, path: None }
    }
}

impl<S> Image<S> {
    /// What the file says of itself.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!((prices.info().keys, prices.info().bits), (2, 3));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn info(&self) -> Info {
        self.view().info()
    }

    /// The names and values that were [given to its build](crate::Options::meta).
    ///
    /// ```
    /// let fruit = retrieval::Filter::build_with(retrieval::Options::new().meta("source", "shop"), ["apple"])?;
    /// assert!(fruit.meta().eq([("source", "shop")]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn meta(&self) -> Meta<'_> {
        self.view().meta()
    }

    /// The name and the content of each column in a value of this map. There are none if it was built without columns.
    ///
    /// ```
    /// # use retrieval::{Answer, Image, Map, Options};
    /// # let file = Map::build_with(Options::new().columns(["capital", "port"]), [("Austria", "Wien\t")])?;
    /// # let image = Image::from_slice(file.as_bytes())?;
    /// let Answer::Bytes(value) = image.answer("Austria")? else { panic!() };
    /// assert!(image.columns_of(value).eq([("capital", Some(&b"Wien"[..])), ("port", None)]));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn columns_of<'v>(
        &'v self,
        value: &'v [u8],
    ) -> impl Iterator<Item = (&'v str, Option<&'v [u8]>)> {
        self.view().columns_of(value)
    }

    /// The number of distinct keys that it was built from.
    ///
    /// ```
    /// assert_eq!(retrieval::Filter::build(["a", "b", "a"])?.len(), 2);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn len(&self) -> usize {
        self.view().len()
    }

    /// Whether it was built from no keys.
    ///
    /// ```
    /// assert!(retrieval::Filter::build(0..0)?.is_empty());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of the file.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(prices.as_bytes().len() as u64, prices.info().bytes);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn as_bytes(&self) -> &[u8] {
        self.view().as_bytes()
    }

    /// Reads every byte, and checks them against the checksum. An error has the path of a file that was opened by one.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// let mut damaged = prices.as_bytes().to_vec();
    /// damaged[130] ^= 1;
    /// assert!(retrieval::Image::from_bytes(damaged)?.verify().is_err());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn verify(&self) -> Result<(), Error> {
        self.read_ahead.iter().for_each(|switch| switch(true));
        let outcome = self.view().verify();
        self.read_ahead.iter().for_each(|switch| switch(false));
        outcome.map_err(|error| {
            self.path.iter().fold(error.into(), |error: Error, path| error.at(path))
        })
    }

    /// Looks a key up, using the check bits if there are any. Fails if it is of the wrong type, or should be a
    /// k-mer and is not.
    ///
    /// ```
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// assert_eq!(prices.answer("pear")?, retrieval::Answer::Number(5));
    /// assert!(prices.answer(7).is_err());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn answer<Q: Key>(&self, key: Q) -> Result<Answer<'_>, Error> {
        Ok(self.view().to_answer(self.number(key)?))
    }

    /// The number that [`map_many`](Self::map_many) would give, unless the key is known to be absent.
    #[doc(hidden)]
    pub fn number<Q: Key>(&self, key: Q) -> Result<Option<u64>, Error> {
        self.check_keys(std::slice::from_ref(&key))?;
        Ok(self.view().number(&key))
    }

    /// As [`answer`](Self::answer) for each key, and several times faster on a large file.
    ///
    /// ```
    /// use retrieval::Answer;
    ///
    /// let prices = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// let mut answers = [Answer::Absent; 2];
    /// prices.answer_many(&["pear", "apple"], &mut answers)?;
    /// assert_eq!(answers, [Answer::Number(5), Answer::Number(3)]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn answer_many<'a, Q: Key>(
        &'a self,
        keys: &[Q],
        answers: &mut [Answer<'a>],
    ) -> Result<(), Error> {
        self.map_many(true, keys, answers, |number, admitted| {
            self.view().to_answer(admitted.then_some(number))
        })
    }

    /// Sets each answer to `convert` of a key's number, and of whether the key may be in the set. The
    /// check bits are read if `checked`. A filter's numbers are zero, and a label's is its place. A signed
    /// value or a float is its bits. A map gives the start of a record, or the largest number if there is none.
    #[doc(hidden)]
    pub fn map_many<Q: Key, A>(
        &self,
        checked: bool,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) -> Result<(), Error> {
        self.check_keys(keys)?;
        let batch = self.batch(checked);
        if self.view().kind().facts().values == ValueSource::Records {
            batch.records(keys, answers, |found| {
                convert(found.map_or(u64::MAX, |record| record.start as u64), found.is_some())
            });
        } else {
            let least = self.opened().least();
            batch.many(keys, answers, |number, admitted| {
                convert(number.wrapping_add(least), admitted)
            });
        }
        Ok(())
    }

    /// The label with a number that [`map_many`](Self::map_many) gave.
    #[doc(hidden)]
    pub fn label(&self, number: usize) -> Option<&str> {
        let labels = self.opened().labels();
        (number < labels.count()).then(|| labels.get(number))
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn view(&self) -> &View<'_> {
        self.held.view()
    }

    #[inline(always)]
    pub(crate) fn opened(&self) -> &Opened<'_> {
        &self.view().0
    }

    /// Answers many keys at a time. It reads the check bits only if `checked`.
    #[inline(always)]
    pub(crate) fn batch(&self, checked: bool) -> Batch<'_, '_> {
        Batch::new(self.opened(), checked)
    }

    /// 32 bits that stand for a key. Two spellings of one key have the same.
    #[doc(hidden)]
    #[inline]
    pub fn digest_of(&self, key: &impl Key) -> u32 {
        self.opened().signer.sign(key).fingerprint(Factor::PLAIN) as u32
    }

    /// Whether every answer that is a whole number is within 2^53 of zero, so that a double holds it exactly.
    #[doc(hidden)]
    pub fn has_small_numbers(&self) -> bool {
        let least = i128::from(self.opened().least() as i64);
        least > -(1 << 53) && least + (1 << self.info().bits) <= 1 << 53
    }

    #[inline(always)]
    fn check_keys<Q: Key>(&self, keys: &[Q]) -> Result<(), Error> {
        self.view().expect_answerable::<Q::Class>()?;
        let Some(length) = self.opened().signer.kmer() else { return Ok(()) };
        let Some(key) = keys.iter().find(|key| self.view().expect_kmer(key).is_err()) else {
            return Ok(());
        };
        with_bytes(key, |text| parse_kmer(text, length)).map(drop).map_err(Error::options)
    }
}

impl<S> Clone for Image<S> {
    fn clone(&self) -> Self {
        Self {
            held: self.held.clone(),
            read_ahead: self.read_ahead.clone(),
            path: self.path.clone(),
        }
    }
}

impl<S> fmt::Debug for Image<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.info().fmt(f)
    }
}
