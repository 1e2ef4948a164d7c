//! Files without a name, of which nothing is left however the process ends.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, explained};

const REMEDY: &str = "choose another folder with --temp-dir, or the option temp_dir";

/// A file without a name.
pub(crate) fn create(folder: &Path) -> io::Result<File> {
    #[cfg(feature = "fs")]
    return tempfile::tempfile_in(folder);
    #[cfg(not(feature = "fs"))]
    unreachable!("without files the budget has no limit, so nothing goes to {folder:?}")
}

/// Says that an error is about a temporary file, and names its folder.
pub(crate) fn explain(folder: &Path, error: &io::Error) -> Error {
    Error::from(explained(error, &format!("cannot use a temporary file here ({REMEDY})")))
        .at(folder)
}

/// The first of these folders that takes files and is on a disk: the `preferred` one, the system's, and /var/tmp.
/// A file on a tmpfs is in memory, and counts against the very limit that spilling is to keep.
pub fn folder_on_disk(preferred: Option<&Path>) -> Result<PathBuf, Error> {
    let system = std::env::temp_dir();
    let folders =
        preferred.into_iter().chain([&*system]).chain(cfg!(unix).then_some(Path::new("/var/tmp")));
    let found = folders.into_iter().find(|folder| !is_in_memory(folder) && create(folder).is_ok());
    found.map(Into::into).ok_or_else(|| {
        let folder = preferred.unwrap_or(&system);
        let in_memory =
            || io::Error::other("the folder is in memory, and no other was found on a disk");
        explain(folder, &create(folder).err().unwrap_or_else(in_memory))
    })
}

#[cfg(all(target_os = "linux", feature = "fs"))]
fn is_in_memory(folder: &Path) -> bool {
    const TMPFS: u32 = 0x0102_1994;
    const RAMFS: u32 = 0x8584_58F6;
    // The type of the field differs between processors.
    #[allow(clippy::unnecessary_cast)]
    rustix::fs::statfs(folder).is_ok_and(|found| matches!(found.f_type as u32, TMPFS | RAMFS))
}

#[cfg(not(all(target_os = "linux", feature = "fs")))]
fn is_in_memory(_: &Path) -> bool {
    false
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
