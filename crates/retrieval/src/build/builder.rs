//! The public builder, and building the kinds that take keys alone.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use super::collector::Collector;
use crate::error::Error;
use crate::image::structure::Structure;
use crate::keys::key::{Key, KeyClass};
use crate::keys::plain::Plain;
use crate::keys::signature::{Signature, Signer};
use crate::kinds::list::{KeysOnly, Marker};
use crate::options::Options;
use crate::rows::batch::Batch;

/// The first keys are kept, up to this many bytes, so that a conflict among them can name its key.
const REMEMBERED_BYTES: usize = 1 << 16;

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
    collector: Collector,
    signer: Signer,
    batch: Batch,
    /// The rows that the collector has, which is all but those in `batch`.
    rows: u64,
    /// The first keys end to end, and where each ends.
    remembered: (Vec<u8>, Vec<usize>),
    marker: PhantomData<fn(&K) -> T>,
}

impl<T: Marker, K: KeyClass + ?Sized> Structure<T, K> {
    /// A builder, which takes keys one at a time or in parallel. Fails if the options are invalid.
    pub fn builder(options: Options) -> Result<Builder<T, K>, Error> {
        let collector = Collector::new(T::KIND, K::TYPES[0], options)?;
        let (signer, batch, remembered) =
            (collector.signer(), Batch::default(), Default::default());
        Ok(Builder { collector, signer, batch, rows: 0, remembered, marker: PhantomData })
    }
}

impl<T: Marker, K: KeyClass + ?Sized> Builder<T, K> {
    #[inline(always)]
    pub(crate) fn collector(&self) -> &Collector {
        &self.collector
    }

    /// Builds the structure in memory.
    pub fn finish(mut self) -> Result<Structure<T, K>, Error> {
        self.flush()?;
        let name = remembered_key(self.signer, self.remembered);
        self.collector.finish().map_err(|error| error.name_key(name))?.try_into()
    }

    /// Builds the structure straight into a file, as [`save`](crate::Image::save) would write it,
    /// without ever holding it in memory.
    #[cfg(feature = "fs")]
    pub fn finish_to(mut self, path: impl AsRef<std::path::Path>) -> Result<crate::Info, Error> {
        let destination =
            crate::sys::destination::Destination::create(path.as_ref(), self.collector.temp_dir())?;
        self.flush()?;
        let name = remembered_key(self.signer, self.remembered);
        self.collector.finish_to(destination).map_err(|error| error.name_key(name))
    }

    /// [`finish`](Self::finish), for a caller that can search `keys` for the key of a conflict.
    pub(crate) fn finish_naming(
        self,
        keys: &[impl Key<Class = K>],
    ) -> Result<Structure<T, K>, Error> {
        let signer = self.signer;
        let name = |signature| {
            keys.iter().find(|key| signer.sign(key) == signature).map(|key| key.plain().to_name())
        };
        self.finish().map_err(|error| error.name_key(name))
    }

    /// Signs a key, and has `push` put it in the batch.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        key: &impl Key,
        push: impl FnOnce(&mut Batch, Signature),
    ) -> Result<(), Error> {
        let key = key.plain();
        self.collector.check_plain(&key)?;
        if self.rows == 0 && !matches!(key, Plain::Integer(_)) {
            let (remembered, ends) = &mut self.remembered;
            key.with_bytes(|bytes| {
                if remembered.len() + bytes.len() <= REMEMBERED_BYTES {
                    remembered.extend_from_slice(bytes);
                    ends.push(remembered.len());
                }
            });
        }
        push(&mut self.batch, self.signer.sign_plain(&key));
        if self.batch.is_full() { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let count = self.batch.len() as u64;
        self.collector.add(&mut self.batch, self.rows)?;
        self.rows += count;
        Ok(())
    }

    /// Adds a row for each key, in parallel. `fill` puts a range of them in an empty batch.
    pub(crate) fn add_in_parallel(
        &mut self,
        keys: &[impl Key + Sync],
        fill: impl Fn(&mut Batch, &Collector, Range<usize>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        self.flush()?;
        let (collector, first_row) = (&self.collector, self.rows);
        self.rows += keys.len() as u64;
        collector.add_in_parallel(first_row, keys.len(), |batch, rows| {
            collector.check_keys(&keys[rows.clone()])?;
            fill(batch, collector, rows)
        })
    }
}

/// Searches the remembered keys for the one with a signature.
fn remembered_key(
    signer: Signer,
    (bytes, ends): (Vec<u8>, Vec<usize>),
) -> impl FnOnce(Signature) -> Option<Vec<u8>> {
    move |signature| {
        let mut keys = [0].iter().chain(&ends).zip(&ends).map(|(&start, &end)| &bytes[start..end]);
        keys.find(|key| signer.sign(key) == signature).map(Vec::from)
    }
}

pub(crate) fn same_length(keys: usize, values: usize) -> Result<(), Error> {
    if keys == values {
        Ok(())
    } else {
        Err(Error::options(format!("there are {keys} keys but {values} values")))
    }
}

impl<T: KeysOnly, K: KeyClass + ?Sized> Structure<T, K> {
    /// Builds from keys, with the default options.
    pub fn build(keys: impl IntoIterator<Item = impl Key<Class = K>>) -> Result<Self, Error> {
        Self::build_with(Options::new(), keys)
    }

    /// Builds from keys.
    pub fn build_with(
        options: Options,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> Result<Self, Error> {
        let mut builder = Self::builder(options)?;
        builder.extend(keys)?;
        builder.finish()
    }

    /// Builds from a slice of keys. This is the fastest way, since signing too is done in parallel.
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
    #[inline]
    pub fn insert(&mut self, key: impl Key<Class = K>) -> Result<(), Error> {
        self.add(&key, |batch, signature| batch.push(signature, 0))
    }

    /// Adds keys.
    pub fn extend(
        &mut self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> Result<(), Error> {
        keys.into_iter().try_for_each(|key| self.insert(key))
    }

    /// Adds keys, in parallel.
    pub fn extend_from_slice(&mut self, keys: &[impl Key<Class = K> + Sync]) -> Result<(), Error> {
        self.add_in_parallel(keys, |batch, collector, rows| {
            batch.fill(collector.signer(), &keys[rows.clone()], rows.map(|_| 0));
            Ok(())
        })
    }
}

impl<T: Marker, K: KeyClass + ?Sized> fmt::Debug for Builder<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("kind", &T::KIND)
            .field("rows", &(self.rows + self.batch.len() as u64))
            .finish()
    }
}
