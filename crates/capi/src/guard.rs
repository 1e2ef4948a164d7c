//! The boundary: errors and panics become a return value, and pointers become references.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// The call failed, and `fusefn_last_error` says why.
pub const FUSEFN_ERROR: c_int = -1;

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs `work`. If it fails or panics, records why and returns `failure`.
pub(crate) fn guard<T>(failure: T, work: impl FnOnce() -> Result<T>) -> T {
    let message = match caught(work) {
        Ok(value) => return value,
        Err(error) => error.to_string(),
    };
    let message = CString::new(message.replace('\0', "")).unwrap_or_default();
    // A thread that is ending may have lost its storage already.
    _ = LAST_ERROR.try_with(|last| last.replace(message));
    failure
}

/// Runs `work`, and turns a panic into an error.
pub(crate) fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err("fusefn has a bug: it panicked".into()))
}

pub(crate) fn last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| format!("{name} is NULL").into())
}

/// # Safety
/// Unless it is null or `count` is zero, `start` points to `count` items that outlive the slice.
pub(crate) unsafe fn slice<'a, T>(start: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!start.is_null()).then_some(()), name)?;
    // SAFETY: the caller's promise, and it is not null.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// # Safety
/// Unless it is null, `start` points to a string that ends in a zero, and outlives the result.
pub(crate) unsafe fn string<'a>(start: *const c_char, name: &str) -> Result<&'a CStr> {
    // SAFETY: the caller's promise, and it is not null.
    given((!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }), name)
}

/// A path is any bytes on Unix, and UTF-8 elsewhere.
pub(crate) fn as_path(path: &CStr) -> Result<&Path> {
    #[cfg(unix)]
    let path: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| format!("the path {path:?} is not UTF-8"))?;
    Ok(Path::new(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        assert_eq!(guard(-1, || panic!("on purpose")), -1);
        // SAFETY: nothing on this thread has failed since.
        let message = unsafe { CStr::from_ptr(last_error()) };
        assert!(message.to_str().unwrap().contains("panicked"));
    }
}
