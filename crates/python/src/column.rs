//! Many keys or values in flat arrays, which can be read without the GIL.

use std::ops::Range;
use std::sync::Arc;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use retrieval::KeyType;
use retrieval::raw::{Given, Parts, ensure_room};

use crate::buffer::Array;
use crate::error::Error;
use crate::item::{Integer, Number};

/// What strings came as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Bytes,
    Text,
    Tuples,
    Uuids,
    /// Arrow's UUIDs. Unlike `UUID` objects, they can also ask a file of plain bytes.
    UuidBytes,
}

/// String `i` is `bytes[ends[i]..ends[i + 1]]`, as in Arrow.
pub(crate) struct Strings {
    pub(crate) ends: Array<i64>,
    pub(crate) bytes: Array<u8>,
    pub(crate) sort: Sort,
}

impl Strings {
    /// Makes a string for each row. `append` adds its bytes.
    pub(crate) fn gather(
        rows: Range<usize>,
        sort: Sort,
        mut append: impl FnMut(usize, &mut Vec<u8>) -> PyResult<()>,
    ) -> PyResult<Self> {
        if rows.len() > 1 << 12 {
            ensure_room(48 * rows.len() as u64)?;
        }
        let (mut ends, mut bytes) = (vec![0], Vec::new());
        for row in rows {
            append(row, &mut bytes)?;
            ends.push(bytes.len() as i64);
        }
        Ok(Self { ends: Array::Owned(ends), bytes: Array::Owned(bytes), sort })
    }

    /// A function from a row to its string.
    #[inline]
    pub(crate) fn reader<'a>(&'a self) -> impl Fn(usize) -> &'a [u8] + Sync {
        let (ends, bytes) = (&self.ends[..], &self.bytes[..]);
        move |row| &bytes[ends[row] as usize..ends[row + 1] as usize]
    }
}

pub(crate) enum Data {
    Unsigned(Array<u64>),
    Signed(Array<i64>),
    /// Integers that neither `u64` nor `i64` can hold all of.
    Wide(Vec<Integer>),
    Strings(Strings),
    Floats32(Array<f32>),
    Floats64(Array<f64>),
    Numbers(Vec<Number>),
}

impl Data {
    /// The item in a row, if the items are integers.
    #[inline]
    pub(crate) fn integer(&self, row: usize) -> Option<Integer> {
        match self {
            Self::Unsigned(items) => Some(i128::from(items[row]).into()),
            Self::Signed(items) => Some(i128::from(items[row]).into()),
            Self::Wide(items) => Some(items[row]),
            _ => None,
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Unsigned(items) => items.len(),
            Self::Signed(items) => items.len(),
            Self::Wide(items) => items.len(),
            Self::Strings(strings) => strings.ends.len() - 1,
            Self::Floats32(items) => items.len(),
            Self::Floats64(items) => items.len(),
            Self::Numbers(items) => items.len(),
        }
    }
}

/// Some consecutive rows of an array.
#[pyclass(frozen)]
pub(crate) struct Column {
    pub(crate) data: Arc<Data>,
    pub(crate) rows: Range<usize>,
}

impl From<Data> for Column {
    fn from(data: Data) -> Self {
        Self { rows: 0..data.len(), data: data.into() }
    }
}

/// The values of a column, with its arrays at hand.
pub(crate) enum Values<'a> {
    Nothing,
    Unsigned(&'a [u64]),
    Signed(&'a [i64]),
    Wide(&'a [Integer]),
    Strings(&'a [i64], &'a [u8]),
    Floats32(&'a [f32]),
    Floats64(&'a [f64]),
    Numbers(&'a [Number]),
}

impl<'a> Values<'a> {
    /// Fails unless there is a value for each key, or no column at all.
    pub(crate) fn of(values: Option<&'a Column>, keys: &Column) -> PyResult<Self> {
        let Some(Column { data, rows }) = values else { return Ok(Self::Nothing) };
        if rows.len() != keys.len() {
            return Err(Error::new_err("there must be as many values as keys"));
        }
        let rows = rows.clone();
        Ok(match &**data {
            Data::Unsigned(items) => Self::Unsigned(&items[rows]),
            Data::Signed(items) => Self::Signed(&items[rows]),
            Data::Wide(items) => Self::Wide(&items[rows]),
            Data::Strings(Strings { sort: Sort::Tuples | Sort::Uuids, .. }) => {
                let problem = "a tuple or a UUID is no value: give a number, bytes or a str";
                return Err(pyo3::exceptions::PyTypeError::new_err(problem));
            }
            Data::Strings(Strings { ends, bytes, .. }) => Self::Strings(&ends[rows.start..], bytes),
            Data::Floats32(items) => Self::Floats32(&items[rows]),
            Data::Floats64(items) => Self::Floats64(&items[rows]),
            Data::Numbers(items) => Self::Numbers(&items[rows]),
        })
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> Given<'a> {
        match *self {
            Self::Nothing => Given::Nothing,
            Self::Unsigned(items) => Given::Integer(items[row].into()),
            Self::Signed(items) => Given::Integer(items[row].into()),
            Self::Wide(items) => Given::Integer(items[row].number()),
            Self::Strings(ends, bytes) => {
                Given::Bytes(&bytes[ends[row] as usize..ends[row + 1] as usize])
            }
            Self::Floats32(items) => Given::Float32(items[row]),
            Self::Floats64(items) => Given::Float64(items[row]),
            Self::Numbers(items) => items[row].given(),
        }
    }
}

#[pymethods]
impl Column {
    /// An array of one of the types `uint64`, `int64`, `float32` and `float64`, whose name is given.
    #[staticmethod]
    fn numbers(items: &Bound<'_, PyAny>, dtype: &str) -> PyResult<Self> {
        Ok(Self::from(match dtype {
            "uint64" => Data::Unsigned(Array::lent(PyBuffer::get(items)?)?),
            "int64" => Data::Signed(Array::lent(PyBuffer::get(items)?)?),
            "float32" => Data::Floats32(Array::lent(PyBuffer::get(items)?)?),
            _ => Data::Floats64(Array::lent(PyBuffer::get(items)?)?),
        }))
    }

    /// Strings as Arrow has them. `sort` is "text", "bytes" or "uuids".
    #[staticmethod]
    fn strings(ends: PyBuffer<i64>, bytes: PyBuffer<u8>, sort: &str) -> PyResult<Self> {
        let (ends, bytes) = (Array::lent(ends)?, Array::lent(bytes)?);
        let sort = match sort {
            "text" => Sort::Text,
            "uuids" => Sort::UuidBytes,
            _ => Sort::Bytes,
        };
        match (ends.first(), ends.last()) {
            (Some(0..), Some(&last)) if ends.is_sorted() && last <= bytes.len() as i64 => {
                Ok(Data::Strings(Strings { ends, bytes, sort }).into())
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
        let (unit, sort) = if text { (4, Sort::Text) } else { (1, Sort::Bytes) };
        let append = |row: usize, bytes: &mut Vec<u8>| {
            let item = &items[row * width..][..width];
            let length =
                item.iter().rposition(|&byte| byte != 0).map_or(0, |last| (last / unit + 1) * unit);
            if !text {
                bytes.extend_from_slice(&item[..length]);
                return refuse_binary(&item[..length]);
            }
            for &code in item[..length].as_chunks().0 {
                let letter = char::from_u32(u32::from_ne_bytes(code))
                    .ok_or_else(|| Error::new_err("a string is not valid Unicode"))?;
                bytes.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            }
            Ok(())
        };
        Ok(Data::Strings(py.detach(|| Strings::gather(0..items.len() / width, sort, append))?)
            .into())
    }

    /// Keys of several parts, with a column of strings or integers for each part.
    #[staticmethod]
    fn joined(parts: Vec<PyRef<'_, Self>>) -> PyResult<Self> {
        let count = parts.iter().map(|part| part.len()).min().unwrap_or(0);
        let append = |row: usize, key: &mut Vec<u8>| {
            let mut joined = Parts::new(key);
            for Self { data, rows } in parts.iter().map(|part| &**part) {
                let (text, row) = (joined.next_part(), rows.start + row);
                match (&**data, data.integer(row)) {
                    (Data::Strings(strings), _) => text.extend(strings.reader()(row)),
                    (_, Some(number)) => text.extend(number.digits().as_bytes()),
                    (_, None) => return Err(Error::new_err("a float cannot be a part of a key")),
                }
            }
            joined.finish().map_err(Error::new_err)
        };
        Ok(Data::Strings(Strings::gather(0..count, Sort::Tuples, append)?).into())
    }

    /// The first `count` rows, and the rest.
    fn split(&self, count: usize) -> (Self, Self) {
        let middle = self.rows.start + count.min(self.len());
        let part = |rows| Self { data: self.data.clone(), rows };
        (part(self.rows.start..middle), part(middle..self.rows.end))
    }

    /// The key type of a build whose first keys these are, unless the caller says.
    #[getter]
    fn usual_key_type(&self) -> &'static str {
        match &*self.data {
            Data::Strings(Strings { sort: Sort::Uuids | Sort::UuidBytes, .. }) => {
                KeyType::Hex.name()
            }
            Data::Strings(_) => KeyType::Bytes.name(),
            _ => KeyType::U64.name(),
        }
    }

    /// Whether these are lines of text that still have their line ends. The last may lack its own.
    #[getter]
    fn are_lines(&self) -> bool {
        let Data::Strings(strings) = &*self.data else { return false };
        let is_line = |line: &&[u8]| line.ends_with(b"\n") && str::from_utf8(line).is_ok();
        let count = self.rows.clone().map(strings.reader()).take_while(is_line).count();
        // A vocabulary may have a bare line feed among its keys.
        let has_text = |row| strings.reader()(row).len() > 1;
        count + 1 >= self.len() && self.rows.clone().take(count).any(has_text)
    }

    #[getter(size)]
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }
}

/// An `S` array cannot tell a string that ends in a zero byte from a shorter one. Text has no such strings.
fn refuse_binary(item: &[u8]) -> PyResult<()> {
    let is_control = |byte: &u8| *byte < b' ' && !byte.is_ascii_whitespace();
    if !item.iter().any(is_control) && str::from_utf8(item).is_ok() {
        return Ok(());
    }
    Err(Error::new_err(format!(
        "{} is not text, and an array of the type S drops the zero bytes at the end of each item: for hashes and \
         other binary items, give array.view(f\"V{{array.itemsize}}\"); for text in an old encoding, array.tolist()",
        retrieval::raw::quote(item)
    )))
}
