//! The types of the header.

use std::ffi::c_void;

use retrieval::Image;

use crate::guard::{Result, slice};

/// An open file. Any number of threads may query it at once.
pub struct fusefn_file(pub(crate) Image);

impl fusefn_file {
    /// A pointer that `fusefn_close` frees.
    pub(crate) fn boxed(image: Image) -> *mut Self {
        Box::into_raw(Box::new(Self(image)))
    }
}

/// A byte string, which need not end in a zero.
#[repr(C)]
pub struct fusefn_bytes {
    /// May be NULL if `length` is 0.
    pub data: *const c_void,
    /// The number of bytes.
    pub length: usize,
}

// SAFETY: the bytes are only ever read, as through a `&[u8]`.
unsafe impl Sync for fusefn_bytes {}

impl fusefn_bytes {
    pub(crate) const NULL: Self = Self { data: std::ptr::null(), length: 0 };

    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr().cast(), length: bytes.len() }
    }

    /// `name` is for the error, if `data` is null.
    ///
    /// # Safety
    /// `data` is null, or points to `length` bytes that outlive `self`.
    pub(crate) unsafe fn bytes(&self, name: &str) -> Result<&[u8]> {
        // SAFETY: the caller's promise.
        unsafe { slice(self.data.cast(), self.length, name) }
    }
}
