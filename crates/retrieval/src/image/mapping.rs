//! Mapping a file. This is `unsafe` because another process could change the bytes.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use fusefn_query::KeyClass;
use fusefn_query::kind::Marker;
use memmap2::{Mmap, MmapOptions};

use super::any::Image;
use super::structure::Structure;
use crate::error::Error;
use crate::sys::bytes::addressable;

/// How to map a file. By default pages are read when a query first needs them, along with their
/// neighbours, and the system may drop them again.
///
/// ```no_run
/// let options = retrieval::MapOptions::new().populate(true);
/// // SAFETY: the file is only ever replaced, never written to.
/// let prices = unsafe { retrieval::Image::mmap_with("prices.fuse", options) }?;
/// # Ok::<(), retrieval::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct MapOptions {
    populate: bool,
    #[cfg_attr(not(unix), allow(dead_code))]
    random: bool,
    pub(super) lock: bool,
}

impl MapOptions {
    /// The defaults.
    ///
    /// ```
    /// let options = retrieval::MapOptions::new();
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the whole file while opening it, so that the first queries do not wait for the disk.
    /// Only Linux does this; elsewhere it has no effect.
    ///
    /// ```
    /// let options = retrieval::MapOptions::new().populate(true);
    /// ```
    pub fn populate(self, populate: bool) -> Self {
        Self { populate, ..self }
    }

    /// Reads only the pages that queries need, and not their neighbours. This suits a file that is
    /// larger than memory, or is asked only a few keys. [`verify`](Image::verify) still reads ahead. It has no
    /// effect outside Unix.
    ///
    /// ```
    /// let options = retrieval::MapOptions::new().random(true);
    /// ```
    pub fn random(self, random: bool) -> Self {
        Self { random, ..self }
    }

    /// Reads the whole file and keeps it in memory. Opening fails if the system refuses (see
    /// `ulimit -l`), and outside Unix.
    ///
    /// ```
    /// let options = retrieval::MapOptions::new().lock(true);
    /// ```
    pub fn lock(self, lock: bool) -> Self {
        Self { lock, ..self }
    }

    #[cfg(unix)]
    fn apply(self, map: &Mmap) -> io::Result<()> {
        if self.random {
            map.advise(memmap2::Advice::Random)?;
        }
        let refused = |error: io::Error| {
            io::Error::new(error.kind(), format!("cannot lock it in memory: {error}"))
        };
        if self.lock { map.lock().map_err(refused) } else { Ok(()) }
    }

    #[cfg(not(unix))]
    fn apply(self, _: &Mmap) -> io::Result<()> {
        if self.lock {
            Err(io::Error::new(io::ErrorKind::Unsupported, "locking needs Unix"))
        } else {
            Ok(())
        }
    }
}

impl Image {
    /// Maps a file, in constant time. No cell is read, and only the header is checked;
    /// [`verify`](Self::verify) checks the rest. Damage elsewhere gives wrong answers, but never a
    /// panic or a stray read.
    ///
    /// Windows may refuse to replace or delete a file while it is mapped.
    ///
    /// ```no_run
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Image::mmap("prices.fuse") }?;
    /// prices.verify()?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Safety
    /// No one may write to the file or shorten it while it is mapped. Deleting it is fine, and so is
    /// replacing it as [`save`](Self::save) and the `fusefn` program do.
    pub unsafe fn mmap(path: impl AsRef<Path>) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        unsafe { Self::mmap_with(path, MapOptions::new()) }
    }

    /// As [`mmap`](Self::mmap), with options.
    ///
    /// ```no_run
    /// let options = retrieval::MapOptions::new().populate(true);
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Image::mmap_with("prices.fuse", options) }?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Safety
    /// As for [`mmap`](Self::mmap).
    pub unsafe fn mmap_with(path: impl AsRef<Path>, options: MapOptions) -> Result<Self, Error> {
        let map = || {
            // Opening a pipe would wait for its writer.
            if !std::fs::metadata(&path)?.is_file() {
                let problem = "not a regular file, so it cannot be mapped";
                return Err(io::Error::new(io::ErrorKind::InvalidInput, problem).into());
            }
            // SAFETY: the caller's promise.
            unsafe { Self::mmap_file(&File::open(&path)?, options) }
        };
        Self::at(path.as_ref(), map)
    }

    /// As [`mmap_with`](Self::mmap_with), for a file that is already open. It may be closed afterwards.
    ///
    /// ```no_run
    /// let file = std::fs::File::open("prices.fuse")?;
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Image::mmap_file(&file, Default::default()) }?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Safety
    /// As for [`mmap`](Self::mmap).
    pub unsafe fn mmap_file(file: &File, options: MapOptions) -> Result<Self, Error> {
        addressable(file.metadata()?.len())?;
        let mut how = MmapOptions::new();
        if options.populate {
            how.populate();
        }
        // SAFETY: the caller promises that the file does not change.
        let map = Arc::new(unsafe { how.map(file)? });
        options.apply(&map)?;
        #[cfg_attr(not(unix), allow(unused_mut))]
        let mut image = Self::from_bytes(Shared(map.clone()))?;
        #[cfg(unix)]
        if options.random {
            use memmap2::Advice::{Normal, Random};
            let switch = move |is_on| _ = map.advise(if is_on { Normal } else { Random });
            image.read_ahead = Some(Arc::new(switch));
        }
        Ok(image)
    }
}

struct Shared(Arc<Mmap>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl<T: Marker, K: KeyClass + ?Sized> Structure<T, K> {
    /// See [`Image::mmap`]. Fails if the file holds another kind or key type.
    ///
    /// ```no_run
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Function::<str>::mmap("prices.fuse") }?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Safety
    /// No one may write to the file or shorten it while it is mapped.
    pub unsafe fn mmap(path: impl AsRef<Path>) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        unsafe { Self::mmap_with(path, MapOptions::new()) }
    }

    /// As [`mmap`](Self::mmap), with options.
    ///
    /// ```no_run
    /// let options = retrieval::MapOptions::new().populate(true);
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Function::<str>::mmap_with("prices.fuse", options) }?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Safety
    /// As for [`mmap`](Self::mmap).
    pub unsafe fn mmap_with(path: impl AsRef<Path>, options: MapOptions) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        Self::try_from(unsafe { Image::mmap_with(&path, options)? })
            .map_err(|error| error.at(path.as_ref()))
    }

    /// See [`Image::mmap_file`]. Fails if the file holds another kind or key type.
    ///
    /// ```no_run
    /// let file = std::fs::File::open("prices.fuse")?;
    /// // SAFETY: the file is only ever replaced, never written to.
    /// let prices = unsafe { retrieval::Function::<str>::mmap_file(&file, Default::default()) }?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Safety
    /// As for [`mmap`](Self::mmap).
    pub unsafe fn mmap_file(file: &File, options: MapOptions) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        unsafe { Image::mmap_file(file, options) }?.try_into()
    }
}
