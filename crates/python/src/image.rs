//! Opening, saving and querying.

use std::fs::File;
use std::path::{Path, PathBuf};

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict, PyList, PyString, PyTuple};
use retrieval::raw::{AnyKey, Destination, Saved};
use retrieval::{Answer, Columns, Function, Key, KeyType, MapOptions};

use crate::buffer;
use crate::column::Column;
use crate::error::raise;
use crate::item::{Item, unhex};
use crate::keys::{Visitor, wrong_type};
use crate::values::{self, new_bytes};

/// How many keys are answered at a time.
const CHUNK: usize = 4096;
/// The same for a list, whose strings should stay in the cache between being found and being hashed.
const LIST_CHUNK: usize = 1024;

#[pyclass(frozen)]
pub(crate) struct Image {
    pub(crate) image: retrieval::Image,
    key_type: KeyType,
    /// The number of columns that a map names.
    columns: usize,
    /// The same, if it is a function of strings that answers every key. A single query of that is quicker.
    function: Option<Function<[u8]>>,
}

impl From<retrieval::Image> for Image {
    fn from(image: retrieval::Image) -> Self {
        let info = image.info();
        let is_plain = info.key_type == KeyType::Bytes && info.check_bits == 0 && info.keys > 0;
        let function = image.clone().try_into().ok().filter(|_| is_plain);
        let columns = image.view().trailer().column_names().count();
        Self { key_type: info.key_type, columns, function, image }
    }
}

/// Sets each answer to `convert` of a key's number, and of whether the key may be in the set.
struct Asking<'a, T, F> {
    image: &'a retrieval::Image,
    checked: bool,
    answers: &'a mut [T],
    convert: F,
}

impl<T, F: Fn(u64, bool) -> T> Visitor for Asking<'_, T, F> {
    const MOST: usize = CHUNK;

    fn visit<Q: Key>(&mut self, keys: &[Q], first: usize) -> PyResult<()> {
        let answers = &mut self.answers[first..][..keys.len()];
        self.image.map_many(self.checked, keys, answers, &self.convert).map_err(raise)
    }
}

impl Image {
    /// The file that has just been written, and the caveat about it.
    pub(crate) fn of_saved(
        saved: Saved,
        path: &Path,
    ) -> Result<(Self, Option<String>), retrieval::Error> {
        Ok((buffer::open(saved.file, path, MapOptions::new())?.into(), saved.caveat))
    }

    /// The number of a key, unless it is known to be absent.
    #[inline(always)]
    pub(crate) fn number(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<u64>> {
        match key.cast_exact::<PyString>() {
            Ok(text) if self.key_type == KeyType::Bytes => {
                let text = text.to_str()?.as_bytes();
                match &self.function {
                    Some(function) => Ok(Some(function.get(text))),
                    None => self.image.number(text).map_err(raise),
                }
            }
            _ => self.number_of_any(key),
        }
    }

    fn number_of_any(&self, key: &Bound<'_, PyAny>) -> PyResult<Option<u64>> {
        match (Item::of(key)?, self.key_type) {
            _ if self.image.is_empty() => Ok(None),
            (Item::Integer(number), KeyType::U64 | KeyType::Hashed) => {
                self.image.number(number.word()?)
            }
            (Item::Integer(number), KeyType::Hex) => self.image.number(number.bits),
            (Item::Uuid(bits), KeyType::Hex) => self.image.number(bits),
            (Item::Text(text), KeyType::Hex) => self.image.number(unhex(text.as_bytes())?),
            (Item::Joined(text), KeyType::Hex) => self.image.number(unhex(&text)?),
            (Item::Integer(_) | Item::Uuid(_), key_type)
            | (_, key_type @ (KeyType::U64 | KeyType::Hashed)) => {
                let found = format!("the key {} is a {}", key.repr()?, key.get_type().name()?);
                return Err(wrong_type(key_type, &found));
            }
            (Item::Text(text), _) => self.image.number(text.as_bytes()),
            (Item::Joined(text), _) => self.image.number(text),
            (Item::Bytes(bytes), _) => self.image.number(&*bytes),
        }
        .map_err(raise)
    }

    /// The answer that a number stands for, if any.
    pub(crate) fn object<'py>(
        &self,
        py: Python<'py>,
        number: u64,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(Some(match self.image.view().to_answer(Some(number)) {
            Answer::Number(number) => number.into_pyobject(py)?.into_any(),
            Answer::Int(number) => number.into_pyobject(py)?.into_any(),
            Answer::Float32(number) => number.into_pyobject(py)?.into_any(),
            Answer::Float64(number) => number.into_pyobject(py)?.into_any(),
            Answer::Label(label) => PyString::new(py, label).into_any(),
            Answer::Bytes(bytes) => values::object(py, bytes, self.columns)?,
            _ => return Ok(None),
        }))
    }

    /// The object for the key of a map's record.
    pub(crate) fn stored_key<'py>(
        &self,
        py: Python<'py>,
        key: &[u8],
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(match AnyKey::of_stored(key, self.key_type) {
            AnyKey::Integer(number) => number.into_pyobject(py)?.into_any(),
            _ => new_bytes(py, key)?.into_any(),
        })
    }

    /// As [`fill`](Self::fill) for a list of plain strings, which are read where they are. Returns false if it
    /// has anything else.
    fn fill_from_list<T: Element>(
        &self,
        checked: bool,
        keys: &Bound<'_, PyList>,
        mut out: PyBuffer<T>,
        convert: impl Fn(u64, bool) -> T,
    ) -> PyResult<bool> {
        if self.key_type != KeyType::Bytes
            || self.image.is_empty()
            || out.item_count() != keys.len()
        {
            return Ok(false);
        }
        let out = buffer::output(&mut out, keys.len())?;
        for (start, out) in (0..).step_by(LIST_CHUNK).zip(out.chunks_mut(LIST_CHUNK)) {
            let count = out.len();
            let answer = |keys: &[&[u8]]| self.image.map_many(checked, keys, out, &convert);
            let Some(outcome) = buffer::with_strings(keys, start..start + count, answer) else {
                return Ok(false);
            };
            outcome.map_err(raise)?;
            keys.py().check_signals()?;
        }
        Ok(true)
    }

    /// Sets `out[i]` to `convert` of the number of key `i`, and of whether it may be in the set.
    fn fill<T: Element + Send>(
        &self,
        py: Python<'_>,
        checked: bool,
        (keys, first_row): (&Column, usize),
        mut out: PyBuffer<T>,
        convert: impl Fn(u64, bool) -> T + Send,
    ) -> PyResult<()> {
        let out = buffer::output(&mut out, keys.len())?;
        if self.image.is_empty() {
            // An empty list has no type to go by, so an empty set takes keys of any.
            out.iter_mut().for_each(|answer| *answer = convert(0, false));
            return Ok(());
        }
        let mut asking = Asking { image: &self.image, checked, answers: out, convert };
        py.detach(|| keys.visit(self.key_type, first_row, &mut asking))
    }
}

#[pymethods]
impl Image {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        path: PathBuf,
        populate: bool,
        random: bool,
        lock: bool,
        verify: bool,
    ) -> PyResult<Self> {
        let options = MapOptions::new().populate(populate).random(random).lock(lock);
        let open = || {
            let image = buffer::open(File::open(&path)?, &path, options)?;
            if verify { image.verify().map(|()| image) } else { Ok(image) }
        };
        py.detach(open).map(Self::from).map_err(|error| raise(error.at(&path)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| retrieval::Image::load(path)).map(Self::from).map_err(raise)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        py.detach(|| retrieval::Image::copy_of(bytes)).map(Self::from).map_err(raise)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        new_bytes(py, self.image.as_bytes())
    }

    /// Returns what the user should be told about the file that it has replaced.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<String>> {
        py.detach(|| Ok(self.image.save_to(Destination::create(&path)?)?.caveat)).map_err(raise)
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.image.verify()).map_err(raise)
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (info, fields) = (self.image.info(), PyDict::new(py));
        fields.set_item("kind", info.kind.to_string())?;
        fields.set_item("key_type", info.key_type.to_string())?;
        fields.set_item("kmer", info.kmer)?;
        fields.set_item("keys", info.keys)?;
        fields.set_item("bytes", info.bytes)?;
        fields.set_item("bits_per_key", info.bits_per_key())?;
        fields.set_item("bits", info.bits)?;
        fields.set_item("check_bits", info.check_bits)?;
        fields.set_item("range", info.range)?;
        fields.set_item("layout", info.layout.to_string())?;
        fields.set_item("layers", info.layers)?;
        fields.set_item("seed", info.seed)?;
        fields.set_item("format_version", info.format_version)?;
        fields.set_item("entropy", info.entropy())?;
        fields.set_item("over_entropy", info.over_entropy())?;
        fields.set_item("checksum", format!("{:016x}", info.checksum))?;
        fields.set_item("key_set", info.key_set.map(|key_set| format!("{key_set:016x}")))?;
        fields.set_item("meta", self.image.meta().into_py_dict(py)?)?;
        let names = Vec::from_iter(self.image.view().trailer().column_names());
        fields.set_item("columns", PyTuple::new(py, names)?)?;
        Ok(fields)
    }

    fn label(&self, number: usize) -> &str {
        self.image.label(number).unwrap_or_default()
    }

    /// The values of a map that these numbers stand for.
    fn values<'py>(
        &self,
        py: Python<'py>,
        numbers: PyBuffer<u64>,
    ) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        numbers.to_vec(py)?.into_iter().map(|number| self.object(py, number)).collect()
    }

    /// The labels or the values of a map that these numbers stand for, [concatenated](values::concatenated).
    /// Of a map's columns it takes the one with this `index`.
    fn texts<'py>(
        &self,
        py: Python<'py>,
        numbers: PyBuffer<u64>,
        index: usize,
        ends: PyBuffer<i64>,
        valid: PyBuffer<u8>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let text = |number| match self.image.view().to_answer(Some(number)) {
            Answer::Label(label) => Some(label.as_bytes()),
            Answer::Bytes(value) => Columns::new(value, self.columns).nth(index)?,
            _ => None,
        };
        let numbers = numbers.to_vec(py)?;
        values::concatenated(
            py,
            &py.detach(|| Vec::from_iter(numbers.into_iter().map(text))),
            ends,
            valid,
        )
    }

    /// Some entries of a map from `start` on, and where the next start. Values are None unless `with_values`.
    fn entries<'py>(
        &self,
        py: Python<'py>,
        start: u64,
        with_values: bool,
    ) -> PyResult<(Bound<'py, PyList>, u64)> {
        let (entries, mut next) = (PyList::empty(py), start);
        while let Some(record) = self.image.view().record(next).filter(|_| next - start < 1 << 16) {
            let key = self.stored_key(py, record.key)?;
            entries.append((
                key,
                with_values.then(|| values::object(py, record.value, self.columns)).transpose()?,
            ))?;
            next = record.end as u64;
        }
        Ok((entries, next))
    }

    fn numbers(
        &self,
        py: Python<'_>,
        keys: &Column,
        first_row: usize,
        out: PyBuffer<u64>,
    ) -> PyResult<()> {
        self.fill(py, false, (keys, first_row), out, |number, _| number)
    }

    fn numbers_of_list(&self, keys: &Bound<'_, PyList>, out: PyBuffer<u64>) -> PyResult<bool> {
        self.fill_from_list(false, keys, out, |number, _| number)
    }

    fn admits_of_list(&self, keys: &Bound<'_, PyList>, out: PyBuffer<u8>) -> PyResult<bool> {
        self.fill_from_list(true, keys, out, |_, admitted| admitted.into())
    }

    fn admits(
        &self,
        py: Python<'_>,
        keys: &Column,
        first_row: usize,
        out: PyBuffer<u8>,
    ) -> PyResult<()> {
        self.fill(py, true, (keys, first_row), out, |_, admitted| admitted.into())
    }
}
