//! The new file while it is written, and the steps that put it in place.
//!
//! On Linux a draft has no name until it is complete, so it vanishes even if the process is killed. That, and the
//! file systems that refuse `fsync` or `linkat`, are why this is not left to a library.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::explained;

pub(super) struct Draft {
    pub(super) file: File,
    name: Name,
    is_named: bool,
    mode: u32,
}

/// The path that a draft has or will get. Whatever is still there on drop is removed.
struct Name(PathBuf);

impl Drop for Name {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

impl Draft {
    /// An empty draft in the folder of `target`, which is an absolute path.
    pub(super) fn beside(target: &Path, mode: u32) -> io::Result<Self> {
        let random = std::hash::RandomState::new().hash_one(());
        let path = target.with_file_name(format!(".fusefn-{random:016x}.tmp"));
        let unnamed = path.parent().and_then(|folder| unnamed::create(folder, mode));
        let is_named = unnamed.is_none();
        let file = unnamed.map_or_else(|| create_named(&path, mode), Ok)?;
        Ok(Self { file, name: Name(path), is_named, mode })
    }

    pub(super) fn path(&self) -> &Path {
        &self.name.0
    }

    pub(super) fn folder(&self) -> &Path {
        self.path().parent().expect("the path is absolute")
    }

    /// Writes the draft to the disk, and gives it its own name. Where the system refuses to link it, it is copied
    /// to a new file, which `prepare` is given first.
    pub(super) fn sync_and_name(
        &mut self,
        prepare: impl Fn(&File) -> io::Result<()>,
    ) -> io::Result<()> {
        let sync = |file| {
            sync(file).map_err(|error| explained(&error, "cannot write the new file to the disk"))
        };
        sync(&self.file)?;
        if !self.is_named && unnamed::link(&self.file, self.path()).is_err() {
            let mut copy = create_named(self.path(), self.mode)
                .map_err(|error| explained(&error, "cannot give the new file a name"))?;
            prepare(&copy)?;
            (&self.file).rewind()?;
            io::copy(&mut &self.file, &mut copy)?;
            sync(&copy)?;
            self.file = copy;
        }
        Ok(())
    }

    /// Renames it over `target`, durably. Returns the file.
    pub(super) fn rename_to(self, target: &Path) -> io::Result<File> {
        rename(self.path(), target)?;
        match File::open(self.folder()).and_then(|folder| sync(&folder)) {
            Err(error) if error.kind() != ErrorKind::PermissionDenied => Err(explained(
                &error,
                "the new file is in place, but a crash could undo that, since its folder cannot be synced",
            )),
            _ => Ok(self.file),
        }
    }
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn create_named(path: &Path, mode: u32) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    #[cfg(windows)]
    {
        use windows_sys::Win32::Foundation::{GENERIC_READ, GENERIC_WRITE};
        use windows_sys::Win32::Storage::FileSystem::WRITE_DAC;
        std::os::windows::fs::OpenOptionsExt::access_mode(
            &mut options,
            GENERIC_READ | GENERIC_WRITE | WRITE_DAC,
        );
    }
    options.read(true).write(true).create_new(true).open(path)
}

/// A file system that has no way to sync is no error. One that fails to is.
fn sync(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // There `sync_all` asks for F_FULLFSYNC, which network drives refuse.
    #[cfg(target_os = "macos")]
    let outcome = outcome.or_else(|_| Ok::<_, io::Error>(rustix::fs::fsync(file)?));
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Windows may refuse while the old file is in use, and then only says that access is denied. A reader or a
/// virus scanner soon lets go, so this tries again for about two seconds.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    const USER_MAPPED_FILE: i32 = 1224;
    let is_refusal = |error: &io::Error| {
        error.kind() == ErrorKind::PermissionDenied
            || matches!(error.raw_os_error(), Some(SHARING_VIOLATION | USER_MAPPED_FILE))
    };
    let problem = "cannot replace the file, which may be mapped, open or read-only; close it, or \
                   save under another name";
    let mut pauses = (0..=10).map(|step| Duration::from_millis(1 << step));
    loop {
        match fs::rename(from, to) {
            Err(error) if cfg!(windows) && is_refusal(&error) => {
                std::thread::sleep(pauses.next().ok_or_else(|| explained(&error, problem))?)
            }
            outcome => {
                return outcome
                    .map_err(|error| explained(&error, "cannot rename the new file to this name"));
            }
        }
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    /// `None` if the file system or the kernel cannot do this.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        Path::new(&descriptor(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub(super) fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
