//! Files without a name, of which nothing is left however the process ends.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::error::{Error, explained};

/// A file without a name, in `folder` or else the system's folder for such files.
pub(crate) fn create(folder: Option<&Path>) -> io::Result<File> {
    #[cfg(feature = "fs")]
    return folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in);
    #[cfg(not(feature = "fs"))]
    unreachable!("without files the budget has no limit, so nothing goes to {folder:?}")
}

/// Says that an error is about a temporary file, and names its folder.
pub(crate) fn explain(folder: Option<&Path>, error: io::Error) -> Error {
    let error = explained(&error, "cannot use a temporary file here");
    Error::from(error).at(&folder.map_or_else(std::env::temp_dir, Into::into))
}

/// Reads at an offset, without disturbing other threads that use the file.
#[cfg(unix)]
pub(crate) fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
pub(crate) fn read_at(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    use std::io::{Read, Seek, SeekFrom};
    static SEEKING: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _alone = fuse_core::workers::lock(&SEEKING);
    let position = file.stream_position()?;
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(bytes)?;
    file.seek(SeekFrom::Start(position)).map(drop)
}
