//! Who may read a new file.
//!
//! It takes over the owner, group, mode and access control list (ACL) of the file that it replaces, or a service
//! could find itself locked out. Where the system refuses one of those, the mode is narrowed, so that no one gains
//! access.

#[cfg(not(unix))]
pub use self::elsewhere::*;
#[cfg(unix)]
pub use self::unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{File, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::path::Path;

    use crate::sys::destination::acl::Acl;
    use crate::sys::destination::old::Old;

    const OWNER: u32 = 0o700;
    const GROUP: u32 = 0o070;

    /// Who may read all of some input files, besides the current user.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub enum Readers {
        /// Anyone.
        #[default]
        All,
        /// The members of this group.
        Group(u32),
        /// No one.
        None,
    }

    impl Readers {
        /// Those of them who may also read the regular file at `path`.
        pub fn and_of(self, path: &Path) -> Self {
            let Ok(metadata) = path.metadata() else { return self };
            let own = match metadata.mode() & 0o044 {
                _ if !metadata.is_file() => Self::All,
                // With a list, the mode does not tell what each user may do.
                _ if Acl::of(path).is_ok_and(|acl| acl.is_some_and(|acl| acl.adds_to_mode())) => {
                    Self::None
                }
                0o044 => Self::All,
                0o040 => Self::Group(metadata.gid()),
                _ => Self::None,
            };
            match (self, own) {
                (Self::All, only) | (only, Self::All) => only,
                _ if self == own => own,
                _ => Self::None,
            }
        }
    }

    /// The mode to create a draft with, before the umask. No one must be able to open it who may not read the result.
    pub(in crate::sys) fn first_mode(old: Option<&Old>, readers: &Readers) -> u32 {
        if old.is_none() && *readers == Readers::All { 0o666 } else { 0o600 }
    }

    /// Sets the group, the ACL and the mode of a draft that is still ours. Returns the names of those in which it
    /// differs from the `old` file. Fails if it would be open to more users than it should be.
    pub(in crate::sys) fn restrict(
        draft: &File,
        old: Option<&Old>,
        readers: &Readers,
    ) -> io::Result<Vec<&'static str>> {
        let set_group = |group| {
            fchown(draft, None, Some(group)).is_ok()
                || draft.metadata().is_ok_and(|new| new.gid() == group)
        };
        let Some(old) = old else {
            let mode = match *readers {
                Readers::All => return Ok(Vec::new()),
                Readers::Group(group) if set_group(group) => 0o640 & !umask(),
                Readers::Group(_) | Readers::None => 0o600,
            };
            // The draft may have inherited the default list of its folder.
            Acl::apply(None, draft)?;
            return set_mode(draft, mode).map(|()| Vec::new());
        };

        let (mut mode, mut lost) = (old.metadata.mode() & 0o777, Vec::new());
        let has_group = set_group(old.metadata.gid());
        if !has_group {
            // Members of either group are now treated as the others were, or the other way round.
            let shared = mode >> 3 & mode & 0o7;
            mode = mode & OWNER | shared << 3 | shared;
            lost.push("group");
        }
        // Whoever made the old map readable has decided on its text. The old file's mode says nothing of new text.
        let allowed = match *readers {
            _ if old.holds_text => 0o777,
            Readers::All => 0o777,
            Readers::Group(group) if has_group && group == old.metadata.gid() => OWNER | GROUP,
            Readers::Group(_) | Readers::None => OWNER,
        };
        if mode & !allowed != 0 {
            mode &= allowed;
            lost.push("mode");
        }
        let keeps_acl = match &old.acl {
            Ok(Some(acl)) if lost.is_empty() && allowed == 0o777 => {
                Acl::apply(Some(acl), draft).is_ok()
            }
            Ok(acl) => {
                Acl::apply(None, draft).map(|()| !acl.as_ref().is_some_and(Acl::adds_to_mode))?
            }
            Err(_) => false,
        };
        if !keeps_acl {
            // The list may have denied what the mode allows.
            Acl::apply(None, draft)?;
            mode &= OWNER;
            lost.push("access control list");
        }
        set_mode(draft, mode).map(|()| lost)
    }

    /// Some file systems have no modes to set. That is no error unless the draft is then open to more users.
    fn set_mode(draft: &File, mode: u32) -> io::Result<()> {
        // On NFSv4, setting even the same mode rewrites the list.
        if draft.metadata()?.mode() & 0o777 != mode {
            _ = draft.set_permissions(Permissions::from_mode(mode));
        }
        match draft.metadata()?.mode() & 0o777 {
            found if found & !mode & 0o044 == 0 => Ok(()),
            found => Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                format!(
                    "the new file would have the mode {found:o}, which more users can read than {mode:o}"
                ),
            )),
        }
    }

    /// Setting the umask is the only portable way to learn it, and would race with other threads. Only Linux tells.
    fn umask() -> u32 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let digits = status.lines().find_map(|line| line.strip_prefix("Umask:"));
        digits.and_then(|digits| u32::from_str_radix(digits.trim(), 8).ok()).unwrap_or(0o077)
    }

    /// Gives the draft to the owner of the `old` file. Returns a name for that if the system refuses.
    pub(in crate::sys) fn give_away(draft: &File, old: &Old) -> Option<&'static str> {
        let owner = old.metadata.uid();
        let is_kept = draft.metadata().is_ok_and(|new| new.uid() == owner);
        (!is_kept && fchown(draft, Some(owner), None).is_err()).then_some("owner")
    }
}

/// On Windows, the ACL alone says who may read a file.
#[cfg(not(unix))]
mod elsewhere {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    use crate::error::explained;
    use crate::sys::destination::acl::Acl;
    use crate::sys::destination::old::Old;

    /// Who may read all of some input files. A new file gets the list of its folder, whatever the input has.
    #[derive(Clone, Copy, Default)]
    pub struct Readers;

    impl Readers {
        /// Those of them who may also read the regular file at `path`.
        pub fn and_of(self, _: &Path) -> Self {
            self
        }
    }

    pub(in crate::sys) fn first_mode(_: Option<&Old>, _: &Readers) -> u32 {
        0
    }

    pub(in crate::sys) fn restrict(
        draft: &File,
        old: Option<&Old>,
        _: &Readers,
    ) -> io::Result<Vec<&'static str>> {
        let refuse = |error: &io::Error| {
            explained(error, "cannot keep the access control list of the old file")
        };
        if let Some(old) = old {
            Acl::apply(old.acl.as_ref().map_err(refuse)?.as_ref(), draft)
                .map_err(|error| refuse(&error))?;
        }
        Ok(Vec::new())
    }

    pub(in crate::sys) fn give_away(_: &File, _: &Old) -> Option<&'static str> {
        None
    }
}
