//! One key or value, as Python has it.

use std::borrow::Cow;

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyString, PyTuple, PyType};
use retrieval::raw::{Given, Parts, quote};

use crate::error::Error;

pub(crate) enum Item<'a> {
    Integer(Integer),
    Text(&'a str),
    Bytes(Cow<'a, [u8]>),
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

impl From<i128> for Integer {
    fn from(number: i128) -> Self {
        Self { bits: number as u128, is_negative: number < 0 }
    }
}

impl Integer {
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

    pub(crate) fn digits(self) -> String {
        if self.is_negative { (self.bits as i128).to_string() } else { self.bits.to_string() }
    }
}

/// Whether an object is of a class that is imported when it is first needed.
macro_rules! is_instance {
    ($object:expr, $module:literal, $class:literal) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        $object.is_instance(CLASS.import($object.py(), $module, $class)?)?
    }};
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
            return Ok(Self::Bytes(bytes.as_bytes().into()));
        }
        if let Ok(parts) = object.cast::<PyTuple>() {
            return join(parts).map(Self::Joined);
        }
        let word = object
            .extract::<u64>()
            .map(i128::from)
            .or_else(|_| object.extract::<i64>().map(i128::from));
        word.map(|number| Self::Integer(number.into()))
            .or_else(|error| Self::of_rare(object, &error))
    }

    /// `error` says why it is no integer of 64 bits.
    fn of_rare(object: &Bound<'_, PyAny>, error: &PyErr) -> PyResult<Self> {
        if error.is_instance_of::<PyOverflowError>(object.py()) {
            let wide = (object.extract::<u128>().map(|bits| Integer { bits, is_negative: false }))
                .or_else(|_| object.extract::<i128>().map(Integer::from));
            let problem = "does not fit in 64 bits, nor in the 128 of the widest key";
            wide.map(Self::Integer).map_err(|_| Error::new_err(format!("{object} {problem}")))
        } else if let Ok(truth) = object.extract::<bool>() {
            // NumPy's booleans are no integers to Python, as its own are.
            Ok(Self::Integer(i128::from(truth).into()))
        } else if is_instance!(object, "uuid", "UUID") {
            Ok(Self::Uuid(object.getattr("int")?.extract()?))
        } else if is_instance!(object, "numpy", "void")
            && object.getattr("dtype")?.getattr("names")?.is_none()
        {
            Ok(Self::Bytes(object.call_method0("tobytes")?.extract::<Vec<u8>>()?.into()))
        } else {
            let (text, name) = (object.repr()?, object.get_type().name()?);
            Err(PyTypeError::new_err(format!("{text} is a {name}, not a str, bytes or int")))
        }
    }
}

/// A value for a function of floats, in the form that loses nothing of it.
pub(crate) enum Number {
    Integer(i64),
    Float32(f32),
    Float64(f64),
    Decimal(Box<str>),
}

impl Number {
    /// Other things that convert to a float, such as a masked item or a `timedelta64`, are not numbers.
    pub(crate) fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(float) = object.cast::<PyFloat>() {
            return Ok(Self::Float64(float.value()));
        }
        if let Ok(number) =
            object.extract::<i64>().or_else(|_| object.extract::<bool>().map(i64::from))
        {
            return Ok(Self::Integer(number));
        }
        let is_numpy_float = is_instance!(object, "numpy", "floating");
        if is_numpy_float && object.getattr("itemsize")?.extract::<usize>()? <= 4 {
            return Ok(Self::Float32(object.extract()?));
        }
        let is_long =
            object.is_instance_of::<PyInt>() || is_instance!(object, "numpy", "unsignedinteger");
        if is_numpy_float || is_long || is_instance!(object, "decimal", "Decimal") {
            return Ok(Self::Decimal(object.str()?.to_str()?.into()));
        }
        Err(PyTypeError::new_err(format!("a value is a float, not {}", object.repr()?)))
    }

    pub(crate) fn given(&self) -> Given<'_> {
        match self {
            Self::Integer(number) => Given::Integer((*number).into()),
            Self::Float32(number) => Given::Float32(*number),
            Self::Float64(number) => Given::Float64(*number),
            Self::Decimal(text) => Given::Decimal(text),
        }
    }
}

fn join(parts: &Bound<'_, PyTuple>) -> PyResult<Vec<u8>> {
    let mut key = Vec::new();
    let mut joined = Parts::new(&mut key);
    for part in parts {
        // True is 1 to Python, and "true" or "True" in a file.
        let is_truth = part.is_instance_of::<PyBool>() || part.extract::<bool>().is_ok();
        if is_truth || part.is_instance_of::<PyTuple>() {
            let problem = "is in a tuple, whose parts must be str, bytes, int or UUID";
            return Err(PyTypeError::new_err(format!("{} {problem}", part.repr()?)));
        }
        match Item::of(&part)? {
            Item::Text(part) => joined.next_part().extend(part.as_bytes()),
            Item::Bytes(part) => joined.add_binary(&part),
            Item::Integer(part) => joined.next_part().extend(part.digits().as_bytes()),
            Item::Uuid(_) | Item::Joined(_) => {
                joined.next_part().extend(part.str()?.to_str()?.as_bytes())
            }
        }
    }
    joined.finish().map_err(Error::new_err)?;
    Ok(key)
}

pub(crate) fn unhex(text: &[u8]) -> PyResult<Vec<u8>> {
    retrieval::parse_hex_key(text).ok_or_else(|| {
        Error::new_err(format!(
            "the key {} is not hexadecimal, with two digits to a byte",
            quote(text)
        ))
    })
}
