//! The steps of a build on many machines, for `fusefn.spark`.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use retrieval::ErrorKind;
use retrieval::raw::{self, Batch, Destination, Spelling};

use crate::column::Column;
use crate::error::{ConflictError, Error, raise};
use crate::settings::Settings;

/// Signed rows.
#[pyclass]
pub(crate) struct Run {
    settings: Py<Settings>,
    rows: raw::Run,
}

/// A conflict also carries its key's signature, by which [`Run::find`] can name the key.
fn raise_signed(error: retrieval::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Conflict(conflict) => {
            let values = conflict.values().map(String::from);
            ConflictError::new_err((conflict.signature().to_number(), values))
        }
        _ => raise(error),
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(settings: Py<Settings>) -> Self {
        Self { settings, rows: raw::Run::default() }
    }

    fn add(&mut self, py: Python<'_>, keys: &Column, values: Option<&Column>) -> PyResult<()> {
        let (settings, mut batch) = (self.settings.get(), Batch::default());
        py.detach(|| {
            let collector = settings.collector()?;
            settings
                .with_rows(keys, values, |rows| rows.sign(&collector, &mut batch, 0..keys.len()))?;
            self.rows.add_batch(&batch).map_err(raise_signed)
        })
    }

    fn add_bytes(&mut self, bytes: &[u8]) -> PyResult<()> {
        self.rows.add_bytes(bytes).map_err(raise_signed)
    }

    fn census(&mut self) -> PyResult<(u64, u64)> {
        self.rows.census().map_err(raise_signed)
    }

    fn digest(&mut self) -> PyResult<u64> {
        self.rows.digest().map_err(raise_signed)
    }

    #[pyo3(name = "to_bytes")]
    fn bytes(&mut self) -> PyResult<Vec<u8>> {
        self.rows.to_bytes().map_err(raise_signed)
    }

    /// The key with this signature, quoted, if it is among `keys`.
    fn find(&self, keys: &Column, signature: u128) -> PyResult<Option<String>> {
        let (settings, signature) = (self.settings.get(), raw::Signature::from_number(signature));
        let signer = settings.collector()?.signer();
        let key = match settings.key_type.spelling() {
            Spelling::Integer => Some(signer.integer_of(signature).to_string().into()),
            Spelling::Verbatim | Spelling::Hexadecimal | Spelling::Bases => {
                keys.as_keys(settings.key_type, |keys| Ok(keys.find(signer, signature)))?
            }
        };
        Ok(key.map(raw::quote))
    }
}

#[pyfunction]
pub(crate) fn split(bytes: &[u8], stretch_log: u32) -> PyResult<Vec<(u64, Vec<u8>)>> {
    raw::split(bytes, stretch_log).map_err(raise)
}

/// A place that has been found writable.
#[pyclass]
pub(crate) struct Output(Option<Destination>);

#[pymethods]
impl Output {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Some(Destination::create(&path, None).map_err(raise)?)))
    }
}

#[pyclass(frozen)]
pub(crate) struct Recipe(raw::Recipe);

#[pymethods]
impl Recipe {
    #[new]
    fn new(
        settings: &Settings,
        keys: u64,
        all_values: u64,
        labels: u64,
        least: i64,
        coding: Option<&[u8]>,
    ) -> PyResult<Self> {
        let Settings { kind, key_type, options, .. } = settings;
        let totals = raw::Totals { keys, all_values, labels, least };
        raw::Recipe::new(*kind, *key_type, options.clone(), totals, coding).map(Self).map_err(raise)
    }

    fn sample_log(&self) -> Option<u32> {
        self.0.sample_log()
    }

    fn code(&self, sample: &mut Run) -> PyResult<Vec<u8>> {
        self.0.code(&mut sample.rows).map_err(raise_signed)
    }

    fn stretch_log(&self, layers: usize, keys: u64) -> Option<u32> {
        self.0.stretch_log(layers, keys)
    }

    fn solve(&self, keys: u64, start: u64, end: u64, run: &mut Run) -> PyResult<(Vec<u8>, Run)> {
        let (part, rows) = self.0.solve(keys, start..end, &mut run.rows).map_err(raise_signed)?;
        Ok((part, Run { settings: Python::attach(|py| run.settings.clone_ref(py)), rows }))
    }

    fn write(
        &self,
        output: &mut Output,
        layers: usize,
        parts: &Bound<'_, PyAny>,
        rest: &mut Run,
        labels: Vec<String>,
    ) -> PyResult<()> {
        let destination =
            output.0.take().ok_or_else(|| Error::new_err("the file has been written"))?;
        let (py, parts, mut failure) = (parts.py(), parts.try_iter()?.unbind(), None);
        let next = |py: Python<'_>| {
            Some(
                parts
                    .bind(py)
                    .clone()
                    .next()?
                    .and_then(|part| Ok(part.extract::<PyBackedBytes>()?)),
            )
        };
        let parts = std::iter::from_fn(|| Python::attach(next)).map(|part| {
            part.map_err(|error| {
                failure = Some(error);
                ErrorKind::Cancelled.into()
            })
        });
        let labels = Vec::from_iter(labels.into_iter().map(Box::from));
        // Another thread fetches the next parts meanwhile.
        let outcome =
            py.detach(|| self.0.write(destination, layers, parts, &mut rest.rows, &labels));
        outcome.map(drop).map_err(|error| failure.unwrap_or_else(|| raise(error)))
    }
}
