//! A structure whose kind and key type are known only at run time.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::held::{Held, Owned};
use super::views::Views;
use crate::error::{Error, ErrorKind};
use crate::format::header::HEADER_BYTES;
use crate::format::records::Record;
use crate::info::Info;
use crate::keys::key::{Key, KeyClass};
use crate::keys::kmer::Kmer;
use crate::keys::plain::Plain;
use crate::keys::signature::Factor;
use crate::kinds::facts::{Facts, Task, ValueSource};
use crate::sys::bytes::Buffer;
use crate::value::NumberType;

/// A structure of any kind and key type. It *is* the bytes of its file.
///
/// Open one when you do not know what a file holds. Ask its [`info`](Self::info), then either query
/// it as it is, or turn it into the right [`Structure`](crate::Structure) with `try_from`.
///
/// ```
/// use retrieval::{Answer, Filter, Image, Kind};
///
/// let bytes = Filter::build(["apple", "pear"])?.as_bytes().to_vec();
/// let image = Image::from_bytes(bytes)?;
/// assert_eq!(image.info().kind, Kind::Filter);
/// assert_eq!(image.answer("pear")?, Answer::Present);
/// assert!(Filter::<str>::try_from(image)?.contains("pear"));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Clones share the bytes, and any number of threads may query at once.
pub struct Image<S = Owned> {
    held: Held<S>,
    info: Info,
    /// For a mapping that reads no page before it is needed: turns reading ahead on or off.
    pub(super) read_ahead: Option<Arc<dyn Fn(bool) + Send + Sync + RefUnwindSafe>>,
}

/// What an [`Image`] says of a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer<'a> {
    /// The key is certainly outside the set.
    #[default]
    Absent,
    /// A filter lets the key pass.
    Present,
    /// The key's value, row or perfect hash.
    Number(u64),
    /// The key's label.
    Label(&'a str),
    /// The key's value in a map.
    Bytes(&'a [u8]),
    /// The key's signed value.
    Int(i64),
    /// The key's value, for [`f32::from_bits`]. A float itself could not be compared exactly.
    Float32Bits(u32),
    /// The key's value, for [`f64::from_bits`].
    Float64Bits(u64),
}

impl Image {
    /// Opens the bytes of a file in any container, such as a `Vec<u8>` or a `&'static [u8]`.
    ///
    /// This checks the header and takes constant time; [`verify`](Self::verify) checks the rest.
    /// Any alignment works, though bytes that start on a cache line are queried a little faster.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Held::owning(bytes).map(|(held, info)| Self { held, info, read_ahead: None })
    }

    /// Copies the bytes of a file to aligned memory, and checks all of them.
    #[doc(hidden)]
    pub fn copy_of(bytes: &[u8]) -> Result<Self, Error> {
        let mut aligned = Buffer::try_zeroed(bytes.len() as u64)?;
        aligned.copy_from_slice(bytes);
        let image = Self::from_bytes(aligned)?;
        image.verify().map(|()| image)
    }
}

impl<'a> Image<&'a [u8]> {
    /// As [`from_bytes`](Image::from_bytes), but borrows the bytes.
    pub fn from_slice(bytes: &'a [u8]) -> Result<Self, Error> {
        Held::borrowing(bytes).map(|(held, info)| Self { held, info, read_ahead: None })
    }
}

impl<S> Image<S> {
    /// What the header says.
    pub fn info(&self) -> Info {
        self.info.clone()
    }

    /// The number of distinct keys that it was built from.
    pub fn len(&self) -> usize {
        usize::try_from(self.info.keys).unwrap_or(usize::MAX)
    }

    /// Whether it was built from no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of the file.
    pub fn as_bytes(&self) -> &[u8] {
        self.views().bytes
    }

    /// Reads every byte, and checks them against the checksum.
    pub fn verify(&self) -> Result<(), Error> {
        self.read_ahead.iter().for_each(|switch| switch(true));
        let intact = xxh3_64(&self.as_bytes()[HEADER_BYTES..]) == self.views().body_checksum;
        self.read_ahead.iter().for_each(|switch| switch(false));
        if intact {
            Ok(())
        } else {
            Err(Error::damaged("its contents do not match their checksum"))
        }
    }

    /// Looks a key up, using the check bits if there are any. Fails if it is of the wrong type, or should be a
    /// k-mer and is not.
    pub fn answer<Q: Key>(&self, key: Q) -> Result<Answer<'_>, Error> {
        Ok(self.to_answer(self.number(key)?))
    }

    /// The number that [`map_many`](Self::map_many) would give, unless the key is known to be absent.
    #[doc(hidden)]
    pub fn number<Q: Key>(&self, key: Q) -> Result<Option<u64>, Error> {
        self.check_keys(std::slice::from_ref(&key))?;
        let (views, &Facts { task, values, .. }) = (self.views(), self.info.kind.facts());
        if values == ValueSource::Records {
            return Ok(views.find(&key).map(|record| record.start as u64));
        }
        let signature = views.sign(task, &key);
        let number = || views.number(task, values, signature).wrapping_add(views.legend.least);
        Ok(views.admits(signature).then(number))
    }

    /// As [`answer`](Self::answer) for each key, and several times faster on a large file.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn answer_many<'a, Q: Key>(
        &'a self,
        keys: &[Q],
        answers: &mut [Answer<'a>],
    ) -> Result<(), Error> {
        self.map_many(true, keys, answers, |number, admitted| {
            self.to_answer(admitted.then_some(number))
        })
    }

    /// Sets each answer to `convert` of a key's number, and of whether the key may be in the set. The
    /// check bits are read if `checked`. A filter's numbers are zero, and a label's is its place. A signed
    /// value or a float is its bits. A map gives the start of a record, or the largest number if there is none.
    #[doc(hidden)]
    pub fn map_many<Q: Key, A>(
        &self,
        checked: bool,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) -> Result<(), Error> {
        self.check_keys(keys)?;
        let views = self.views();
        if self.info.kind.facts().values == ValueSource::Records {
            views.find_many(keys, answers, |found| {
                convert(found.map_or(u64::MAX, |record| record.start as u64), found.is_some())
            });
        } else {
            let least = views.legend.least;
            views.many(checked, keys, answers, |number, admitted| {
                convert(number.wrapping_add(least), admitted)
            });
        }
        Ok(())
    }

    /// The label with a number that [`map_many`](Self::map_many) gave.
    #[doc(hidden)]
    pub fn label(&self, number: usize) -> Option<&str> {
        let labels = &self.views().legend.labels;
        (number < labels.len()).then(|| labels.get(number))
    }

    /// The record of a map that starts at 0, where another ends, or at a number that
    /// [`map_many`](Self::map_many) gave.
    #[doc(hidden)]
    #[inline]
    pub fn record(&self, start: u64) -> Option<Record<'_>> {
        Record::at(self.views().records.bytes, start.try_into().ok()?)
    }

    /// The answer that a number from [`map_many`](Self::map_many) stands for.
    #[doc(hidden)]
    #[inline]
    pub fn to_answer(&self, number: Option<u64>) -> Answer<'_> {
        let (Some(number), facts) = (number, self.info.kind.facts()) else { return Answer::Absent };
        match facts.values {
            _ if facts.task == Task::Membership => Answer::Present,
            ValueSource::Labels => Answer::Label(self.views().legend.labels.get(number as usize)),
            ValueSource::Records => {
                self.record(number).map_or(Answer::Absent, |record| Answer::Bytes(record.value))
            }
            ValueSource::Numbers(NumberType::Signed) => Answer::Int(number as i64),
            ValueSource::Numbers(NumberType::Float32) => Answer::Float32Bits(number as u32),
            ValueSource::Numbers(NumberType::Float64) => Answer::Float64Bits(number),
            ValueSource::Numbers(NumberType::Unsigned)
            | ValueSource::Nothing
            | ValueSource::Rows => Answer::Number(number),
        }
    }

    #[inline(always)]
    pub(crate) fn views(&self) -> &Views<'_> {
        self.held.views()
    }

    /// 32 bits that stand for a key. Two spellings of one key have the same.
    #[doc(hidden)]
    #[inline]
    pub fn digest_of(&self, key: &impl Key) -> u32 {
        self.views().signer.sign(key).fingerprint(Factor::PLAIN) as u32
    }

    /// Whether every answer that is a whole number is within 2^53 of zero, so that a double holds it exactly.
    #[doc(hidden)]
    pub fn has_small_numbers(&self) -> bool {
        let least = i128::from(self.views().legend.least as i64);
        least > -(1 << 53) && least + (1 << self.info.bits) <= 1 << 53
    }

    #[inline(always)]
    fn check_keys<Q: Key>(&self, keys: &[Q]) -> Result<(), Error> {
        self.expect_keys::<Q::Class>()?;
        let Some(length) = self.info.kmer else { return Ok(()) };
        keys.iter().try_for_each(|key| match key.plain() {
            Plain::Kmer(_) => Ok(()),
            text => {
                text.with_bytes(|text| Kmer::of_key(text, length)).map(drop).map_err(Error::options)
            }
        })
    }

    pub(crate) fn expect_keys<K: KeyClass + ?Sized>(&self) -> Result<(), Error> {
        let found = self.info.key_type;
        if K::TYPES.contains(&found) {
            Ok(())
        } else {
            Err(ErrorKind::WrongKeyType { found, wanted: K::NAME }.into())
        }
    }
}

impl<S> Clone for Image<S> {
    fn clone(&self) -> Self {
        Self {
            held: self.held.clone(),
            info: self.info.clone(),
            read_ahead: self.read_ahead.clone(),
        }
    }
}

impl<S> fmt::Debug for Image<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.info().fmt(f)
    }
}
