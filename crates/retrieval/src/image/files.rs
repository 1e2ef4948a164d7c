//! Loading and saving.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::any::Image;
use super::outline::Outline;
use super::structure::Structure;
use crate::error::Error;
use crate::format::header::{HEADER_BYTES, Header};
use crate::keys::key::KeyClass;
use crate::kinds::list::Marker;
use crate::sys::bytes::{Buffer, addressable};
use crate::sys::destination::Destination;

impl Image {
    /// Reads a file into memory, in huge pages where the system has them, and checks all of it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let load = || {
            let image = Self::from_bytes(read(File::open(&path)?)?)?;
            image.verify().map(|()| image)
        };
        load().map_err(|error: Error| error.at(path.as_ref()))
    }
}

impl<S> Image<S> {
    /// Writes the file, atomically and durably: after a failure or a crash, `path` holds either what
    /// it held before or the whole new file. Whoever has the old file mapped keeps its answers.
    /// Windows may refuse to replace a file that is mapped or open. That is an error, and the old file stays.
    ///
    /// The new file has the permissions of the one that it replaces, or else ordinary ones. It also has that
    /// one's owner, group and, on Linux, access control list, as far as the process may set them. A
    /// symbolic link is followed, and a pipe or a device is written to, never replaced.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Destination::create(path.as_ref(), None)?
            .write_with(|mut file| Ok(file.write_all(self.as_bytes())?))
    }
}

/// Reads a file or a pipe. The header is checked first, so that a huge file of some other format is
/// refused unread, and no more is allocated than there are bytes.
fn read(mut file: File) -> Result<Buffer, Error> {
    let mut start = Vec::new();
    (&file).take(HEADER_BYTES as u64).read_to_end(&mut start)?;
    let (stated, metadata) = (Outline::of(&Header::decode(&start)?)?.info.bytes, file.metadata()?);
    addressable(metadata.len())?;
    if metadata.is_file() && metadata.len() != stated {
        return Err(Error::wrong_length(metadata.len(), stated));
    }
    if metadata.is_file() {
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
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::try_from(Image::load(&path)?).map_err(|error| error.at(path.as_ref()))
    }
}
