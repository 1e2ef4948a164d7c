//! A key whose type is known only at run time.

use fusefn_query::keys::kmer::Kmer;
use fusefn_query::keys::plain::{Plain, stored_integer};
use fusefn_query::keys::signs::Signs;
use fusefn_query::{Fields, Key, KeyType};

/// A key of any type, for an [`Intake`](crate::raw::Intake), which checks that the type suits the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnyKey<'a> {
    /// A string, or the bytes that hexadecimal digits spell.
    Bytes(&'a [u8]),
    /// An integer from 0.
    Integer(u64),
    /// An integer that may be negative.
    Signed(i64),
    /// A k-mer from a sequence. One that is listed by itself can stay a string.
    Kmer(Kmer),
}

#[doc(hidden)]
impl<'a> AnyKey<'a> {
    /// A key as a map has stored it.
    #[inline]
    pub fn of_stored(bytes: &'a [u8], key_type: KeyType) -> Self {
        if key_type.is_integer() {
            Self::Integer(stored_integer(bytes))
        } else {
            Self::Bytes(bytes)
        }
    }
}

impl Key for AnyKey<'_> {
    type Class = [u8];

    fn key_fields(&self, fields: &mut Fields<'_>) {
        fields.add(self.plain());
    }

    #[inline(always)]
    fn plain(&self) -> Plain<'_> {
        match *self {
            Self::Bytes(bytes) => Plain::Bytes(bytes),
            Self::Integer(number) => Plain::Integer(number),
            Self::Signed(number) => Plain::Integer(number as u64),
            Self::Kmer(kmer) => Plain::Kmer(kmer),
        }
    }

    #[inline(always)]
    fn signs(&self) -> Signs {
        match self {
            Self::Integer(number) => number.signs(),
            Self::Signed(number) => number.signs(),
            Self::Bytes(_) | Self::Kmer(_) => Signs::default(),
        }
    }
}
