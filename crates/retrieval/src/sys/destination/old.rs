//! The file that is already at a destination, and whether it may be replaced.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use fusefn_query::Kind;
use fusefn_query::format::header;

use super::acl::Acl;
use crate::error::explained;

#[cfg_attr(not(unix), allow(dead_code))]
pub(super) struct Old {
    pub(super) metadata: Metadata,
    pub(super) acl: io::Result<Option<Acl>>,
    /// Whether it is a map or has labels.
    pub(super) holds_text: bool,
}

/// What there is at a path, if anything.
pub(super) fn metadata(path: &Path) -> io::Result<Option<Metadata>> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}

fn protected(reason: &str) -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, format!("{reason}; to replace it, remove it first"))
}

impl Old {
    /// Fails unless there is no file, or one that may be replaced: a fusefn file or an empty one, which is not
    /// read-only. With `force`, any may be.
    pub(super) fn at(path: &Path, force: bool) -> io::Result<Option<Self>> {
        let Some(metadata) = metadata(path)? else { return Ok(None) };
        if is_mount_point(path) {
            let problem =
                "the file is a mount point, which no rename can replace; mount its folder instead";
            return Err(io::Error::new(ErrorKind::ResourceBusy, problem));
        }
        let mut start = Vec::new();
        let read = match metadata.len() {
            0 => Ok(0),
            _ => File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)),
        };
        match read {
            _ if force => {}
            _ if metadata.permissions().readonly() => {
                return Err(protected("the file is read-only"));
            }
            Ok(_)
                if metadata.is_file() && (start.is_empty() || start.starts_with(header::MAGIC)) => {
            }
            Ok(_) => return Err(protected("the file that is there is not a fusefn file")),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                let doing = "cannot check that the file there is a fusefn file";
                return Err(protected(&explained(&error, doing).to_string()));
            }
        }
        let id = start.get(header::KIND_AT).filter(|_| start.starts_with(header::MAGIC));
        let holds_text = id.and_then(|&id| Kind::with_id(id)).is_some_and(Kind::holds_text);
        Ok(Some(Self { metadata, acl: Acl::of(path), holds_text }))
    }

    /// In a sticky folder, such as /tmp, only the owner of the file or of the folder may replace the file.
    /// `draft` shows who the current user is.
    #[cfg(unix)]
    pub(super) fn check_sticky_folder(&self, draft: &File, folder: &Path) -> io::Result<()> {
        use std::os::unix::fs::MetadataExt;
        let user = draft.metadata()?.uid();
        let folder = folder.metadata()?;
        if folder.mode() & 0o1000 != 0 && ![0, self.metadata.uid(), folder.uid()].contains(&user) {
            let problem = "the file is another user's, and its folder is sticky";
            return Err(io::Error::new(ErrorKind::PermissionDenied, problem));
        }
        Ok(())
    }

    #[cfg(not(unix))]
    pub(super) fn check_sticky_folder(&self, _: &File, _: &Path) -> io::Result<()> {
        Ok(())
    }
}

/// A pipe or a terminal loses nothing by being written to, but a disk does.
#[cfg_attr(not(unix), allow(unused_variables))]
pub(super) fn check_device(path: &Path, force: bool) -> io::Result<()> {
    #[cfg(unix)]
    if !force && std::os::unix::fs::FileTypeExt::is_block_device(&path.metadata()?.file_type()) {
        return Err(io::Error::new(
            ErrorKind::AlreadyExists,
            "it is a disk, whose content would be lost",
        ));
    }
    Ok(())
}

/// As with `docker run -v file:file`. Linux has said so since 5.8.
#[cfg(target_os = "linux")]
fn is_mount_point(path: &Path) -> bool {
    use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
    statx(CWD, path, AtFlags::empty(), StatxFlags::empty())
        .is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

#[cfg(not(target_os = "linux"))]
fn is_mount_point(_: &Path) -> bool {
    false
}
