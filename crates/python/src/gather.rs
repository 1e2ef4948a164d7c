//! From an iterator of Python objects to columns. Each object is converted as it comes, since a generator may
//! reuse it.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{
    PyByteArray, PyBytes, PyFrozenSet, PyIterator, PyList, PySet, PyString, PyTuple,
};
use retrieval::raw::ensure_room;

use crate::buffer::Array;
use crate::column::{Column, Data, Sort, Strings};
use crate::item::{Integer, Item, Number};

/// A column that is growing.
struct Gathered<'py> {
    /// "key" or "value", for messages.
    role: &'static str,
    items: Items,
    /// The first object, which set the type of the items.
    first: Option<Bound<'py, PyAny>>,
}

enum Items {
    /// No object has come yet.
    Unknown,
    Integers(Vec<Integer>),
    Strings {
        ends: Vec<i64>,
        bytes: Vec<u8>,
        sort: Sort,
    },
    Numbers(Vec<Number>),
}

impl<'py> Gathered<'py> {
    fn new(role: &'static str, are_floats: bool) -> Self {
        Self {
            role,
            items: if are_floats { Items::Numbers(Vec::new()) } else { Items::Unknown },
            first: None,
        }
    }

    /// `row` is for errors.
    #[inline(always)]
    fn push(&mut self, object: &Bound<'py, PyAny>, row: usize) -> PyResult<()> {
        self.convert(object).map_err(|error| self.explain(error, object, row))
    }

    #[inline(always)]
    fn convert(&mut self, object: &Bound<'py, PyAny>) -> PyResult<()> {
        if let Items::Numbers(numbers) = &mut self.items {
            numbers.push(Number::of(object)?);
            return Ok(());
        }
        let (item, uuid) = (Item::of(object)?, &mut [0; 16]);
        let (found, string) = match &item {
            Item::Integer(_) => (None, &[][..]),
            Item::Text(text) => (Some(Sort::Text), text.as_bytes()),
            Item::Bytes(bytes) => (Some(Sort::Bytes), &**bytes),
            Item::Joined(text) => (Some(Sort::Tuples), &text[..]),
            Item::Uuid(bits) => {
                *uuid = bits.to_be_bytes();
                (Some(Sort::Uuids), &uuid[..])
            }
        };
        if let Items::Unknown = self.items {
            let strings = |sort| Items::Strings { ends: vec![0], bytes: Vec::new(), sort };
            self.items = found.map_or(Items::Integers(Vec::new()), strings);
            self.first = Some(object.clone());
        }
        match (&mut self.items, &item) {
            (Items::Integers(items), Item::Integer(number)) => items.push(*number),
            (Items::Strings { ends, bytes, sort }, _) if found == Some(*sort) => {
                if string.len() > 1 << 20 {
                    ensure_room(2 * (bytes.len() + string.len()) as u64)?;
                }
                bytes.extend_from_slice(string);
                ends.push(bytes.len() as i64);
            }
            _ => {
                let first = self.first.as_ref().unwrap_or(object).repr()?;
                return Err(PyTypeError::new_err(format!(
                    "{first} and {} are of different types",
                    object.repr()?
                )));
            }
        }
        Ok(())
    }

    /// Has a `TypeError` name the row, and what to do.
    #[cold]
    fn explain(&self, error: PyErr, object: &Bound<'_, PyAny>, row: usize) -> PyErr {
        let (py, role) = (object.py(), self.role);
        if !error.is_instance_of::<PyTypeError>(py) {
            return error;
        }
        let is_nan = object.cast::<pyo3::types::PyFloat>().map(|float| float.value().is_nan()).ok();
        let remedy = match is_nan {
            _ if object.is_none() || is_nan == Some(true) => {
                "; leave out the rows with nulls, or fill them"
            }
            Some(_) if role == "value" => {
                "; to store floats, use a Float32Function or a Float64Function"
            }
            _ => "",
        };
        PyTypeError::new_err(format!("the {role} in row {row}: {}{remedy}", error.value(py)))
    }

    fn bytes(&self) -> usize {
        if let Items::Strings { bytes, .. } = &self.items { bytes.len() } else { 0 }
    }

    fn finish(self) -> Column {
        Column::from(match self.items {
            Items::Unknown => Data::Unsigned(Array::Owned(Vec::new())),
            Items::Numbers(numbers) => Data::Numbers(numbers),
            Items::Strings { ends, bytes, sort } => Data::Strings(Strings {
                ends: Array::Owned(ends),
                bytes: Array::Owned(bytes),
                sort,
            }),
            Items::Integers(items) => {
                let numbers = || items.iter().map(|item| item.number());
                let signed =
                    || numbers().map(i64::try_from).collect::<Result<_, _>>().map(Array::Owned);
                let unsigned =
                    numbers().map(u64::try_from).collect::<Result<_, _>>().map(Array::Owned);
                (unsigned.map(Data::Unsigned).or_else(|_| signed().map(Data::Signed)))
                    .unwrap_or(Data::Wide(items))
            }
        })
    }
}

/// Takes objects until there are `most_rows`, or `add` says that there are `most_bytes`. It is given each row's number.
#[inline(always)]
fn take<'py>(
    objects: Bound<'py, PyIterator>,
    (first_row, most_rows, most_bytes): (usize, usize, usize),
    mut add: impl FnMut(Bound<'py, PyAny>, usize) -> PyResult<usize>,
) -> PyResult<()> {
    for (row, object) in (first_row..first_row + most_rows).zip(objects) {
        if row - first_row == 1 << 10 {
            ensure_room((96 * most_rows + 2 * most_bytes) as u64)?;
        }
        if add(object?, row)? >= most_bytes {
            break;
        }
    }
    Ok(())
}

/// The next column of an iterator. It is empty at the end. `limits` are its first row, its most rows and its most bytes.
#[pyfunction]
pub(crate) fn gather(
    objects: Bound<'_, PyIterator>,
    role: &str,
    limits: (usize, usize, usize),
) -> PyResult<Column> {
    let mut column = Gathered::new(if role == "key" { "key" } else { "value" }, role == "float");
    take(objects, limits, |object, row| column.push(&object, row).map(|()| column.bytes()))?;
    Ok(column.finish())
}

/// The same for an iterator of pairs. `role` is for the values.
#[pyfunction]
pub(crate) fn gather_pairs(
    pairs: Bound<'_, PyIterator>,
    role: &str,
    limits: (usize, usize, usize),
) -> PyResult<(Column, Column)> {
    let (mut keys, mut values) =
        (Gathered::new("key", false), Gathered::new("value", role == "float"));
    take(pairs, limits, |pair, row| {
        let [key, value] = unpack(&pair, row)?;
        keys.push(&key, row)?;
        values.push(&value, row)?;
        Ok(keys.bytes() + values.bytes())
    })?;
    Ok((keys.finish(), values.finish()))
}

#[inline(always)]
fn unpack<'py>(pair: &Bound<'py, PyAny>, row: usize) -> PyResult<[Bound<'py, PyAny>; 2]> {
    match pair.cast::<PyTuple>() {
        Ok(pair) if pair.len() == 2 => Ok([pair.get_item(0)?, pair.get_item(1)?]),
        _ => unpack_any(pair, row),
    }
}

/// Much that unpacks into two things is no pair: a mapping gives its names, and a string its letters.
fn unpack_any<'py>(pair: &Bound<'py, PyAny>, row: usize) -> PyResult<[Bound<'py, PyAny>; 2]> {
    let is_mapping =
        !pair.is_instance_of::<PyList>() && pair.hasattr("items")? && !pair.hasattr("__array__")?;
    let is_other = pair.is_instance_of::<PyString>()
        || pair.is_instance_of::<PyBytes>()
        || pair.is_instance_of::<PyByteArray>()
        || pair.is_instance_of::<PySet>()
        || pair.is_instance_of::<PyFrozenSet>();
    if let Some(items) = pair.try_iter().ok().filter(|_| !is_mapping && !is_other)
        && let Ok(both) = items.take(3).collect::<PyResult<Vec<_>>>()?.try_into()
    {
        return Ok(both);
    }
    let remedy = match is_mapping {
        true => {
            "choose its key and its value, as in ((row[\"name\"], row[\"price\"]) for row in rows)"
        }
        false => "give a mapping, (key, value) pairs, or keys and values",
    };
    let name = pair.get_type().name()?;
    Err(PyTypeError::new_err(format!("row {row} is a {name} and not a pair: {remedy}")))
}
