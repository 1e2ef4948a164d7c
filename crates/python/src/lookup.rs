//! The base classes of all structures. A single lookup ends here, and runs no Python code.

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyString;
use retrieval::Kind;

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
        Self { has_checks: info.kind == Kind::Filter || info.check_bits > 0, image }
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

/// That of the kinds which answer with a number or a label.
#[pyclass(frozen, subclass, extends = Held, name = "_Answering", module = "fusefn._native")]
pub(crate) struct Answering {
    image: Py<Image>,
    has_labels: bool,
}

impl Answering {
    #[inline(always)]
    fn answer<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (image, py) = (self.image.get(), key.py());
        let Some(number) = image.number(key)? else { return Ok(None) };
        Ok(Some(match self.has_labels {
            true => PyString::new(py, image.label(number as usize)).into_any(),
            false => number.into_pyobject(py)?.into_any(),
        }))
    }
}

#[pymethods]
impl Answering {
    #[new]
    fn new(image: Bound<'_, Image>) -> PyClassInitializer<Self> {
        let has_labels = image.get().image.info().kind == Kind::Labels;
        let held = PyClassInitializer::from(Held::new(image.clone().unbind()));
        held.add_subclass(Self { image: image.unbind(), has_labels })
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
