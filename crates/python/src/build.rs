//! Building on one machine.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use retrieval::raw::{Batch, Collector, Destination, Signer, ValueSource, quote};
use retrieval::{KeyType, Kind, OnConflict, Options, Profile};

use crate::column::{Column, Data, Sort, Strings, with_keys};
use crate::error::{Error, raise};
use crate::image::Image;

/// What is to be built, and how.
#[pyclass(frozen)]
pub(crate) struct Settings {
    pub(crate) kind: Kind,
    pub(crate) key_type: KeyType,
    pub(crate) options: Options,
    threads: usize,
}

fn choose<T: Copy>(what: &str, name: &Bound<'_, PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given = name.extract::<String>().unwrap_or_default();
    let found = choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1);
    found.ok_or_else(|| {
        Error::new_err(format!(
            "{what} is one of {:?}, not {name:?}",
            Vec::from_iter(choices.iter().map(|choice| choice.0))
        ))
    })
}

fn whole<T: TryFrom<u64>>(what: &str, value: &Bound<'_, PyAny>) -> PyResult<T> {
    let number = value.extract::<u64>().ok().and_then(|number| number.try_into().ok());
    number.ok_or_else(|| Error::new_err(format!("{what} cannot be {value:?}")))
}

#[pymethods]
impl Settings {
    #[new]
    fn new(kind: &Bound<'_, PyAny>, given: &Bound<'_, PyDict>) -> PyResult<Self> {
        let kinds = Vec::from_iter(Kind::ALL.iter().map(|&kind| (kind.facts().name, kind)));
        let key_types = KeyType::NAMED.map(|key_type| (key_type.name(), key_type));
        let profiles = [
            ("fast", Profile::Fast),
            ("balanced", Profile::Balanced),
            ("compact", Profile::Compact),
        ];
        let policies = [
            ("error", OnConflict::Error),
            ("first", OnConflict::First),
            ("last", OnConflict::Last),
        ];
        let (mut key_type, mut options, mut threads) = (KeyType::Bytes, Options::new(), 0u16);
        for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
            let name = &name.extract::<String>()?[..];
            match name {
                "key_type" => key_type = choose(name, &value, &key_types)?,
                "threads" => threads = whole(name, &value)?,
                "bits" => options = options.bits(whole(name, &value)?),
                "fpr" => options = options.false_positive_rate(value.extract()?),
                "check_bits" => options = options.check_bits(whole(name, &value)?),
                "profile" => options = options.profile(choose(name, &value, &profiles)?),
                "arity" => options = options.arity(whole(name, &value)?),
                "kmer" => options = options.kmer(whole(name, &value)?),
                "seed" => options = options.seed(whole(name, &value)?),
                "on_conflict" => options = options.on_conflict(choose(name, &value, &policies)?),
                "memory" => options = options.memory(whole(name, &value)?),
                "temp_dir" => options = options.temp_dir(value.extract::<PathBuf>()?),
                _ => return Err(PyTypeError::new_err(format!("there is no option {name:?}"))),
            }
        }
        let settings = Self {
            kind: choose("kind", kind, &kinds)?,
            key_type,
            options,
            threads: threads.into(),
        };
        settings.collector().map(|_| settings)
    }
}

/// Some keys, and their values or labels if the kind has any. A float is given as its bits.
pub(crate) struct Rows<'a> {
    keys: &'a Column,
    values: Option<&'a Column>,
}

impl Settings {
    pub(crate) fn collector(&self) -> PyResult<Collector> {
        Collector::new(self.kind, self.key_type, self.options.clone()).map_err(raise)
    }

    /// Checks that two columns suit the kind, and has `work` use them.
    pub(crate) fn with_rows<T>(
        &self,
        keys: &Column,
        values: Option<&Column>,
        work: impl FnOnce(Rows<'_>) -> Result<T, retrieval::Error>,
    ) -> PyResult<T> {
        match (self.kind.facts().values, values.map(|values| &values.0)) {
            _ if values.is_some_and(|values| values.len() != keys.len()) => {
                return Err(Error::new_err("there must be as many values as keys"));
            }
            _ if keys.len() == 0 => {}
            (ValueSource::Numbers(_), Some(Data::Strings(_))) => {
                return Err(PyTypeError::new_err(
                    "a Function's values are integers; to store text, use Labels or a Map",
                ));
            }
            (ValueSource::Labels, Some(Data::Strings(labels))) if labels.sort == Sort::Text => {
                if let Some(label) =
                    labels.range(0..keys.len()).iter().find(|label| str::from_utf8(label).is_err())
                {
                    return Err(Error::new_err(format!("the label {} is not UTF-8", quote(label))));
                }
            }
            (ValueSource::Labels, _) => return Err(PyTypeError::new_err("a label is a str")),
            (
                ValueSource::Records,
                Some(Data::Strings(Strings { sort: Sort::Text | Sort::Bytes, .. })),
            ) => {}
            (ValueSource::Records, _) => {
                return Err(PyTypeError::new_err(
                    "a Map's value is bytes or a str; to store numbers, use a Function",
                ));
            }
            (ValueSource::Numbers(_) | ValueSource::Nothing | ValueSource::Rows, _) => {}
        }
        keys.as_keys(self.key_type, |keys| work(Rows { keys, values }).map_err(raise))
    }
}

impl Rows<'_> {
    /// Puts some of them in an empty batch.
    pub(crate) fn sign(
        &self,
        collector: &Collector,
        batch: &mut Batch,
        rows: Range<usize>,
    ) -> Result<(), retrieval::Error> {
        let signer = collector.signer();
        with_keys!(self.keys, rows.clone(), keys => {
            collector.check_keys(keys)?;
            match self.values.map(|values| (values, &values.0)) {
                None => batch.fill(signer, keys, rows.map(|_| 0)),
                Some((values, Data::Integers(..) | Data::Wide(_))) => {
                    for (key, row) in keys.iter().zip(rows.clone()) {
                        collector.check(key, values.integer(row).number())?;
                    }
                    batch.fill(signer, keys, rows.map(|row| values.integer(row).bits as u64));
                }
                Some((_, Data::Strings(values))) => {
                    for (key, value) in keys.iter().zip(values.range(rows)) {
                        if collector.is_ordered() {
                            batch.push_record(signer.sign(key), key, value);
                        } else {
                            batch.push_label(signer.sign(key), str::from_utf8(value).unwrap_or_default());
                        }
                    }
                }
            }
        });
        Ok(())
    }
}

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
