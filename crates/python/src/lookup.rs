//! The base classes of all structures. A single lookup ends here, and runs no Python code.

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use retrieval::{Answer, Kind};

use crate::image::Image;

#[pyclass(frozen, subclass, name = "_Held", module = "fusefn._native")]
pub(crate) struct Held {
    #[pyo3(get, name = "_image")]
    image: Py<Image>,
    /// Whether it can tell that a key is absent.
    has_checks: bool,
}

#[pymethods]
impl Held {
    #[new]
    fn new(image: Py<Image>) -> Self {
        let info = image.get().image.info();
        Self {
            has_checks: matches!(info.kind, Kind::Filter | Kind::Map) || info.check_bits > 0,
            image,
        }
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        if !self.has_checks {
            return Err(PyTypeError::new_err(
                "the keys are not stored: to ask `in`, build with check_bits",
            ));
        }
        Ok(self.image.get().number(key)?.is_some())
    }
}

/// That of the kinds which have an answer for a key.
#[pyclass(frozen, subclass, extends = Held, name = "_Answering", module = "fusefn._native")]
pub(crate) struct Answering {
    image: Py<Image>,
    /// Whether a number is its own answer.
    is_plain: bool,
}

impl Answering {
    #[inline(always)]
    fn answer<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (image, py) = (self.image.get(), key.py());
        let Some(number) = image.number(key)? else { return Ok(None) };
        if self.is_plain {
            Ok(Some(number.into_pyobject(py)?.into_any()))
        } else {
            image.object(py, number)
        }
    }
}

#[pymethods]
impl Answering {
    #[new]
    fn new(image: Bound<'_, Image>) -> PyClassInitializer<Self> {
        let is_plain = matches!(image.get().image.to_answer(Some(0)), Answer::Number(_));
        let held = PyClassInitializer::from(Held::new(image.clone().unbind()));
        held.add_subclass(Self { image: image.unbind(), is_plain })
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.answer(key)?.ok_or_else(|| PyKeyError::new_err((key.clone().unbind(),)))
    }

    /// As `self[key]`, but gives `default` for a key that is known to be absent.
    #[pyo3(signature = (key, default = None))]
    fn get<'py>(
        &self,
        key: &Bound<'py, PyAny>,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.answer(key)?.or(default))
    }
}
