//! The values of a map, which may have several columns.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyTuple};
use retrieval::Columns;

use crate::buffer;

/// `PyBytes::new` would panic if there is no memory.
#[inline]
pub(crate) fn new_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })
}

/// The object for a value: its bytes or, if the map names `count` columns, a tuple of those.
#[inline]
pub(crate) fn object<'py>(
    py: Python<'py>,
    value: &[u8],
    count: usize,
) -> PyResult<Bound<'py, PyAny>> {
    if count == 0 {
        return Ok(new_bytes(py, value)?.into_any());
    }
    let columns = Columns::new(value, count)
        .map(|column| column.map(|bytes| new_bytes(py, bytes)).transpose());
    Ok(PyTuple::new(py, columns.collect::<PyResult<Vec<_>>>()?)?.into_any())
}

#[derive(FromPyObject)]
enum Text {
    Str(PyBackedStr),
    Bytes(PyBackedBytes),
}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Str(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

/// The bytes of a value that has `count` columns.
#[pyfunction]
pub(crate) fn join_columns<'py>(
    row: &Bound<'py, PyAny>,
    count: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    match row.extract::<Vec<Option<Text>>>() {
        Ok(columns) if columns.len() == count => {
            new_bytes(row.py(), &retrieval::join_columns(columns))
        }
        _ => Err(PyTypeError::new_err(format!(
            "the value {} is not a tuple of {count} columns, each a str, bytes or None",
            row.repr()?
        ))),
    }
}

/// Some strings as Arrow holds them. It returns their bytes, and sets where each ends and whether it is not null.
pub(crate) fn concatenated<'py>(
    py: Python<'py>,
    strings: &[Option<&[u8]>],
    mut ends: PyBuffer<i64>,
    mut valid: PyBuffer<u8>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (ends, valid) =
        (buffer::output(&mut ends, strings.len())?, buffer::output(&mut valid, strings.len())?);
    PyBytes::new_with(py, strings.iter().flatten().map(|string| string.len()).sum(), |bytes| {
        let mut at = 0;
        for ((string, end), is_valid) in strings.iter().zip(ends).zip(valid) {
            let text = string.unwrap_or_default();
            bytes[at..][..text.len()].copy_from_slice(text);
            at += text.len();
            (*end, *is_valid) = (at as i64, string.is_some().into());
        }
        Ok(())
    })
}
