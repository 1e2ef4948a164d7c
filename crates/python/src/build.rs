//! Building on one machine.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use retrieval::KeyType;
use retrieval::raw::{Collector, Destination, Signer};

use crate::column::Column;
use crate::error::{Error, raise};
use crate::image::Image;
use crate::settings::{Rows, Settings};

/// Names the key of a conflict, if `keys` yields it. They are columns.
fn name_key(
    error: retrieval::Error,
    signer: Signer,
    key_type: KeyType,
    keys: &Bound<'_, PyAny>,
) -> PyErr {
    raise(error.name_key(|signature| {
        keys.try_iter().ok()?.map_while(Result::ok).find_map(|column| {
            column
                .cast::<Column>()
                .ok()?
                .get()
                .as_keys(key_type, |keys| Ok(keys.find(signer, signature)))
                .ok()?
        })
    }))
}

#[pyclass]
pub(crate) struct Builder {
    settings: Py<Settings>,
    /// Until it is finished.
    collector: Option<Collector>,
    destination: Option<Destination>,
    /// Its own, since the threads of the global pool would not survive a `fork`.
    pool: rayon::ThreadPool,
    rows: u64,
}

#[pymethods]
impl Builder {
    #[new]
    fn new(settings: Py<Settings>, path: Option<PathBuf>) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.get().threads).build();
        let mut collector = settings.get().collector()?;
        let destination = path.map(|path| Destination::create(&path, collector.temp_dir()));
        let destination = destination.transpose().map_err(raise)?;
        destination.iter().try_for_each(|place| collector.will_go_to(place)).map_err(raise)?;
        Ok(Self {
            collector: Some(collector),
            destination,
            pool: pool.map_err(|error| {
                PyOSError::new_err(format!("cannot start the threads: {error}"))
            })?,
            rows: 0,
            settings,
        })
    }

    /// What the user should be told about the file that is being replaced.
    #[getter]
    fn caveat(&self) -> Option<String> {
        self.destination.as_ref()?.caveat()
    }

    fn add(&mut self, py: Python<'_>, keys: &Column, values: Option<&Column>) -> PyResult<()> {
        let collector =
            self.collector.as_ref().ok_or_else(|| Error::new_err("the build is over"))?;
        let add = |rows: Rows<'_>| {
            self.pool.install(|| {
                collector.add_in_parallel(self.rows, keys.len(), |batch, range| {
                    rows.sign(collector, batch, range)
                })
            })
        };
        py.detach(|| self.settings.get().with_rows(keys, values, add))?;
        self.rows += keys.len() as u64;
        Ok(())
    }

    /// Returns the image, unless it went to a file. `keys` is iterated only to explain a conflict.
    fn finish(&mut self, py: Python<'_>, keys: &Bound<'_, PyAny>) -> PyResult<Option<Image>> {
        let mut collector =
            self.collector.take().ok_or_else(|| Error::new_err("the build is over"))?;
        let (destination, signer) = (self.destination.take(), collector.signer());
        let (running, (sender, mut receiver)) = (Arc::new(AtomicBool::new(true)), mpsc::channel());
        let wanted = running.clone();
        collector.on_progress(Box::new(move |_, _| wanted.load(Ordering::Relaxed)));
        self.pool.spawn(move || {
            _ = sender.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                match destination {
                    Some(destination) => collector.finish_to(destination).map(|_| None),
                    None => collector.finish().map(|image| Some(image.into())),
                }
            })));
        });
        // Only this thread hears of Ctrl-C. It stops the build, and waits for it to clean up.
        let mut signals = Ok(());
        let outcome = loop {
            let receiver = &mut receiver;
            match py.detach(move || receiver.recv_timeout(Duration::from_millis(20))) {
                Ok(outcome) => {
                    break outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                }
                Err(_) => signals = signals.and_then(|()| py.check_signals()),
            }
            running.store(signals.is_ok(), Ordering::Relaxed);
        };
        signals?;
        outcome.map_err(|error| name_key(error, signer, self.settings.get().key_type, keys))
    }
}
