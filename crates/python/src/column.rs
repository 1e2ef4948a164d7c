//! Many keys or values in flat arrays, which can be read without the GIL.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};
use retrieval::KeyType;
use retrieval::raw::{Signature, Signer, Spelling, quote};

use crate::buffer::Array;
use crate::error::Error;

/// One key or value as Python has it.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    /// In two's complement, and whether it is negative.
    Integer(u64, bool),
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Item<'a> {
    #[inline(always)]
    pub(crate) fn of(object: &'a Bound<'_, PyAny>) -> PyResult<Self> {
        match object.cast_exact::<PyString>() {
            Ok(text) => Ok(Self::Text(text.to_str()?)),
            Err(_) => Self::of_any(object),
        }
    }

    fn of_any(object: &'a Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Self::Text(text.to_str()?));
        }
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.as_bytes()));
        }
        let unsigned = object.extract::<u64>().map(|number| Self::Integer(number, false));
        let integer = unsigned
            .or_else(|_| object.extract::<i64>().map(|number| Self::Integer(number as u64, true)));
        integer.or_else(|error| match error.is_instance_of::<PyOverflowError>(object.py()) {
            true => Err(Error::new_err(format!("{object} does not fit in 64 bits"))),
            // NumPy's booleans are no integers to Python, as its own are.
            false if object.extract::<bool>().is_ok() => {
                Ok(Self::Integer(object.is_truthy()?.into(), false))
            }
            false => {
                let (text, name) = (object.repr()?, object.get_type().name()?);
                Err(PyTypeError::new_err(format!("{text} is a {name}, not a str, bytes or int")))
            }
        })
    }
}

pub(crate) fn unhex(text: &[u8]) -> PyResult<Vec<u8>> {
    retrieval::parse_hex_key(text).ok_or_else(|| {
        Error::new_err(format!(
            "the key {} is not hexadecimal, with two digits to a byte",
            quote(text)
        ))
    })
}

/// String `i` is `bytes[ends[i]..ends[i + 1]]`, as in Arrow.
pub(crate) struct Strings {
    ends: Array<i64>,
    bytes: Array<u8>,
    /// Whether they came as `str`.
    pub(crate) text: bool,
}

impl Strings {
    /// Makes `count` strings. `append` adds the bytes of each.
    fn gather(
        count: usize,
        text: bool,
        mut append: impl FnMut(usize, &mut Vec<u8>) -> PyResult<()>,
    ) -> PyResult<Self> {
        let (mut ends, mut bytes) = (vec![0], Vec::new());
        for index in 0..count {
            append(index, &mut bytes)?;
            ends.push(bytes.len() as i64);
        }
        Ok(Self { ends: Array::Owned(ends), bytes: Array::Owned(bytes), text })
    }

    pub(crate) fn range(&self, rows: std::ops::Range<usize>) -> Vec<&[u8]> {
        let bytes = &self.bytes[..];
        self.ends[rows.start..=rows.end]
            .windows(2)
            .map(|ends| &bytes[ends[0] as usize..ends[1] as usize])
            .collect()
    }
}

pub(crate) enum Data {
    /// From the row given second, they are signed.
    Integers(Array<u64>, usize),
    Strings(Strings),
}

/// Evaluates `$body` with `$keys` set to a slice of the keys in some rows of a column.
macro_rules! with_keys {
    ($column:expr, $rows:expr, $keys:ident => $body:expr) => {
        match &$column.0 {
            $crate::column::Data::Integers(all, _) => {
                let $keys = &all[$rows];
                $body
            }
            $crate::column::Data::Strings(all) => {
                let $keys = &all.range($rows)[..];
                $body
            }
        }
    };
}

pub(crate) use with_keys;

#[pyclass(frozen)]
pub(crate) struct Column(pub(crate) Data);

impl Column {
    /// These keys as a file of `key_type` needs them: text is decoded for hexadecimal keys.
    pub(crate) fn as_keys<T>(
        &self,
        key_type: KeyType,
        work: impl FnOnce(&Self) -> PyResult<T>,
    ) -> PyResult<T> {
        match &self.0 {
            Data::Strings(strings)
                if strings.text && key_type.spelling() == Spelling::Hexadecimal =>
            {
                let texts = strings.range(0..self.len());
                let decoded = Strings::gather(texts.len(), false, |at, bytes| {
                    unhex(texts[at]).map(|key| bytes.extend(key))
                });
                work(&Self(Data::Strings(decoded?)))
            }
            _ if self.len() > 0
                && self.is_integers() != (key_type.spelling() == Spelling::Integer) =>
            {
                let found = if self.is_integers() { "integers" } else { "strings" };
                Err(PyTypeError::new_err(format!(
                    "the key type is {key_type}, but these keys are {found}"
                )))
            }
            _ => work(self),
        }
    }

    /// The key with this signature, as an error spells it.
    pub(crate) fn find(&self, signer: Signer, signature: Signature) -> Option<Vec<u8>> {
        let Data::Strings(strings) = &self.0 else { return None };
        strings
            .range(0..self.len())
            .into_iter()
            .find(|key| signer.sign(key) == signature)
            .map(Vec::from)
    }
}

#[pymethods]
impl Column {
    #[staticmethod]
    fn integers(items: PyBuffer<u64>, signed: bool) -> PyResult<Self> {
        Ok(Self(Data::Integers(Array::lent(items)?, if signed { 0 } else { usize::MAX })))
    }

    #[staticmethod]
    fn strings(ends: PyBuffer<i64>, bytes: PyBuffer<u8>, text: bool) -> PyResult<Self> {
        let (ends, bytes) = (Array::lent(ends)?, Array::lent(bytes)?);
        match (ends.first(), ends.last()) {
            (Some(0..), Some(&last)) if ends.is_sorted() && last <= bytes.len() as i64 => {
                Ok(Self(Data::Strings(Strings { ends, bytes, text })))
            }
            _ => Err(Error::new_err("the offsets of the array are not valid")),
        }
    }

    /// NumPy's strings of fixed `width` bytes, padded with zeros. Its text is UTF-32.
    #[staticmethod]
    fn padded(
        py: Python<'_>,
        items: PyBuffer<u8>,
        width: std::num::NonZeroUsize,
        text: bool,
    ) -> PyResult<Self> {
        let (items, width) = (Array::lent(items)?, width.get());
        let append = |at: usize, bytes: &mut Vec<u8>| {
            let (item, unit) = (&items[at * width..][..width], if text { 4 } else { 1 });
            let item = &item[..item
                .iter()
                .rposition(|&byte| byte != 0)
                .map_or(0, |last| (last / unit + 1) * unit)];
            if !text {
                bytes.extend_from_slice(item);
                return Ok(());
            }
            for &code in item.as_chunks().0 {
                let letter = char::from_u32(u32::from_ne_bytes(code))
                    .ok_or_else(|| Error::new_err("a string is not valid Unicode"))?;
                bytes.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            }
            Ok(())
        };
        Ok(Self(Data::Strings(py.detach(|| Strings::gather(items.len() / width, text, append))?)))
    }

    /// Objects that are all of one of the types `int`, `str` and `bytes`.
    #[staticmethod]
    fn objects(list: &Bound<'_, PyList>) -> PyResult<Self> {
        let mixed = |object: &Bound<'_, PyAny>| -> PyResult<()> {
            let [first, other] = [list.get_item(0)?.repr()?, object.repr()?];
            Err(PyTypeError::new_err(format!("{first} and {other} are of different types")))
        };
        let first = list.iter().next();
        if let Some(first @ (Item::Text(_) | Item::Bytes(_))) =
            first.as_ref().map(Item::of).transpose()?
        {
            let text = matches!(first, Item::Text(_));
            let strings = Strings::gather(list.len(), text, |at, bytes| {
                let object = list.get_item(at)?;
                match Item::of(&object)? {
                    Item::Text(item) if text => bytes.extend_from_slice(item.as_bytes()),
                    Item::Bytes(item) if !text => bytes.extend_from_slice(item),
                    _ => return mixed(&object),
                }
                Ok(())
            });
            return Ok(Self(Data::Strings(strings?)));
        }
        let (mut items, mut signed_from) = (Vec::with_capacity(list.len()), usize::MAX);
        for object in list {
            match Item::of(&object)? {
                Item::Integer(number, negative) => {
                    signed_from = signed_from.min(if negative { items.len() } else { usize::MAX });
                    items.push(number);
                }
                _ => mixed(&object)?,
            }
        }
        Ok(Self(Data::Integers(Array::Owned(items), signed_from)))
    }

    #[getter]
    pub(crate) fn is_integers(&self) -> bool {
        matches!(self.0, Data::Integers(..))
    }

    #[getter(size)]
    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Data::Integers(items, _) => items.len(),
            Data::Strings(strings) => strings.ends.len() - 1,
        }
    }
}
