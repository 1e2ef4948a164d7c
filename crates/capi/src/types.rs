//! The types of the header.

use std::ffi::c_void;

use retrieval::Image;

/// An open file. Any number of threads may query it at once.
pub struct fusefn_file(pub(crate) Image);

/// A byte string, which need not end in a zero.
#[repr(C)]
pub struct fusefn_bytes {
    /// May be NULL if `length` is 0.
    pub data: *const c_void,
    /// The number of bytes.
    pub length: usize,
}

impl fusefn_bytes {
    pub(crate) const NULL: Self = Self { data: std::ptr::null(), length: 0 };

    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr().cast(), length: bytes.len() }
    }
}
