//! A file whose kind and key type are known only at run time.

use core::fmt;

use xxhash_rust::xxh3::xxh3_64;

use crate::bytes::u64_at;
use crate::error::Error;
use crate::format::columns::Columns;
use crate::format::header::{BODY_CHECKSUM_AT, HEADER_BYTES, Header, counts};
use crate::format::records::Record;
use crate::format::trailer::{Meta, Trailer};
use crate::info::Info;
use crate::keys::class::KeyClass;
use crate::keys::key::Key;
use crate::keys::key_type::KeyType;
use crate::keys::kmer::Kmer;
use crate::keys::plain::Plain;
use crate::kinds::{Kind, NumberType, Task, ValueSource};
use crate::opened::Opened;
use crate::outline::describe;

/// A file of any kind and key type, in borrowed bytes.
///
/// Open one when you do not know what the bytes hold. Ask its [`info`](Self::info), then either query it as it is,
/// or turn it into the right [`Structure`](crate::Structure) with `try_from`.
///
/// ```
/// use fusefn_query::{Answer, Filter, Kind, View};
///
/// # let file = retrieval::Filter::build(["apple", "pear"])?;
/// # let bytes = file.as_bytes();
/// let view = View::from_slice(bytes)?;
/// view.verify()?;
/// assert_eq!((view.info().kind, view.len(), view.is_empty()), (Kind::Filter, 2, false));
/// assert_eq!(view.as_bytes(), bytes);
/// assert_eq!(view.answer("pear")?, Answer::Present);
/// assert!(Filter::<str>::try_from(view)?.contains("pear"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct View<'a>(#[doc(hidden)] pub Opened<'a>);

/// What a file of any kind says of a key.
///
/// ```
/// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
/// # let bytes = file.as_bytes();
/// let view = fusefn_query::View::from_slice(bytes)?;
/// assert_eq!(view.answer("pear")?, fusefn_query::Answer::Number(5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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
    /// The key's value in a function of 32-bit floats.
    Float32(f32),
    /// The key's value in a function of 64-bit floats.
    Float64(f64),
}

impl<'a> View<'a> {
    /// Opens the bytes of a file, at any alignment.
    ///
    /// This checks the header and takes constant time; [`verify`](Self::verify) checks the rest. Damage elsewhere
    /// gives wrong answers, but never a panic or a read out of bounds.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert_eq!(view.info().kind, fusefn_query::Kind::Function);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn from_slice(bytes: &'a [u8]) -> Result<Self, Error> {
        Opened::new(bytes).map(Self)
    }

    /// Reads every byte, and checks them against the checksum.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// fusefn_query::View::from_slice(bytes)?.verify()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn verify(&self) -> Result<(), Error> {
        let bytes = self.as_bytes();
        match xxh3_64(&bytes[HEADER_BYTES..]) == u64_at(bytes, BODY_CHECKSUM_AT) {
            true => Ok(()),
            false => Err(Error::Damaged("its contents do not match their checksum")),
        }
    }

    /// What the file says of itself.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert_eq!(view.info().bits, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn info(&self) -> Info {
        let info =
            Header::decode(self.as_bytes()).and_then(|header| describe(&header, self.trailer()));
        info.expect("the header was checked on opening")
    }

    /// The names and values that were given to its build.
    ///
    /// ```
    /// # let file = retrieval::Filter::build_with(retrieval::Options::new().meta("source", "shop"), ["apple"])?;
    /// # let bytes = file.as_bytes();
    /// assert_eq!(fusefn_query::View::from_slice(bytes)?.meta().get("source"), Some("shop"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn meta(&self) -> Meta<'a> {
        self.trailer().meta()
    }

    /// The name and the content of each column in a value of this map. There are none if it was built without columns.
    ///
    /// ```
    /// # use fusefn_query::{Answer, View};
    /// # let options = retrieval::Options::new().columns(["capital", "port"]);
    /// # let file = retrieval::Map::build_with(options, [("Austria", "Wien\t")])?;
    /// # let bytes = file.as_bytes();
    /// let view = View::from_slice(bytes)?;
    /// let Answer::Bytes(value) = view.answer("Austria")? else { panic!() };
    /// assert!(view.columns_of(value).eq([("capital", Some(&b"Wien"[..])), ("port", None)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn columns_of(
        &self,
        value: &'a [u8],
    ) -> impl Iterator<Item = (&'a str, Option<&'a [u8]>)> + use<'a> {
        let names = self.trailer().column_names();
        names.clone().zip(Columns::new(value, names.count()))
    }

    /// The number of distinct keys that it was built from.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert_eq!(view.len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn len(&self) -> usize {
        usize::try_from(counts(self.as_bytes()).0).unwrap_or(usize::MAX)
    }

    /// Whether it was built from no keys.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert!(!view.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of the file.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert_eq!(view.as_bytes(), bytes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn as_bytes(&self) -> &'a [u8] {
        self.0.bytes
    }

    /// Looks a key up, using the check bits if there are any. Fails if it is of the wrong type, or should be a
    /// k-mer and is not. A file of [`Hashed`](crate::Hashed) keys also takes plain integers here.
    ///
    /// ```
    /// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
    /// # let bytes = file.as_bytes();
    /// let view = fusefn_query::View::from_slice(bytes)?;
    /// assert_eq!(view.answer("apple")?, fusefn_query::Answer::Number(3));
    /// assert!(view.answer(7).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn answer<Q: Key>(&self, key: Q) -> Result<Answer<'a>, Error> {
        self.expect_answerable::<Q::Class>()?;
        self.expect_kmer(&key)?;
        Ok(self.to_answer(self.number(&key)))
    }
}

#[doc(hidden)]
impl<'a> View<'a> {
    #[inline(always)]
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    #[inline]
    pub fn trailer(&self) -> Trailer<'a> {
        let bytes = self.as_bytes();
        Trailer(&bytes[bytes.len() - usize::from(counts(bytes).1)..])
    }

    /// A key's answer as a number, unless the key is known to be absent. A filter gives zero, and a label its index.
    /// A signed value or a float gives its bits, and a map the start of a record.
    #[inline]
    pub fn number(&self, key: &impl Key) -> Option<u64> {
        let Self(opened) = self;
        let facts = opened.kind.facts();
        if facts.values == ValueSource::Records {
            return opened.find(key).map(|record| record.start as u64);
        }
        let signature = opened.signer.sign(key);
        let number = || opened.number(facts, signature).wrapping_add(opened.least());
        opened.admits(signature).then(number)
    }

    /// The answer that a [`number`](Self::number) stands for.
    #[inline]
    pub fn to_answer(&self, number: Option<u64>) -> Answer<'a> {
        let Some(number) = number else { return Answer::Absent };
        let facts = self.0.kind.facts();
        match facts.values {
            _ if facts.task == Task::Membership => Answer::Present,
            ValueSource::Labels => Answer::Label(self.0.labels().get(number as usize)),
            ValueSource::Records => {
                self.record(number).map_or(Answer::Absent, |record| Answer::Bytes(record.value))
            }
            ValueSource::Numbers(NumberType::Signed) => Answer::Int(number as i64),
            ValueSource::Numbers(NumberType::Float32) => {
                Answer::Float32(f32::from_bits(number as u32))
            }
            ValueSource::Numbers(NumberType::Float64) => Answer::Float64(f64::from_bits(number)),
            ValueSource::Numbers(NumberType::Unsigned)
            | ValueSource::Nothing
            | ValueSource::Rows => Answer::Number(number),
        }
    }

    /// The record of a map that starts at 0, where another ends, or at a key's [`number`](Self::number).
    #[inline]
    pub fn record(&self, start: u64) -> Option<Record<'a>> {
        Record::at(self.0.records().bytes, start.try_into().ok()?)
    }

    /// Fails unless the file is of the `wanted` kind, and takes keys of the class `K`.
    #[inline(always)]
    pub fn expect<K: KeyClass + ?Sized>(&self, wanted: Kind) -> Result<(), Error> {
        match self.0.kind {
            found if found == wanted => self.expect_keys::<K>(),
            found => Err(Error::WrongKind { found, wanted }),
        }
    }

    #[inline(always)]
    pub fn expect_keys<K: KeyClass + ?Sized>(&self) -> Result<(), Error> {
        match self.0.key_type {
            found if K::TYPES.contains(&found) => Ok(()),
            found => Err(Error::WrongKeyType { found, wanted: K::NAME }),
        }
    }

    /// As [`expect_keys`](Self::expect_keys), but a plain integer may also stand for a hash.
    #[inline(always)]
    pub fn expect_answerable<K: KeyClass + ?Sized>(&self) -> Result<(), Error> {
        let is_hash = self.0.key_type == KeyType::Hashed && K::TYPES == [KeyType::U64];
        if is_hash { Ok(()) } else { self.expect_keys::<K>() }
    }

    /// Fails if the file's keys are k-mers, and this key is not one of their length.
    #[inline(always)]
    pub fn expect_kmer(&self, key: &impl Key) -> Result<(), Error> {
        let is_right = self.0.signer.kmer().is_none_or(|length| match key.plain() {
            Plain::Kmer(_) => true,
            Plain::Bytes(text) => Kmer::parse(text, length).is_some(),
            Plain::Integer(_) | Plain::Short(..) | Plain::Pieces => false,
        });
        if is_right { Ok(()) } else { Err(Error::NotAKmer) }
    }
}

impl fmt::Debug for View<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.info().fmt(f)
    }
}
