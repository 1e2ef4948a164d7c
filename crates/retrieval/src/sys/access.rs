//! Who may use a file. A new file takes that over from the one that it replaces, or a service could find
//! itself locked out after a rebuild.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Gives `draft` the owner, group, permissions and access control list of the file at `path`. Returns the
/// names of those that the system would not let it set.
pub(super) fn inherit(draft: &File, path: &Path, old: &Metadata) -> Vec<&'static str> {
    let mut lost = Vec::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let (new, group, owner) = (draft.metadata(), Some(old.gid()), Some(old.uid()));
        // The group comes first: once the draft has another owner, it may no longer be ours to change.
        if new.as_ref().is_ok_and(|new| new.gid() != old.gid())
            && fchown(draft, None, group).is_err()
        {
            lost.push("group");
        }
        if new.is_ok_and(|new| new.uid() != old.uid()) && fchown(draft, owner, None).is_err() {
            lost.push("owner");
        }
    }
    // Some file systems have no permissions to set.
    _ = draft.set_permissions(old.permissions());
    lost.extend(copy_acl(draft, path).err().map(|_| "access control list"));
    lost
}

#[cfg(target_os = "linux")]
fn copy_acl(draft: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    const NAME: &str = "system.posix_acl_access";
    let mut acl = vec![0; 1 << 16];
    match getxattr(path, NAME, &mut acl[..]) {
        Ok(length) => fsetxattr(draft, NAME, &acl[..length], XattrFlags::empty())?,
        // The old file has none, but the draft may have got the default list of its folder.
        Err(_) => _ = fremovexattr(draft, NAME),
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn copy_acl(_: &File, _: &Path) -> io::Result<()> {
    Ok(())
}

/// Fails if the owner of a new `draft` may not replace the `old` file. In a sticky folder, such as /tmp,
/// only the owner of the file or of the folder may.
#[cfg(unix)]
pub(super) fn check_replaceable(draft: &File, folder: &Path, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::MetadataExt;
    let (user, folder) = (draft.metadata()?.uid(), folder.metadata()?);
    if folder.mode() & 0o1000 != 0 && ![0, old.uid(), folder.uid()].contains(&user) {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "the file is another user's, and its folder is sticky",
        ));
    }
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn check_replaceable(_: &File, _: &Path, _: &Metadata) -> io::Result<()> {
    Ok(())
}
