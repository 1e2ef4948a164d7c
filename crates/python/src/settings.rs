//! What is to be built.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyMapping};
use retrieval::raw::{Intake, choose};
use retrieval::{KeyType, Kind, Options};

use crate::error::{Error, raise};

/// What is to be built, and how.
#[pyclass(frozen)]
pub(crate) struct Settings {
    pub(crate) kind: Kind,
    pub(crate) key_type: KeyType,
    pub(crate) options: Options,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(kind: &str, given: &Bound<'_, PyDict>) -> PyResult<Self> {
        let kinds = Vec::from_iter(Kind::ALL.iter().map(|&kind| (kind.facts().name, kind)));
        let kind = choose("kind", kind, &kinds).map_err(Error::new_err)?;
        // The build has threads of its own, since those of rayon's global pool would not survive a `fork`.
        let (mut key_type, mut options) = (KeyType::Bytes, Options::new().threads(0));
        for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
            let name = name.extract::<String>()?;
            if name == "meta" {
                let wrong = |_| PyTypeError::new_err("meta is a mapping from str to str");
                let items = value
                    .cast::<PyMapping>()
                    .map_err(PyErr::from)
                    .and_then(|meta| meta.items()?.extract());
                let items: Vec<(String, String)> = items.map_err(wrong)?;
                options =
                    items.into_iter().fold(options, |all, (name, value)| all.meta(name, value));
            } else if name == "columns" {
                let wrong = |_| PyTypeError::new_err("columns is a list of str");
                options = options.columns(value.extract::<Vec<String>>().map_err(wrong)?);
            } else if name == "key_type" {
                let text = text_of(&value)?;
                let choices = KeyType::NAMED.map(|key_type| (key_type.name(), key_type));
                key_type =
                    choose(&name, &text.to_string_lossy(), &choices).map_err(Error::new_err)?;
            } else {
                let unknown = || PyTypeError::new_err(format!("there is no option {name:?}"));
                options = options
                    .set(&name, &text_of(&value)?)
                    .ok_or_else(unknown)?
                    .map_err(Error::new_err)?;
            }
        }
        let settings = Self { kind, key_type, options };
        settings.intake().map(|_| settings)
    }
}

impl Settings {
    pub(crate) fn intake(&self) -> PyResult<Intake> {
        Intake::new(self.kind, self.key_type, self.options.clone()).map_err(raise)
    }
}

/// The value of an option as text: a path, a name or a number.
fn text_of(value: &Bound<'_, PyAny>) -> PyResult<OsString> {
    if let Ok(path) = value.extract::<PathBuf>() {
        return Ok(path.into());
    }
    Ok(match (value.extract::<i128>(), value.extract::<f64>()) {
        (Ok(number), _) if !value.is_instance_of::<PyBool>() => number.to_string(),
        (Err(_), Ok(number)) => format!("{number:?}"),
        _ => value.str()?.to_string(),
    }
    .into())
}
