//! Reading the access control list (ACL) of one file, and giving it to another.
//!
//! Each system has `Acl::of(path)`, which gives `None` if the file has no list, and `Acl::apply(list, draft)`, which
//! takes `None` to remove what the draft has inherited from its folder.

#![cfg_attr(any(windows, target_os = "macos"), allow(unsafe_code))]

pub(super) use self::system::Acl;

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    const POSIX: &str = "system.posix_acl_access";
    const NFS4: &str = "system.nfs4_acl";

    /// The name and the value of an extended attribute.
    pub struct Acl(&'static str, Vec<u8>);

    impl Acl {
        pub fn of(path: &Path) -> io::Result<Option<Self>> {
            let mut value = vec![0; 1 << 16];
            for name in [POSIX, NFS4] {
                match getxattr(path, name, &mut value[..]) {
                    Ok(length) => return Ok(Some(Self(name, value[..length].into()))),
                    Err(Errno::NODATA | Errno::NOTSUP) => {}
                    Err(error) => return Err(error.into()),
                }
            }
            Ok(None)
        }

        /// Whether it names users or groups. On NFSv4 every file has a list, which mostly repeats its mode.
        pub fn adds_to_mode(&self) -> bool {
            self.0 == POSIX || nfs4_names(&self.1).any(|name| !name.ends_with(b"@"))
        }

        pub fn apply(list: Option<&Self>, draft: &File) -> io::Result<()> {
            match list {
                Some(Self(name, value)) => Ok(fsetxattr(draft, *name, value, XattrFlags::empty())?),
                None => match fremovexattr(draft, POSIX) {
                    Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
                    Err(error) => Err(error.into()),
                },
            }
        }
    }

    /// Whom each entry is for, such as `OWNER@`. After a count, an entry is three words and a padded string
    /// (RFC 7530, 6.2.1).
    fn nfs4_names(list: &[u8]) -> impl Iterator<Item = &[u8]> {
        let mut rest = list.get(4..).unwrap_or_default();
        std::iter::from_fn(move || {
            let (length, text) = rest.get(12..)?.split_first_chunk()?;
            let name = text.get(..u32::from_be_bytes(*length) as usize)?;
            rest = text.get(name.len().next_multiple_of(4)..)?;
            Some(name)
        })
    }

    #[test]
    fn a_list_of_nfs_that_repeats_the_mode_adds_nothing() {
        let entry = |name: &str| {
            let padding = name.len().next_multiple_of(4) - name.len();
            [&[0; 12][..], &(name.len() as u32).to_be_bytes(), name.as_bytes(), &vec![0; padding]]
                .concat()
        };
        let list =
            |names: [&str; 3]| Acl(NFS4, [vec![0, 0, 0, 3], names.map(entry).concat()].concat());
        assert!(!list(["OWNER@", "GROUP@", "EVERYONE@"]).adds_to_mode());
        assert!(list(["OWNER@", "EVERYONE@", "ann@example.org"]).adds_to_mode());
    }
}

#[cfg(target_os = "macos")]
mod system {
    use std::ffi::{CString, c_char, c_int, c_void};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    const ACL_TYPE_EXTENDED: c_int = 0x100;

    // From <sys/acl.h>. The `libc` crate lacks them.
    unsafe extern "C" {
        fn acl_get_file(path: *const c_char, kind: c_int) -> *mut c_void;
        safe fn acl_init(count: c_int) -> *mut c_void;
        fn acl_set_fd_np(file: c_int, list: *mut c_void, kind: c_int) -> c_int;
        fn acl_free(list: *mut c_void) -> c_int;
    }

    /// A list that the system has allocated.
    pub struct Acl(*mut c_void);

    // SAFETY: the list is plain memory, which this value owns and never changes.
    unsafe impl Send for Acl {}
    // SAFETY: the same.
    unsafe impl Sync for Acl {}

    impl Drop for Acl {
        fn drop(&mut self) {
            // SAFETY: the system allocated it, and nothing else frees it.
            unsafe { acl_free(self.0) };
        }
    }

    impl Acl {
        fn new(list: *mut c_void) -> io::Result<Self> {
            if list.is_null() { Err(io::Error::last_os_error()) } else { Ok(Self(list)) }
        }

        pub fn of(path: &Path) -> io::Result<Option<Self>> {
            let path = CString::new(path.as_os_str().as_bytes())?;
            // SAFETY: the path ends in a zero.
            match Self::new(unsafe { acl_get_file(path.as_ptr(), ACL_TYPE_EXTENDED) }) {
                Err(error) if error.kind() == io::ErrorKind::NotFound || has_no_lists(&error) => {
                    Ok(None)
                }
                found => found.map(Some),
            }
        }

        pub fn adds_to_mode(&self) -> bool {
            true
        }

        pub fn apply(list: Option<&Self>, draft: &File) -> io::Result<()> {
            let empty = Self::new(acl_init(0))?;
            // SAFETY: the descriptor is open, and the list is valid.
            let status = unsafe {
                acl_set_fd_np(draft.as_raw_fd(), list.unwrap_or(&empty).0, ACL_TYPE_EXTENDED)
            };
            let error = io::Error::last_os_error();
            if status == 0 || (list.is_none() && has_no_lists(&error)) {
                Ok(())
            } else {
                Err(error)
            }
        }
    }

    fn has_no_lists(error: &io::Error) -> bool {
        use rustix::io::Errno;
        matches!(Errno::from_io_error(error), Some(Errno::NOTSUP | Errno::OPNOTSUPP | Errno::INVAL))
    }
}

#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::io;
    use std::os::windows::fs::OpenOptionsExt;
    use std::os::windows::io::AsRawHandle;
    use std::path::Path;

    use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED};
    use windows_sys::Win32::Security::{
        DACL_SECURITY_INFORMATION, GetKernelObjectSecurity, SetKernelObjectSecurity,
    };
    use windows_sys::Win32::Storage::FileSystem::READ_CONTROL;

    /// A security descriptor, in words so that it is aligned.
    pub struct Acl(Vec<u32>);

    impl Acl {
        pub fn of(path: &Path) -> io::Result<Option<Self>> {
            let file = File::options().access_mode(READ_CONTROL).open(path)?;
            // A list has at most 64 KiB.
            let (mut words, mut needed) = (vec![0u32; 1 << 15], 0);
            let (start, length) = (words.as_mut_ptr().cast(), 4 * words.len() as u32);
            // SAFETY: the handle is open, and the buffer has `length` bytes.
            let status = unsafe {
                GetKernelObjectSecurity(
                    file.as_raw_handle(),
                    DACL_SECURITY_INFORMATION,
                    start,
                    length,
                    &mut needed,
                )
            };
            let error = io::Error::last_os_error();
            match error.raw_os_error().map(i32::cast_unsigned) {
                _ if status != 0 => Ok(Some(Self(words))),
                Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED) => Ok(None),
                _ => Err(error),
            }
        }

        /// Only a file system without lists gives `None`, and there the draft has none to remove.
        pub fn apply(list: Option<&Self>, draft: &File) -> io::Result<()> {
            let Some(Self(words)) = list else { return Ok(()) };
            // SAFETY: the handle is open, and the call only reads the descriptor, which the system wrote.
            let status = unsafe {
                SetKernelObjectSecurity(
                    draft.as_raw_handle(),
                    DACL_SECURITY_INFORMATION,
                    words.as_ptr().cast_mut().cast(),
                )
            };
            if status != 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
        }
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
mod system {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    /// No list is known on other systems.
    pub enum Acl {}

    impl Acl {
        pub fn of(_: &Path) -> io::Result<Option<Self>> {
            Ok(None)
        }

        #[cfg(unix)]
        pub fn adds_to_mode(&self) -> bool {
            match *self {}
        }

        pub fn apply(_: Option<&Self>, _: &File) -> io::Result<()> {
            Ok(())
        }
    }
}
