//! Many keys or values in flat arrays, which can be read without the GIL.

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use retrieval::KeyType;
use retrieval::raw::{Signature, Signer, Spelling};

use crate::buffer::Array;
use crate::error::Error;
use crate::item::{Integer, Item, unhex};

/// What strings came as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Bytes,
    Text,
    Tuples,
    Uuids,
}

impl Sort {
    fn of_array(is_text: bool) -> Self {
        if is_text { Self::Text } else { Self::Bytes }
    }

    fn of(item: &Item<'_>) -> Option<Self> {
        match item {
            Item::Integer(_) => None,
            Item::Text(_) => Some(Self::Text),
            Item::Bytes(_) => Some(Self::Bytes),
            Item::Uuid(_) => Some(Self::Uuids),
            Item::Joined(_) => Some(Self::Tuples),
        }
    }
}

/// String `i` is `bytes[ends[i]..ends[i + 1]]`, as in Arrow.
pub(crate) struct Strings {
    ends: Array<i64>,
    bytes: Array<u8>,
    pub(crate) sort: Sort,
}

impl Strings {
    /// Makes `count` strings. `append` adds the bytes of each.
    fn gather(
        count: usize,
        sort: Sort,
        mut append: impl FnMut(usize, &mut Vec<u8>) -> PyResult<()>,
    ) -> PyResult<Self> {
        let (mut ends, mut bytes) = (vec![0], Vec::new());
        for index in 0..count {
            append(index, &mut bytes)?;
            ends.push(bytes.len() as i64);
        }
        Ok(Self { ends: Array::Owned(ends), bytes: Array::Owned(bytes), sort })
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
    /// With whether they are signed.
    Integers(Array<u64>, bool),
    /// Those that neither `u64` nor `i64` can hold all of.
    Wide(Vec<Integer>),
    Strings(Strings),
}

/// Evaluates `$body` with `$keys` set to a slice of the keys in some rows of a column from [`Column::as_keys`].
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
            $crate::column::Data::Wide(_) => unreachable!("`as_keys` has converted them"),
        }
    };
}

pub(crate) use with_keys;

#[pyclass(frozen)]
pub(crate) struct Column(pub(crate) Data);

impl Column {
    /// These keys as a file of `key_type` needs them: text and integers become the bytes of hexadecimal keys.
    pub(crate) fn as_keys<T>(
        &self,
        key_type: KeyType,
        work: impl FnOnce(&Self) -> PyResult<T>,
    ) -> PyResult<T> {
        let decoded = |append: &dyn Fn(usize, &mut Vec<u8>) -> PyResult<()>| {
            Strings::gather(self.len(), Sort::Bytes, append).map(Data::Strings)
        };
        let found = match (&self.0, key_type.spelling()) {
            (Data::Strings(strings), Spelling::Hexadecimal)
                if matches!(strings.sort, Sort::Text | Sort::Tuples) =>
            {
                let texts = strings.range(0..self.len());
                return work(&Self(decoded(&|at, bytes| {
                    unhex(texts[at]).map(|key| bytes.extend(key))
                })?));
            }
            (Data::Integers(..) | Data::Wide(_), Spelling::Hexadecimal) => {
                let append = |at, bytes: &mut Vec<u8>| {
                    bytes.extend(self.integer(at).bits.to_be_bytes());
                    Ok(())
                };
                return work(&Self(decoded(&append)?));
            }
            (Data::Wide(items), Spelling::Integer) => {
                let words = items.iter().map(|item| item.word()).collect::<PyResult<_>>()?;
                return work(&Self(Data::Integers(Array::Owned(words), false)));
            }
            _ if self.len() == 0 => return work(self),
            (Data::Integers(..), Spelling::Integer) | (Data::Strings(_), Spelling::Hexadecimal) => {
                return work(self);
            }
            (Data::Integers(..) | Data::Wide(_), Spelling::Verbatim | Spelling::Bases) => {
                "integers"
            }
            (Data::Strings(strings), _) if strings.sort == Sort::Uuids => "UUIDs",
            (Data::Strings(_), Spelling::Integer) => "strings",
            (Data::Strings(_), Spelling::Verbatim | Spelling::Bases) => return work(self),
        };
        Err(PyTypeError::new_err(format!("the key type is {key_type}, but these keys are {found}")))
    }

    /// An item of a column of integers.
    #[inline]
    pub(crate) fn integer(&self, row: usize) -> Integer {
        match &self.0 {
            Data::Integers(items, is_signed) => Integer::of_word(items[row], *is_signed),
            Data::Wide(items) => items[row],
            Data::Strings(_) => unreachable!("the caller has found integers"),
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
        Ok(Self(Data::Integers(Array::lent(items)?, signed)))
    }

    #[staticmethod]
    fn strings(ends: PyBuffer<i64>, bytes: PyBuffer<u8>, text: bool) -> PyResult<Self> {
        let (ends, bytes) = (Array::lent(ends)?, Array::lent(bytes)?);
        match (ends.first(), ends.last()) {
            (Some(0..), Some(&last)) if ends.is_sorted() && last <= bytes.len() as i64 => {
                Ok(Self(Data::Strings(Strings { ends, bytes, sort: Sort::of_array(text) })))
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
        Ok(Self(Data::Strings(
            py.detach(|| Strings::gather(items.len() / width, Sort::of_array(text), append))?,
        )))
    }

    /// Objects that are all of one of the types `int`, `str`, `bytes`, `tuple` and `UUID`.
    #[staticmethod]
    fn objects(list: &Bound<'_, PyList>) -> PyResult<Self> {
        let mixed = |object: &Bound<'_, PyAny>| -> PyResult<()> {
            let [first, other] = [list.get_item(0)?.repr()?, object.repr()?];
            Err(PyTypeError::new_err(format!("{first} and {other} are of different types")))
        };
        let first = list.iter().next();
        if let Some(sort) = first.as_ref().map(Item::of).transpose()?.as_ref().and_then(Sort::of) {
            let strings = Strings::gather(list.len(), sort, |at, bytes| {
                let object = list.get_item(at)?;
                match (Item::of(&object)?, sort) {
                    (Item::Text(item), Sort::Text) => bytes.extend_from_slice(item.as_bytes()),
                    (Item::Bytes(item), Sort::Bytes) => bytes.extend_from_slice(item),
                    (Item::Joined(item), Sort::Tuples) => bytes.extend(item),
                    (Item::Uuid(item), Sort::Uuids) => bytes.extend(item.to_be_bytes()),
                    _ => return mixed(&object),
                }
                Ok(())
            });
            return Ok(Self(Data::Strings(strings?)));
        }
        let (mut items, mut least, mut greatest) = (Vec::with_capacity(list.len()), 0, 0);
        for object in list {
            match Item::of(&object)? {
                Item::Integer(item) => {
                    (least, greatest) = (least.min(item.number()), greatest.max(item.number()));
                    items.push(item);
                }
                _ => mixed(&object)?,
            }
        }
        let most = if least < 0 { i64::MAX.into() } else { u64::MAX.into() };
        Ok(Self(if least < i64::MIN.into() || greatest > most {
            Data::Wide(items)
        } else {
            Data::Integers(
                Array::Owned(items.iter().map(|item| item.bits as u64).collect()),
                least < 0,
            )
        }))
    }

    /// The key type of a build whose first keys these are, unless the caller says.
    #[getter]
    fn usual_key_type(&self) -> &'static str {
        match &self.0 {
            Data::Integers(..) | Data::Wide(_) => KeyType::U64.name(),
            Data::Strings(strings) if strings.sort == Sort::Uuids => KeyType::Hex.name(),
            Data::Strings(_) => KeyType::Bytes.name(),
        }
    }

    #[getter(size)]
    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Data::Integers(items, _) => items.len(),
            Data::Wide(items) => items.len(),
            Data::Strings(strings) => strings.ends.len() - 1,
        }
    }
}
