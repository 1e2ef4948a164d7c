//! Loading and saving.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use fusefn_query::format::header::{HEADER_BYTES, Header};
use fusefn_query::format::trailer::Trailer;
use fusefn_query::kind::Marker;
use fusefn_query::outline::describe;
use fusefn_query::{Info, KeyClass};

use super::any::Image;
use super::structure::Structure;
use crate::error::Error;
use crate::sys::bytes::{Buffer, addressable};
use crate::sys::destination::{Destination, Saved};

impl Image {
    /// Reads a file into memory, in huge pages where the system has them, and checks all of it.
    ///
    /// ```no_run
    /// println!("{}", retrieval::Image::load("prices.fuse")?.info().kind);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let load = || {
            let image = Self::from_bytes(read(&File::open(&path)?)?)?;
            image.verify().map(|()| image)
        };
        Self::at(path.as_ref(), load)
    }
}

impl<S> Image<S> {
    /// Writes the file, atomically and durably: after a failure or a crash, `path` holds either what
    /// it held before or the whole new file. Whoever has the old file mapped keeps its answers.
    /// Windows may refuse to replace a file that is mapped or open. That is an error, and the old file stays.
    ///
    /// It replaces only a fusefn file or an empty one, and never a read-only one. Remove any other first.
    ///
    /// The new file has the owner, group, permissions and access control list of the one that it replaces, or else
    /// ordinary ones. Where the process may not set those, it narrows the permissions, so that no one gains access.
    /// A symbolic link is followed, and a pipe or a device is written to, never replaced.
    ///
    /// ```no_run
    /// retrieval::Function::build([("apple", 3), ("pear", 5)])?.save("prices.fuse")?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.save_to(Destination::create(path.as_ref())?).map(drop)
    }

    #[doc(hidden)]
    pub fn save_to(&self, destination: Destination) -> Result<Saved, Error> {
        Ok(destination.write_with(|mut file| Ok(file.write_all(self.as_bytes())?))?.1)
    }
}

/// Reads the header of a file or a pipe, and checks it and the length of a file. So a huge file of some other format
/// is refused unread.
pub(super) fn read_header(file: &File) -> Result<(Vec<u8>, Info), Error> {
    let mut start = Vec::new();
    file.take(HEADER_BYTES as u64).read_to_end(&mut start)?;
    let info = describe(&Header::decode(&start)?, Trailer::default())?;
    if let Some(length) = length_of(file)? {
        check_length(length, info.bytes)?;
    }
    Ok((start, info))
}

/// The length of a regular file. A pipe or a device has none.
pub(super) fn length_of(file: &File) -> io::Result<Option<u64>> {
    // On Windows, the metadata does not tell a pipe from a file.
    #[cfg(windows)]
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    let metadata = file.metadata()?;
    Ok(metadata.is_file().then_some(metadata.len()))
}

/// Fails unless a file has the length that its header states.
pub(super) fn check_length(found: u64, stated: u64) -> Result<(), fusefn_query::Error> {
    if found == stated { Ok(()) } else { Err(fusefn_query::Error::WrongLength { found, stated }) }
}

/// Reads a file or a pipe. No more is allocated than there are bytes.
pub(super) fn read(mut file: &File) -> Result<Buffer, Error> {
    let length = length_of(file)?;
    addressable(length.unwrap_or(0))?;
    let (start, Info { bytes: stated, .. }) = read_header(file)?;
    if length.is_some() {
        let mut bytes = Buffer::try_zeroed(stated)?;
        bytes[..HEADER_BYTES].copy_from_slice(&start);
        file.read_exact(&mut bytes[HEADER_BYTES..])?;
        return Ok(bytes);
    }
    let mut bytes = Buffer::default();
    bytes.write_all(&start)?;
    io::copy(&mut file.take(stated), &mut bytes)?;
    Ok(bytes)
}

impl<T: Marker, K: KeyClass + ?Sized> Structure<T, K> {
    /// See [`Image::load`]. Fails if the file holds another kind or key type.
    ///
    /// ```no_run
    /// let prices = retrieval::Function::<str>::load("prices.fuse")?;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::try_from(Image::load(&path)?).map_err(|error| error.at(path.as_ref()))
    }
}
