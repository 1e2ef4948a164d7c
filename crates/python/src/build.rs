//! Building on one machine.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use retrieval::raw::{Destination, Given, Intake, ensure_room};
use retrieval::{Key, KeyType};

use crate::column::{Column, Values};
use crate::error::{Error, raise};
use crate::image::Image;
use crate::keys::{Visitor, name_key};
use crate::settings::Settings;

#[pyclass]
pub(crate) struct Builder {
    key_type: KeyType,
    /// Until it is finished.
    intake: Option<Intake>,
    destination: Option<(Destination, PathBuf)>,
    rows: usize,
}

struct Adding<'a> {
    intake: &'a mut Intake,
    values: Values<'a>,
}

impl Visitor for Adding<'_> {
    fn visit<Q: Key + Sync>(&mut self, keys: &[Q], first: usize) -> PyResult<()> {
        // The commonest cases get loops of their own.
        let added = match self.values {
            Values::Nothing => self.intake.add_many(keys, |_| Given::Nothing),
            Values::Unsigned(all) => {
                self.intake.add_many(keys, |row| Given::Integer(all[first + row].into()))
            }
            _ => self.intake.add_many(keys, |row| self.values.get(first + row)),
        };
        added.map_err(raise)
    }
}

fn over() -> PyErr {
    Error::new_err("the build is over")
}

#[pymethods]
impl Builder {
    #[new]
    fn new(settings: &Settings, path: Option<PathBuf>) -> PyResult<Self> {
        ensure_room(0)?;
        let mut intake = settings.intake()?;
        let destination = path.map(|path| Destination::create(&path).map(|place| (place, path)));
        let destination = destination.transpose().map_err(raise)?;
        destination.iter().try_for_each(|(place, _)| intake.will_go_to(place)).map_err(raise)?;
        Ok(Self { key_type: settings.key_type, intake: Some(intake), destination, rows: 0 })
    }

    fn add(&mut self, py: Python<'_>, keys: &Column, values: Option<&Column>) -> PyResult<()> {
        let mut adding = Adding {
            intake: self.intake.as_mut().ok_or_else(over)?,
            values: Values::of(values, keys)?,
        };
        py.detach(|| keys.visit(self.key_type, self.rows, &mut adding))?;
        self.rows += keys.len();
        Ok(())
    }

    /// Returns the image, and what the user should be told about the file that it has replaced. `keys` is iterated
    /// only to explain a conflict.
    fn finish(
        &mut self,
        py: Python<'_>,
        keys: &Bound<'_, PyAny>,
    ) -> PyResult<(Image, Option<String>)> {
        let (intake, destination) = (self.intake.take().ok_or_else(over)?, self.destination.take());
        let cancel = intake.canceller();
        let build = move || match destination {
            Some((place, path)) => Image::of_saved(intake.finish_to(place)?.1, &path),
            None => Ok((intake.finish()?.into(), None)),
        };
        interruptibly(py, build, cancel)?
            .map_err(|error| raise(name_key(error, self.key_type, keys)))
    }
}

/// Runs `work` on another thread, since only this one hears of Ctrl-C. Then it calls `cancel`, and waits for the work
/// to clean up.
fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
    cancel: impl Fn(),
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel::<()>();
    let worker = std::thread::Builder::new().spawn(move || {
        let _dropped_at_the_end = sender;
        work()
    })?;
    let mut signals = Ok(());
    loop {
        let receiver = &mut receiver;
        if py.detach(move || receiver.recv_timeout(Duration::from_millis(20)))
            != Err(RecvTimeoutError::Timeout)
        {
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            return signals.map(|()| outcome);
        }
        signals = signals.and_then(|()| py.check_signals().inspect_err(|_| cancel()));
    }
}
