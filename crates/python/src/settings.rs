//! What is to be built, and the rows that suit it.

use std::ops::Range;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use retrieval::raw::{Batch, Collector, ValueSource, quote};
use retrieval::{Key, KeyType, Kind, OnConflict, Options, Profile};

use crate::column::{Column, Data, Sort, Strings, with_keys};
use crate::error::{Error, raise};
use crate::item::Integer;

/// What is to be built, and how.
#[pyclass(frozen)]
pub(crate) struct Settings {
    pub(crate) kind: Kind,
    pub(crate) key_type: KeyType,
    pub(crate) options: Options,
    pub(crate) threads: usize,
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
        let (mut key_type, mut options, mut threads) = (KeyType::Bytes, Options::new(), 0u16);
        for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
            let name = &name.extract::<String>()?[..];
            match name {
                "key_type" => key_type = choose(name, &value, &key_types)?,
                "threads" => threads = whole(name, &value)?,
                "bits" => options = options.bits(whole(name, &value)?),
                "fpr" => options = options.false_positive_rate(value.extract()?),
                "check_bits" => options = options.check_bits(whole(name, &value)?),
                "profile" => options = options.profile(choose(name, &value, &Profile::NAMED)?),
                "arity" => options = options.arity(whole(name, &value)?),
                "kmer" => options = options.kmer(whole(name, &value)?),
                "seed" => options = options.seed(whole(name, &value)?),
                "on_conflict" => {
                    options = options.on_conflict(choose(name, &value, &OnConflict::NAMED)?)
                }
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
            match self.values.map(|values| &values.0) {
                None => batch.fill(signer, keys, rows.map(|_| 0)),
                Some(Data::Integers(words, is_signed)) => {
                    let values = words[rows].iter().map(|&word| Integer::of_word(word, *is_signed));
                    sign_numbers(collector, batch, keys, values)?;
                }
                Some(Data::Wide(values)) => {
                    sign_numbers(collector, batch, keys, values[rows].iter().copied())?;
                }
                Some(Data::Strings(values)) => {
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

fn sign_numbers(
    collector: &Collector,
    batch: &mut Batch,
    keys: &[impl Key],
    values: impl Iterator<Item = Integer> + Clone,
) -> Result<(), retrieval::Error> {
    for (key, value) in keys.iter().zip(values.clone()) {
        collector.check(key, value.number())?;
    }
    batch.fill(collector.signer(), keys, values.map(|value| value.bits as u64));
    Ok(())
}
