//! From a column to the keys that a file of some key type takes.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use retrieval::raw::{Spelling, quote};
use retrieval::{Key, KeyType};

use crate::column::{Column, Data, Sort, Strings};
use crate::item::unhex;

/// Something that is done with keys, whatever their Rust type.
pub(crate) trait Visitor {
    /// The most keys that it should be given at once.
    const MOST: usize = usize::MAX;

    /// `first` is the place of the first key in its column.
    fn visit<Q: Key + Sync>(&mut self, keys: &[Q], first: usize) -> PyResult<()>;
}

impl Column {
    /// Gives the visitor all keys in order. Text is decoded for a file of hexadecimal keys, and integers are widened.
    /// `first_row` is for errors.
    pub(crate) fn visit<V: Visitor>(
        &self,
        key_type: KeyType,
        first_row: usize,
        visitor: &mut V,
    ) -> PyResult<()> {
        let rows = self.rows.clone();
        match (&*self.data, key_type.spelling()) {
            _ if rows.is_empty() => Ok(()),
            (Data::Unsigned(items), Spelling::Integer) => visit_slice(&items[rows], visitor),
            (Data::Signed(items), Spelling::Integer) => visit_slice(&items[rows], visitor),
            (Data::Unsigned(items), Spelling::Hexadecimal) => {
                visit_converted(rows, |row| Ok(u128::from(items[row])), visitor)
            }
            (Data::Signed(items), Spelling::Hexadecimal) => {
                visit_converted(rows, |row| Ok(i128::from(items[row])), visitor)
            }
            // Each keeps its own sign, so that a build can refuse to take -1 and 2^64 - 1 for one key.
            (Data::Wide(items), spelling @ (Spelling::Integer | Spelling::Hexadecimal)) => {
                items[rows].iter().enumerate().try_for_each(|(at, item)| {
                    match (spelling, item.is_negative) {
                        (Spelling::Integer, true) => visitor.visit(&[item.word()? as i64], at),
                        (Spelling::Integer, false) => visitor.visit(&[item.word()?], at),
                        (_, true) => visitor.visit(&[item.bits as i128], at),
                        (_, false) => visitor.visit(&[item.bits], at),
                    }
                })
            }
            (
                Data::Strings(strings @ Strings { sort: Sort::Text | Sort::Tuples, .. }),
                Spelling::Hexadecimal,
            ) => {
                let (text, count) = (strings.reader(), rows.len());
                let decode =
                    |row, bytes: &mut Vec<u8>| unhex(text(row)).map(|key| bytes.extend(key));
                let decoded = Strings::gather(rows, Sort::Bytes, decode)?;
                let key = decoded.reader();
                visit_converted(0..count, |row| Ok(key(row)), visitor)
            }
            (Data::Strings(strings), spelling)
                if spelling == Spelling::Hexadecimal
                    || (spelling != Spelling::Integer && strings.sort != Sort::Uuids) =>
            {
                let key = strings.reader();
                visit_converted(rows, |row| Ok(key(row)), visitor)
            }
            (data, _) => {
                let found = match (data, data.integer(rows.start)) {
                    (Data::Strings(Strings { sort: Sort::Uuids, .. }), _) => "a UUID".into(),
                    (Data::Strings(strings), _) => {
                        format!("the string {}", quote(strings.reader()(rows.start)))
                    }
                    (_, Some(number)) => format!("the integer {}", number.digits()),
                    (_, None) => "a float".into(),
                };
                Err(wrong_type(key_type, &format!("the key in row {first_row} is {found}")))
            }
        }
    }
}

/// `found` says what was given in place of a key of the type.
pub(crate) fn wrong_type(key_type: KeyType, found: &str) -> PyErr {
    PyTypeError::new_err(format!(
        "the key type is {key_type}, but {found}: give it {}",
        key_type.wanted()
    ))
}

fn visit_slice<V: Visitor>(keys: &[impl Key + Sync], visitor: &mut V) -> PyResult<()> {
    keys.chunks(V::MOST).enumerate().try_for_each(|(at, keys)| visitor.visit(keys, at * V::MOST))
}

fn visit_converted<V: Visitor, Q: Key + Sync>(
    rows: std::ops::Range<usize>,
    convert: impl Fn(usize) -> PyResult<Q>,
    visitor: &mut V,
) -> PyResult<()> {
    let (mut keys, most) = (Vec::new(), V::MOST.min(rows.len()));
    keys.try_reserve_exact(most).map_err(std::io::Error::from)?;
    for start in rows.clone().step_by(most) {
        keys.clear();
        (start..rows.end.min(start + most))
            .try_for_each(|row| convert(row).map(|key| keys.push(key)))?;
        visitor.visit(&keys, start - rows.start)?;
    }
    Ok(())
}

/// Searches for the key of a conflict.
struct Naming(Option<retrieval::Error>);

impl Visitor for Naming {
    fn visit<Q: Key + Sync>(&mut self, keys: &[Q], _: usize) -> PyResult<()> {
        self.0 = self.0.take().map(|error| error.name_key(keys));
        Ok(())
    }
}

/// If an error is a conflict over an unnamed key, searches `columns` for it. That is an iterable of [`Column`]s.
pub(crate) fn name_key(
    error: retrieval::Error,
    key_type: KeyType,
    columns: &Bound<'_, PyAny>,
) -> retrieval::Error {
    let mut naming = Naming(Some(error));
    let mut columns = columns.try_iter().into_iter().flatten();
    // Reading the keys again can only make the message better, so a failure to do so is dropped.
    while naming.0.as_ref().is_some_and(retrieval::Error::lacks_key)
        && let Some(Ok(column)) = columns.next()
        && let Ok(column) = column.cast::<Column>()
    {
        _ = column.get().visit(key_type, 0, &mut naming);
    }
    naming.0.expect("each visit puts it back")
}
