//! The rules for the keys and values of a build. Every route turns its input into rows here.

use fusefn_query::keys::plain::Plain;
use fusefn_query::keys::signature::{Signature, Signer};
use fusefn_query::kinds::{NumberType, ValueSource};
use fusefn_query::{Key, KeyType, Kind};

use super::settings::Settings;
use crate::columns::has_columns;
use crate::error::{Conflict, Error, ErrorKind};
use crate::keys::content::{name_of, parse_kmer, with_bytes};
use crate::keys::parts;
use crate::options::OnConflict;
use crate::quote::quote;
use crate::rows::batch::Batch;
use crate::value::{Given, Misfit, NumberCodec};

/// Checks keys and values against the settings of one build, and signs the keys.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    kind: Kind,
    values: ValueSource,
    /// The most bits of an unsigned value.
    width: u32,
    key_type: KeyType,
    kmer: Option<u32>,
    refuses_repeats: bool,
    /// The number of columns that a map's values must have, or zero.
    columns: usize,
    pub(super) signer: Signer,
}

impl Rules {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            kind: settings.kind,
            values: settings.kind.facts().values,
            width: settings.options.bits.unwrap_or(64),
            key_type: settings.key_type,
            kmer: settings.options.kmer,
            refuses_repeats: settings.options.on_conflict == OnConflict::RefuseRepeats,
            columns: settings.options.columns.len(),
            signer: settings.signer(),
        }
    }

    /// Appends one row to a batch.
    #[inline(always)]
    pub(super) fn push(
        &self,
        batch: &mut Batch,
        key: &(impl Key + ?Sized),
        value: Given<'_>,
    ) -> Result<(), Error> {
        match key.plain() {
            Plain::Pieces => with_bytes(key, |bytes| {
                let count = key.tuple_length();
                if count > 0 && parts::tabs(bytes) >= count && key.has_tab_in_text() {
                    return Err(Error::options(parts::refusal(bytes, count)));
                }
                self.push_plain(batch, Plain::Bytes(bytes), value)
            })?,
            plain => self.push_plain(batch, plain, value)?,
        }
        batch.signs |= key.signs();
        Ok(())
    }

    #[inline(always)]
    fn push_plain(
        &self,
        batch: &mut Batch,
        plain: Plain<'_>,
        value: Given<'_>,
    ) -> Result<(), Error> {
        let signature = self.sign(&plain)?;
        let refuse = |misfit| self.refusal(&plain, value, misfit);
        match (self.values, value) {
            (ValueSource::Nothing | ValueSource::Rows, Given::Nothing) => {
                Self::push_number(batch, &plain, signature, 0)
            }
            (ValueSource::Numbers(number_type), _) => {
                let number = number_type.encode(value, self.width).map_err(refuse)?;
                Self::push_number(batch, &plain, signature, number)
            }
            (ValueSource::Labels, Given::Text(label)) => batch.push_label(signature, label),
            (ValueSource::Labels, Given::Bytes(label)) => {
                let label = str::from_utf8(label).map_err(|_| refuse(Misfit::OutOfRange))?;
                batch.push_label(signature, label)
            }
            (ValueSource::Records, Given::Text(text)) => {
                self.push_record(batch, &plain, signature, text.as_bytes())?
            }
            (ValueSource::Records, Given::Bytes(bytes)) => {
                self.push_record(batch, &plain, signature, bytes)?
            }
            _ => return Err(refuse(Misfit::WrongType)),
        }
        Ok(())
    }

    #[inline(always)]
    fn push_number(batch: &mut Batch, key: &Plain<'_>, signature: Signature, number: u64) {
        match key {
            Plain::Integer(_) => batch.push_integer(signature, number),
            _ => batch.push(signature, number),
        }
    }

    #[inline(always)]
    fn push_record(
        &self,
        batch: &mut Batch,
        key: &Plain<'_>,
        signature: Signature,
        value: &[u8],
    ) -> Result<(), Error> {
        if self.columns > 0 && !has_columns(value, self.columns) {
            let (value, key, count) = (quote(value), quote(name_of(key)), self.columns);
            return Err(Error::options(format!(
                "the value {value} of key {key} does not have {count} columns"
            )));
        }
        batch.push_record(signature, key, value)
    }

    /// Fills an empty batch with a row for each key. `value` is given the index of a key.
    #[inline(always)]
    pub(super) fn fill<'v, Q: Key>(
        &self,
        batch: &mut Batch,
        keys: &[Q],
        value: impl Fn(usize) -> Given<'v>,
    ) -> Result<(), Error> {
        // Plain keys take tight loops, if they have no values or unsigned values. All values fit if their OR does.
        let has_values = self.values == ValueSource::Numbers(NumberType::Unsigned);
        let has_none = matches!(self.values, ValueSource::Nothing | ValueSource::Rows);
        let is_plain = |key: &Q| match key.plain() {
            Plain::Integer(_) => self.key_type.is_integer(),
            Plain::Bytes(_) | Plain::Short(..) => {
                matches!(self.key_type, KeyType::Bytes | KeyType::Hex)
            }
            Plain::Pieces | Plain::Kmer(_) => false,
        };
        if (has_values || has_none) && keys.iter().all(is_plain) {
            let value = &value;
            let all_values = batch.fill(self.signer, keys, move |row| match value(row) {
                Given::Integer(number) if has_values => number,
                Given::Nothing if !has_values => 0,
                _ => -1,
            });
            if NumberType::Unsigned.encode(Given::Integer(all_values), self.width).is_ok() {
                return Ok(());
            }
            batch.clear();
        }
        batch.reserve(keys.len());
        keys.iter().enumerate().try_for_each(|(row, key)| self.push(batch, key, value(row)))
    }

    /// Fails if the key is not of the build's key type.
    #[inline(always)]
    fn sign(&self, key: &Plain<'_>) -> Result<Signature, Error> {
        let is_integer = matches!(key, Plain::Integer(_));
        if is_integer != self.key_type.is_integer() {
            let wanted = if is_integer { "integer" } else { "string" };
            return Err(ErrorKind::WrongKeyType { found: self.key_type, wanted }.into());
        }
        match (key, self.kmer) {
            (Plain::Integer(_), _) => {}
            (Plain::Kmer(kmer), Some(length)) if kmer.length == length => {}
            (_, Some(length)) => {
                let kmer = with_bytes(key, |letters| parse_kmer(letters, length));
                return Ok(self.signer.sign_kmer(kmer.map_err(Error::options)?));
            }
            (_, None) => {}
        }
        Ok(self.signer.sign(key))
    }

    /// The error for a value that the kind cannot store.
    #[cold]
    fn refusal(&self, key: &Plain<'_>, value: Given<'_>, misfit: Misfit) -> Error {
        let key = name_of(key);
        let subject = format!("the value {value} of key {}", quote(&key));
        if misfit == Misfit::WrongType {
            let rule = wrong_type(self.values, value);
            return ErrorKind::WrongValueType(format!("{subject} {rule}")).into();
        }
        let rule = match (self.values, value) {
            (ValueSource::Numbers(NumberType::Unsigned), Given::Integer(value)) => {
                return ErrorKind::ValueOutOfRange { key, value, bits: self.width }.into();
            }
            (ValueSource::Numbers(NumberType::Unsigned), _) => "is not from 0 to 2^64 - 1",
            (ValueSource::Numbers(NumberType::Signed), _) => "is not from -2^63 to 2^63 - 1",
            (ValueSource::Numbers(NumberType::Float32), _) => {
                "is not within the range of a float32; use a Float64Function"
            }
            (ValueSource::Numbers(NumberType::Float64), _) => {
                "is not within the range of a float64"
            }
            _ => "is not UTF-8, as a label must be",
        };
        Error::options(format!("{subject} {rule}"))
    }

    /// The error for a key that has two values. An integer key is worked out from its signature.
    pub(super) fn conflict(&self, signature: Signature, values: [String; 2]) -> Error {
        let integer = || name_of(&self.signer.integer_of(signature));
        let key = self.key_type.is_integer().then(integer);
        ErrorKind::Conflict(Conflict {
            signature,
            signer: self.signer,
            kind: self.kind,
            key,
            values,
            refuses_repeats: self.refuses_repeats,
        })
        .into()
    }
}

/// Says what the values of a kind are, and which kind would take the `given` one.
fn wrong_type(values: ValueSource, given: Given<'_>) -> String {
    let rule = match values {
        ValueSource::Nothing | ValueSource::Rows => "this kind takes keys alone",
        ValueSource::Numbers(NumberType::Unsigned | NumberType::Signed) => "must be an integer",
        ValueSource::Numbers(NumberType::Float32 | NumberType::Float64) => "must be a number",
        ValueSource::Labels => "a label is a str",
        ValueSource::Records => "a Map's value is bytes or a str",
    };
    let (found, remedy) = match given {
        Given::Nothing => return format!("is missing, but {rule}"),
        Given::Integer(_) => ("an integer", "integers, use a Function"),
        Given::Float32(_) | Given::Float64(_) | Given::Decimal(_) => {
            ("a float", "floats, use a Float32Function or a Float64Function")
        }
        Given::Text(_) | Given::Bytes(_) => ("a string", "text, use Labels or a Map"),
    };
    format!("is {found}, but {rule}; to store {remedy}")
}
