//! Saving: the new file is drafted beside the old one, synced, and renamed over it.
//!
//! [`old`] says whether the old file may be replaced, [`access`] who may read the new one, and [`draft`] puts it
//! in place.

mod access;
mod acl;
mod draft;
mod old;

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::access::Readers;
use self::draft::Draft;
use self::old::Old;
use super::temporary;
use crate::error::{Error, ErrorKind, Explain, explained};

/// A place that has been found writable, and a draft of the file that will go there.
pub struct Destination {
    /// As the caller spelled it, for errors.
    path: PathBuf,
    route: Route,
}

/// What the program asks of a destination, beyond the defaults.
#[derive(Clone, Default)]
pub struct Terms {
    /// Whether a read-only file, or one of another format, may be replaced.
    pub force: bool,
    /// Where to draft what goes to a pipe or a device. By default it is the system's folder.
    pub temp_dir: Option<PathBuf>,
    /// Who may read the input, if the file will hold its text.
    pub readers: Readers,
}

/// A file that is in place.
pub struct Saved {
    /// The very file that was written, even if another has replaced it since. It can be read.
    pub file: File,
    /// What the user should be told, if some readers of the old file may be unable to read the new one.
    pub caveat: Option<String>,
}

enum Route {
    /// The draft is renamed to `target`. `old` is the file that was there at the start.
    Rename { draft: Draft, target: PathBuf, old: Option<Box<Old>>, terms: Terms },
    /// The draft, a temporary file in `folder`, is copied into a pipe or a device. It is needed since the
    /// header is written last.
    Copy { draft: File, folder: PathBuf, stream: File },
}

impl Destination {
    /// Fails now, before any long work, if the file could not be written or must not be replaced.
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::create_with(path, Terms::default())
    }

    /// The same on other terms.
    pub fn create_with(path: &Path, terms: Terms) -> Result<Self, Error> {
        let refuse = |error| Error::from(explained(&error, "cannot write there")).at(path);
        let Some(target) = regular_target(path).map_err(refuse)? else {
            // A descriptor may lead to a regular file. The shell has emptied that for `>`, and wants
            // its content kept for `>>`, so appending suits both.
            old::check_device(path, terms.force).map_err(refuse)?;
            let stream = OpenOptions::new().write(true).append(path.is_file()).open(path);
            return Self::stream(stream.map_err(refuse)?, path, terms.temp_dir.as_deref());
        };
        let prepare = || {
            let old = Old::at(&target, terms.force)?.map(Box::new);
            let draft = Draft::beside(&target, access::first_mode(old.as_deref(), &terms.readers))?;
            if let Some(old) = &old {
                old.check_sticky_folder(&draft.file, draft.folder())?;
            }
            access::restrict(&draft.file, old.as_deref(), &terms.readers)?;
            Ok((draft, old))
        };
        let (draft, old) = prepare().map_err(refuse)?;
        Ok(Self { path: path.into(), route: Route::Rename { draft, target, old, terms } })
    }

    /// A stream that is open already. `name` is for errors.
    pub fn stream(stream: File, name: &Path, temp_dir: Option<&Path>) -> Result<Self, Error> {
        let folder = temp_dir.map_or_else(std::env::temp_dir, Into::into);
        let draft =
            temporary::create(&folder).map_err(|error| temporary::explain(&folder, &error))?;
        Ok(Self { path: name.into(), route: Route::Copy { draft, folder, stream } })
    }

    /// The folder that the file goes in, unless it goes to a pipe or a device.
    pub fn folder(&self) -> Option<&Path> {
        self.draft_path().and_then(Path::parent)
    }

    /// The name that the draft has or will get. A signal handler should remove it before it exits.
    pub fn draft_path(&self) -> Option<&Path> {
        match &self.route {
            Route::Rename { draft, .. } => Some(draft.path()),
            Route::Copy { .. } => None,
        }
    }

    /// The draft, for a writer that starts early.
    pub(crate) fn draft(&self) -> (&File, Explain) {
        match &self.route {
            Route::Rename { draft, .. } => {
                let path = self.path.clone();
                (&draft.file, Arc::new(move |error| Error::from(error).at(&path)))
            }
            Route::Copy { draft, folder, .. } => {
                let folder = folder.clone();
                (draft, Arc::new(move |error| temporary::explain(&folder, &error)))
            }
        }
    }

    /// Has `write` fill the draft, and then puts it in place.
    pub(crate) fn write_with<T>(
        self,
        write: impl FnOnce(&File) -> Result<T, Error>,
    ) -> Result<(T, Saved), Error> {
        let (file, explain) = self.draft();
        // An error from the system that names no other place is about the draft.
        let value = write(file).map_err(|error| match (error.kind(), error.path()) {
            (ErrorKind::Io(cause), None) => cause
                .raw_os_error()
                .map_or(error, |code| explain(io::Error::from_raw_os_error(code))),
            _ => error,
        })?;
        let mut saved = commit(self.route).map_err(|error| Error::from(error).at(&self.path))?;
        saved.caveat = saved.caveat.map(|caveat| format!("{}: {caveat}", self.path.display()));
        Ok((value, saved))
    }
}

fn commit(route: Route) -> io::Result<Saved> {
    match route {
        Route::Copy { mut draft, mut stream, .. } => {
            draft.rewind()?;
            io::copy(&mut draft, &mut stream)?;
            Ok(Saved { file: draft, caveat: None })
        }
        Route::Rename { mut draft, target, old, terms } => {
            // During a long build, a file may have appeared, or been made private.
            let old = Old::at(&target, terms.force)?.map(Box::new).or(old);
            let old = old.as_deref();
            draft.sync_and_name(|copy| access::restrict(copy, old, &terms.readers).map(drop))?;
            let mut lost = access::restrict(&draft.file, old, &terms.readers)?;
            // This comes last, since only the owner of a file may link it or change its mode.
            lost.extend(old.and_then(|old| access::give_away(&draft.file, old)));
            let caveat = (!lost.is_empty()).then(|| {
                format!(
                    "the new file does not have the {} of the old one; check that its readers can still open it",
                    lost.join(" or the ")
                )
            });
            Ok(Saved { file: draft.rename_to(&target)?, caveat })
        }
    }
}

/// The absolute path that symbolic links lead to, which need not exist. `None` if they lead to a pipe, a device,
/// or a file descriptor as `/dev/stdout` does.
fn regular_target(path: &Path) -> io::Result<Option<PathBuf>> {
    let found = old::metadata(path)?;
    let ends_as_folder =
        path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
    if ends_as_folder || found.as_ref().is_some_and(fs::Metadata::is_dir) {
        let problem = "it is a folder, and a file name is needed";
        return Err(io::Error::new(io::ErrorKind::IsADirectory, problem));
    }
    // The process may change its folder before the rename.
    let mut path = std::path::absolute(path)?;
    // A loop of links has made `metadata` fail before this. The bound guards against a loop that
    // someone has made since.
    for _ in 0..256 {
        let folder = path.parent().unwrap_or(&path);
        let real = fs::canonicalize(folder).unwrap_or_default();
        if real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd")) {
            return Ok(None);
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder.join(next);
    }
    Ok(found.is_none_or(|found| found.is_file()).then_some(path))
}
