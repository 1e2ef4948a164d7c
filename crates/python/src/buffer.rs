//! Memory that is not ours: NumPy and Arrow arrays, the strings of a list, and mapped files.
//! All of this package's `unsafe` is here.

#![allow(unsafe_code)]

use std::fs::File;
use std::ops::{Deref, Range};
use std::path::Path;

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyList;
use retrieval::MapOptions;

/// An array that is ours, or that a Python object lends.
pub(crate) enum Array<T> {
    Owned(Vec<T>),
    Lent(PyBuffer<T>),
}

impl<T: Element> Array<T> {
    pub(crate) fn lent(buffer: PyBuffer<T>) -> PyResult<Self> {
        match buffer.as_slice_ptr() {
            _ if buffer.item_count() == 0 => Ok(Self::Owned(Vec::new())),
            Some(_) => Ok(Self::Lent(buffer)),
            None => Err(PyTypeError::new_err("the array is not contiguous")),
        }
    }
}

impl<T: Element> Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(items) => items,
            Self::Lent(buffer) => {
                // SAFETY: the buffer keeps the memory in place. As with any array that is read
                // without the GIL, the caller must not write to it meanwhile.
                buffer.as_slice_ptr().map_or(&[], |items| unsafe { items.as_ref() })
            }
        }
    }
}

/// The items of an array that the package has just made for `count` answers.
pub(crate) fn output<T: Element>(buffer: &mut PyBuffer<T>, count: usize) -> PyResult<&mut [T]> {
    let fits = !buffer.readonly() && buffer.item_count() == count;
    let mut items = buffer
        .as_slice_ptr()
        .filter(|_| fits)
        .ok_or_else(|| PyTypeError::new_err("the output does not fit"))?;
    // SAFETY: the buffer keeps the memory in place, and nothing else has seen the array yet.
    Ok(unsafe { items.as_mut() })
}

/// Has `work` read some items of a list where they are. `None` unless they are all plain, valid `str`.
/// `work` must not run Python code or let go of the GIL.
pub(crate) fn with_strings<T>(
    list: &Bound<'_, PyList>,
    rows: Range<usize>,
    work: impl FnOnce(&[&[u8]]) -> T,
) -> Option<T> {
    let mut strings = Vec::with_capacity(rows.len());
    for row in rows {
        // SAFETY: this thread has the GIL and runs no Python code until `work` is done. So the list keeps each
        // string alive, and the string its UTF-8. Each pointer is checked before it is used.
        unsafe {
            let (item, mut length) = (ffi::PyList_GetItem(list.as_ptr(), row as isize), 0);
            let is_text = !item.is_null() && ffi::PyUnicode_CheckExact(item) != 0;
            let text = if is_text {
                ffi::PyUnicode_AsUTF8AndSize(item, &mut length)
            } else {
                std::ptr::null()
            };
            if text.is_null() {
                ffi::PyErr_Clear();
                return None;
            }
            strings.push(std::slice::from_raw_parts(text.cast(), length as usize));
        }
    }
    Some(work(&strings))
}

pub(crate) fn open(
    file: File,
    path: &Path,
    options: MapOptions,
) -> Result<retrieval::Image, retrieval::Error> {
    // SAFETY: the documentation of `open` asks that no one write to a large file, as `mmap`'s does.
    unsafe { retrieval::Image::open(file, path, options) }
}
