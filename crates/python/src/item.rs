//! One key or value, as Python has it.

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyString, PyTuple, PyType};
use retrieval::raw::quote;

use crate::error::Error;

pub(crate) enum Item<'a> {
    Integer(Integer),
    Text(&'a str),
    Bytes(&'a [u8]),
    Uuid(u128),
    /// The text of the parts of a tuple, with tabs between them.
    Joined(Vec<u8>),
}

/// A number from -2^127 to 2^128 - 1.
#[derive(Clone, Copy)]
pub(crate) struct Integer {
    /// In two's complement.
    pub(crate) bits: u128,
    pub(crate) is_negative: bool,
}

impl Integer {
    pub(crate) fn of_word(word: u64, is_signed: bool) -> Self {
        let number = if is_signed { i128::from(word as i64) } else { word.into() };
        Self { bits: number as u128, is_negative: number < 0 }
    }

    /// The number, or the nearest that an `i128` has.
    pub(crate) fn number(self) -> i128 {
        if self.is_negative { self.bits as i128 } else { self.bits.try_into().unwrap_or(i128::MAX) }
    }

    /// The same as a key of 64 bits.
    pub(crate) fn word(self) -> PyResult<u64> {
        if (i64::MIN.into()..=u64::MAX.into()).contains(&self.number()) {
            return Ok(self.bits as u64);
        }
        let problem = "does not fit in 64 bits; key_type=\"hex\" takes keys of 128";
        Err(Error::new_err(format!("{} {problem}", self.digits())))
    }

    fn digits(self) -> String {
        if self.is_negative { (self.bits as i128).to_string() } else { self.bits.to_string() }
    }
}

impl<'a> Item<'a> {
    #[inline(always)]
    pub(crate) fn of(object: &'a Bound<'_, PyAny>) -> PyResult<Self> {
        match object.cast_exact::<PyString>() {
            Ok(text) => Ok(Self::Text(text.to_str()?)),
            Err(_) => Self::of_any(object),
        }
    }

    fn of_any(object: &'a Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Self::Text(text.to_str()?));
        }
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.as_bytes()));
        }
        if let Ok(parts) = object.cast::<PyTuple>() {
            return join(parts).map(Self::Joined);
        }
        let word = (object.extract::<u64>().map(|word| Integer::of_word(word, false)))
            .or_else(|_| object.extract::<i64>().map(|word| Integer::of_word(word as u64, true)));
        word.map(Self::Integer).or_else(|error| Self::of_rare(object, &error))
    }

    /// `error` says why it is no integer of 64 bits.
    fn of_rare(object: &Bound<'_, PyAny>, error: &PyErr) -> PyResult<Self> {
        static UUID: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        if error.is_instance_of::<PyOverflowError>(object.py()) {
            let wide = (object.extract::<u128>().map(|bits| Integer { bits, is_negative: false }))
                .or_else(|_| {
                    object
                        .extract::<i128>()
                        .map(|bits| Integer { bits: bits as u128, is_negative: true })
                });
            let problem = "does not fit in 64 bits, nor in the 128 of the widest key";
            wide.map(Self::Integer).map_err(|_| Error::new_err(format!("{object} {problem}")))
        } else if object.extract::<bool>().is_ok() {
            // NumPy's booleans are no integers to Python, as its own are.
            Ok(Self::Integer(Integer::of_word(object.is_truthy()?.into(), false)))
        } else if object.is_instance(UUID.import(object.py(), "uuid", "UUID")?)? {
            Ok(Self::Uuid(object.getattr("int")?.extract()?))
        } else {
            let (text, name) = (object.repr()?, object.get_type().name()?);
            Err(PyTypeError::new_err(format!("{text} is a {name}, not a str, bytes or int")))
        }
    }
}

fn join(parts: &Bound<'_, PyTuple>) -> PyResult<Vec<u8>> {
    let mut text = Vec::new();
    for part in parts {
        // True is 1 to Python, and "true" or "True" in a file.
        let is_truth = part.is_instance_of::<PyBool>() || part.extract::<bool>().is_ok();
        if is_truth || part.is_instance_of::<PyTuple>() {
            let problem = "is in a tuple, whose parts must be str, bytes, int or UUID";
            return Err(PyTypeError::new_err(format!("{} {problem}", part.repr()?)));
        }
        let start = text.len();
        match Item::of(&part)? {
            Item::Text(part) => text.extend(part.as_bytes()),
            Item::Bytes(part) => text.extend(part),
            Item::Integer(part) => text.extend(part.digits().as_bytes()),
            Item::Uuid(_) | Item::Joined(_) => text.extend(part.str()?.to_str()?.as_bytes()),
        }
        if text[start..].contains(&b'\t') {
            let part = quote(&text[start..]);
            return Err(Error::new_err(format!(
                "{part} has a tab, which also joins the parts of a key"
            )));
        }
        text.push(b'\t');
    }
    text.pop();
    Ok(text)
}

pub(crate) fn unhex(text: &[u8]) -> PyResult<Vec<u8>> {
    retrieval::parse_hex_key(text).ok_or_else(|| {
        Error::new_err(format!(
            "the key {} is not hexadecimal, with two digits to a byte",
            quote(text)
        ))
    })
}
