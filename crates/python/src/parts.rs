//! The steps of a build on many machines, for `fusefn.spark`.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use retrieval::raw::{self, Clash, Destination, Signs};
use retrieval::{ErrorKind, Key, KeyType};

use crate::column::{Column, Values};
use crate::error::{ConflictError, Error, raise};
use crate::image::Image;
use crate::keys::{Visitor, name_key};
use crate::settings::Settings;

/// Signed rows.
#[pyclass]
#[derive(Default)]
pub(crate) struct Run(raw::Run);

impl Run {
    /// The rows, unless a key has two values. That error carries the clash, for [`Signing::conflict`].
    fn settled(&mut self) -> PyResult<&mut raw::Run> {
        self.0.clash().map_or(Ok(&mut self.0), |clash| Err(ConflictError::new_err(clash)))
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn add_bytes(&mut self, bytes: &[u8]) -> PyResult<()> {
        self.0.add_bytes(bytes).map_err(raise)
    }

    fn census(&mut self) -> PyResult<(u64, u64)> {
        Ok(self.settled()?.census())
    }

    fn digest(&mut self) -> PyResult<u64> {
        Ok(self.settled()?.digest())
    }

    #[pyo3(name = "to_bytes")]
    fn bytes(&mut self) -> PyResult<Vec<u8>> {
        Ok(self.settled()?.to_bytes())
    }
}

/// Checks rows and signs them.
#[pyclass(frozen)]
pub(crate) struct Signing {
    signing: raw::Signing,
    key_type: KeyType,
}

struct Adding<'a> {
    signing: &'a raw::Signing,
    run: &'a mut raw::Run,
    values: Values<'a>,
    signs: Signs,
}

impl Visitor for Adding<'_> {
    fn visit<Q: Key>(&mut self, keys: &[Q], first: usize) -> PyResult<()> {
        self.signs |=
            self.signing.add(self.run, keys, |row| self.values.get(first + row)).map_err(raise)?;
        Ok(())
    }
}

#[pymethods]
impl Signing {
    #[classattr]
    const CHANGED: &'static str = raw::Signing::CHANGED;

    #[new]
    fn new(settings: &Settings, labels: Vec<String>, least: i64) -> PyResult<Self> {
        let &Settings { kind, key_type, ref options } = settings;
        let signing =
            raw::Signing::new(kind, key_type, options.clone(), labels, least).map_err(raise)?;
        Ok(Self { signing, key_type })
    }

    /// Returns the signs of the keys. The OR of all those must be given to `check_signs`.
    fn add(
        &self,
        py: Python<'_>,
        run: &mut Run,
        keys: &Column,
        values: Option<&Column>,
    ) -> PyResult<u8> {
        let values = Values::of(values, keys)?;
        let mut adding =
            Adding { signing: &self.signing, run: &mut run.0, values, signs: Signs::default() };
        py.detach(|| keys.visit(self.key_type, 0, &mut adding))?;
        Ok(adding.signs.0)
    }

    fn check_signs(&self, signs: u8) -> PyResult<()> {
        retrieval::Error::check_signs(Signs(signs), self.key_type).map_err(raise)
    }

    /// The message for a clash, and whether it names the key. That is looked for among `keys`, which are columns.
    fn conflict(&self, clash: Clash, keys: &Bound<'_, PyAny>) -> (String, bool) {
        let error = name_key(self.signing.conflict(clash.0, clash.1), self.key_type, keys);
        (error.to_string(), !error.lacks_key())
    }
}

#[pyfunction]
pub(crate) fn split(bytes: &[u8], stretch_log: u32) -> PyResult<Vec<(u64, Vec<u8>)>> {
    raw::split(bytes, stretch_log).map_err(raise)
}

/// A place that has been found writable.
#[pyclass]
pub(crate) struct Output(Option<Destination>, PathBuf);

#[pymethods]
impl Output {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Some(Destination::create(&path).map_err(raise)?), path))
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
        let Settings { kind, key_type, options } = settings;
        let totals = raw::Totals { keys, all_values, labels, least };
        raw::Recipe::new(*kind, *key_type, options.clone(), totals, coding).map(Self).map_err(raise)
    }

    fn next_sample(&self) -> Option<(u64, u32)> {
        self.0.next_sample()
    }

    fn count(&self, sample: &mut Run) -> PyResult<Vec<u8>> {
        Ok(self.0.count(sample.settled()?))
    }

    fn key_sum(&self, run: &mut Run) -> PyResult<u64> {
        Ok(self.0.key_sum(run.settled()?))
    }

    fn stretch_log(&self, layers: usize, keys: u64) -> Option<u32> {
        self.0.stretch_log(layers, keys)
    }

    fn solve(&self, keys: u64, start: u64, end: u64, run: &mut Run) -> PyResult<(Vec<u8>, Run)> {
        let (part, bumped) = self.0.solve(keys, start..end, run.settled()?).map_err(raise)?;
        Ok((part, Run(bumped)))
    }

    /// Returns the file, and what the user should be told about the one that it has replaced.
    fn write(
        &self,
        output: &mut Output,
        layers: usize,
        parts: &Bound<'_, PyAny>,
        rest: &mut Run,
        labels: Vec<String>,
        key_sum: u64,
    ) -> PyResult<(Image, Option<String>)> {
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
        let write = || {
            Image::of_saved(
                self.0.write(destination, layers, parts, &mut rest.0, &labels, key_sum)?.1,
                &output.1,
            )
        };
        py.detach(write).map_err(|error| failure.unwrap_or_else(|| raise(error)))
    }
}
