//! From the library's errors to Python's exceptions.

use std::io;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use retrieval::ErrorKind;

pyo3::create_exception!(fusefn, Error, PyValueError, "The data or the options are not valid.");
pyo3::create_exception!(fusefn, ConflictError, Error, "A key came twice, with different values.");
pyo3::create_exception!(
    fusefn,
    FormatError,
    Error,
    "A file is damaged, too new, or of another kind."
);

pub(crate) fn raise(error: retrieval::Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
            PyMemoryError::new_err(message)
        }
        ErrorKind::Io(cause) => match errno(cause) {
            // From the number, Python picks the subclass, such as FileNotFoundError.
            Some(errno) => {
                let text = cause.to_string().replace(&format!(" (os error {errno})"), "");
                PyOSError::new_err((
                    errno,
                    text,
                    error.path().map(|path| path.as_os_str().to_owned()),
                ))
            }
            None => io::Error::new(cause.kind(), message).into(),
        },
        ErrorKind::NotAFuseFile | ErrorKind::Unsupported(_) | ErrorKind::Damaged(_) => {
            FormatError::new_err(message)
        }
        ErrorKind::WrongKeyType { .. } | ErrorKind::WrongValueType(_) => {
            PyTypeError::new_err(message)
        }
        ErrorKind::Conflict(_) => ConflictError::new_err(message),
        _ => Error::new_err(message),
    }
}

/// The system's number for an error, or for the one that it explains. Those of Windows are not Python's.
fn errno(error: &io::Error) -> Option<i32> {
    let source = || error.get_ref()?.source()?.downcast_ref::<io::Error>()?.raw_os_error();
    error.raw_os_error().or_else(source).filter(|_| cfg!(unix))
}
