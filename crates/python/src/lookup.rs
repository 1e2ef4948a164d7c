//! The base classes of all structures. A single lookup ends here, and runs no Python code.

use std::convert::Infallible;

use pyo3::exceptions::{PyKeyError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use retrieval::{Answer, Kind};

use crate::image::Image;

#[pyclass(frozen, subclass, name = "_Held", module = "fusefn._native")]
pub(crate) struct Held {
    #[pyo3(get, name = "_image")]
    image: Py<Image>,
    /// Whether it can tell that a key is absent.
    has_checks: bool,
    is_map: bool,
}

impl Held {
    /// The number of a key, unless it is known to be absent.
    #[inline(always)]
    fn number(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<u64>> {
        self.image.get().number(key).or_else(|error| self.number_of_foreign(key, error))
    }

    /// A map answers as a `dict` would for an object that can be none of its keys: it is absent, unless it equals
    /// an integer, as 1.0 does, or cannot be hashed.
    #[cold]
    fn number_of_foreign(&self, key: &Bound<'_, PyAny>, error: PyErr) -> PyResult<Option<u64>> {
        let py = key.py();
        if !self.is_map
            || !(error.is_instance_of::<PyTypeError>(py)
                || error.is_instance_of::<PyValueError>(py))
        {
            return Err(error);
        }
        key.hash()?;
        let whole = key.call_method0("__int__").ok().filter(|whole| whole.eq(key).unwrap_or(false));
        Ok(whole.and_then(|whole| self.image.get().number(&whole).ok()?))
    }
}

#[pymethods]
impl Held {
    #[new]
    fn new(image: Py<Image>) -> Self {
        let info = image.get().image.info();
        let is_map = info.kind == Kind::Map;
        Self {
            has_checks: is_map || info.kind == Kind::Filter || info.check_bits > 0,
            is_map,
            image,
        }
    }

    /// Fails unless it can tell that a key is absent. `purpose` is what that is needed for.
    fn _require_checks(&self, purpose: &str) -> PyResult<()> {
        let problem = || {
            format!(
                "the keys are not stored, so none is known to be absent: {purpose}, build with check_bits"
            )
        };
        if self.has_checks { Ok(()) } else { Err(PyTypeError::new_err(problem())) }
    }

    /// A key as a map has stored it, unless it is absent.
    fn _stored_key<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let image = self.image.get();
        let record = self.number(key)?.and_then(|start| image.image.view().record(start));
        record.map(|record| image.stored_key(key.py(), record.key)).transpose()
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        self._require_checks("to ask `in`")?;
        Ok(self.number(key)?.is_some())
    }
}

/// An argument that may be left out, which is not the same as giving `None`.
struct Optional<'py>(Option<Bound<'py, PyAny>>);

impl<'py> FromPyObject<'_, 'py> for Optional<'py> {
    type Error = Infallible;

    #[inline]
    fn extract(object: Borrowed<'_, 'py, PyAny>) -> Result<Self, Infallible> {
        Ok(Self(Some(object.to_owned())))
    }
}

/// The base of the kinds which have an answer for a key.
#[pyclass(frozen, subclass, extends = Held, name = "_Answering", module = "fusefn._native")]
pub(crate) struct Answering {
    /// The same as the base, which is slower to reach.
    held: Held,
    /// Whether a number is its own answer.
    is_plain: bool,
}

impl Answering {
    #[inline(always)]
    fn answer<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Some(number) = self.held.number(key)? else { return Ok(None) };
        if self.is_plain {
            Ok(Some(number.into_pyobject(key.py())?.into_any()))
        } else {
            self.held.image.get().object(key.py(), number)
        }
    }
}

#[pymethods]
impl Answering {
    #[new]
    fn new(image: Bound<'_, Image>) -> PyClassInitializer<Self> {
        let is_plain = matches!(image.get().image.view().to_answer(Some(0)), Answer::Number(_));
        let held = || Held::new(image.clone().unbind());
        PyClassInitializer::from(held()).add_subclass(Self { held: held(), is_plain })
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.answer(key)?.ok_or_else(|| PyKeyError::new_err((key.clone().unbind(),)))
    }

    /// As `self[key]`, but gives `default` for a key that is known to be absent. Giving a default needs check bits,
    /// or a map.
    #[pyo3(signature = (key, default = Optional(None)), text_signature = "($self, key, default=None)")]
    fn get<'py>(
        &self,
        key: &Bound<'py, PyAny>,
        default: Optional<'py>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        if default.0.is_some() {
            self.held._require_checks("to get a default")?;
        }
        Ok(self.answer(key)?.or(default.0))
    }
}
