//! Saving: the new file is written beside the old one, synced, and renamed over it.

use std::fs::{self, File, OpenOptions};
use std::hash::BuildHasher;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{access, temporary};
use crate::error::{Error, ErrorKind, explained};

/// A place that has been found writable, and a draft of the file that will go there.
pub struct Destination {
    /// As the caller spelled it, for errors.
    path: PathBuf,
    draft: File,
    route: Route,
    /// What the draft could not take over from the file that it replaces.
    lost: Vec<&'static str>,
}

enum Route {
    /// The draft is renamed to `target`. If it has no name yet, it first gets `sibling`.
    Rename { target: PathBuf, sibling: Sibling, named: bool },
    /// The draft is copied into a pipe or a device. It is needed since the header comes last.
    Copy(File),
}

/// The name of a draft. Whatever is still there on drop is removed.
struct Sibling(PathBuf);

impl Drop for Sibling {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

impl Destination {
    /// Fails now, before any long work, if the file could not be written.
    ///
    /// What goes to a pipe or a device is drafted in `temp_dir`, or else in the system's folder.
    pub fn create(path: &Path, temp_dir: Option<&Path>) -> Result<Self, Error> {
        Self::open(path, temp_dir).map_err(|error| cannot_write(path, &error))
    }

    /// The same for a stream that is open already. `name` is for errors.
    pub fn stream(stream: File, name: &Path, temp_dir: Option<&Path>) -> Result<Self, Error> {
        Self::copying(stream, name, temp_dir).map_err(|error| cannot_write(name, &error))
    }

    fn copying(stream: File, path: &Path, temp_dir: Option<&Path>) -> io::Result<Self> {
        Ok(Self {
            path: path.into(),
            draft: temporary::create(temp_dir)?,
            route: Route::Copy(stream),
            lost: Vec::new(),
        })
    }

    fn open(path: &Path, temp_dir: Option<&Path>) -> io::Result<Self> {
        let old = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let ends_as_folder =
            path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
        if ends_as_folder || old.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(io::Error::new(
                io::ErrorKind::IsADirectory,
                "it is a folder, and a file name is needed",
            ));
        }
        // The target is made absolute, since the process may change its folder before the rename.
        let regular = old.as_ref().is_none_or(fs::Metadata::is_file);
        let Some(target) = follow_links(&std::path::absolute(path)?).filter(|_| regular) else {
            // A descriptor may lead to a regular file. The shell has emptied that for `>`, and wants
            // its content kept for `>>`, so appending suits both.
            let stream = OpenOptions::new().write(true).append(regular).open(path)?;
            return Self::copying(stream, path, temp_dir);
        };

        let folder = folder_of(&target);
        let name =
            folder.join(format!(".fusefn-{:016x}.tmp", std::hash::RandomState::new().hash_one(())));
        let unnamed = unnamed::create(folder);
        let named = unnamed.is_none();
        let draft = unnamed.map_or_else(|| File::create_new(&name), Ok)?;
        let (sibling, mut lost) = (Sibling(name), Vec::new());
        if let Some(old) = old {
            access::check_replaceable(&draft, folder, &old)?;
            lost = access::inherit(&draft, &target, &old);
        }
        Ok(Self { path: path.into(), draft, route: Route::Rename { target, sibling, named }, lost })
    }

    /// What the user should be told, if the new file will differ from the old one in who may use it.
    pub fn caveat(&self) -> Option<String> {
        let (path, lost) = (self.path.display(), self.lost.join(" and "));
        (!lost.is_empty()).then(|| format!("{path}: the new file cannot be given the {lost} of the old one; check that its readers can still open it"))
    }

    /// The folder that the file goes in, unless it goes to a pipe or a device.
    pub fn folder(&self) -> Option<&Path> {
        self.draft_path().map(folder_of)
    }

    /// The name that the draft has or will get. A signal handler should remove it before it exits.
    pub fn draft_path(&self) -> Option<&Path> {
        match &self.route {
            Route::Rename { sibling, .. } => Some(&sibling.0),
            Route::Copy(_) => None,
        }
    }

    /// The draft, for a writer that starts early, and the path for its errors.
    pub(crate) fn draft(&self) -> (&File, &Path) {
        (&self.draft, &self.path)
    }

    /// Has `write` fill the draft, and then puts it in place.
    pub(crate) fn write_with<T>(
        self,
        write: impl FnOnce(&File) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { path, draft, route, .. } = self;
        let outcome = write(&draft).and_then(|value| Ok(commit(draft, route).map(|()| value)?));
        outcome.map_err(|error| {
            if matches!(error.kind(), ErrorKind::Io(_)) { error.at(&path) } else { error }
        })
    }
}

fn commit(mut draft: File, route: Route) -> io::Result<()> {
    match route {
        Route::Copy(mut stream) => {
            draft.rewind()?;
            io::copy(&mut draft, &mut stream).map(drop)
        }
        Route::Rename { target, sibling, named } => {
            draft.sync_all()?;
            if !named {
                unnamed::link(&draft, &sibling.0)?;
            }
            drop(draft);
            rename(&sibling.0, &target)?;
            sync_folder(folder_of(&target))
        }
    }
}

/// Windows may refuse while the old file is in use, and then only says that access is denied. A reader or a
/// virus scanner soon lets go, so this tries again for about two seconds.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    const USER_MAPPED_FILE: i32 = 1224;
    let is_refusal = |error: &io::Error| {
        error.kind() == io::ErrorKind::PermissionDenied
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
            outcome => return outcome,
        }
    }
}

/// Makes a rename durable, where the system lets a folder be opened and synced.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if !matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Err(explained(
                &error,
                "the new file is in place, but a crash could undo that, since its folder cannot be synced",
            ))
        }
        _ => Ok(()),
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::from(explained(error, "cannot write there")).at(path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path that symbolic links lead to, which need not exist. `None` if they lead to a file
/// descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_path_buf();
    // A loop of links has made `metadata` fail before this. The bound guards against a loop that
    // someone has made since.
    for _ in 0..256 {
        let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    Some(path)
}

/// Drafts that have no name until they are complete, and so vanish even if the process is killed.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    /// `None` if the file system or the kernel cannot do this.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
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

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
