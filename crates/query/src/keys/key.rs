//! The Rust types that can be keys.

use core::fmt::{self, Display, Write};

use super::hashed::Hashed;
use super::key_type::KeyType;
use super::kmer::Kmer;
use super::plain::{Plain, Sink, stored_integer};
use super::signs::Signs;

/// The classes of key: `str`, `[u8]`, `u64`, `u128` and [`Hashed`]. One of them is a structure's type parameter.
pub trait KeyClass: sealed::Class + 'static {}

/// A string, a byte string, an integer or a tuple, owned or borrowed.
///
/// | key | class | |
/// |---|---|---|
/// | a string | `str` | |
/// | a byte string | `[u8]` | |
/// | an integer of up to 64 bits | `u64` | `5u8` and `5i64` are one key; a negative one is its two's complement, so a build refuses to mix those with keys from 2^63 up |
/// | `u128`, `i128`, or with the feature `uuid` a `Uuid` | `u128` | its 16 bytes from the highest, as `--key-type hex` reads 32 digits |
/// | [`Hashed`] | `Hashed` | a `u64` that needs no hashing |
/// | a tuple of two to six keys | `str` | their text joined by tabs, as `--key x --key y` reads columns; a build refuses a part with a tab |
///
/// `std::hash::Hash` plays no part, since it may change between platforms and releases. For a type of your
/// own, pass its bytes or its number.
///
/// ```
/// # use fusefn_query::Function;
/// # let bytes = retrieval::Function::build([(("Lyon", 2024), 3), (("Graz", 2025), 5)])?;
/// let stock = Function::<str>::from_slice(bytes.as_bytes())?;
/// assert_eq!(stock.get(("Graz", 2025)), 5);
/// assert_eq!(stock.get("Graz\t2025"), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Key {
    /// The class of this key.
    type Class: KeyClass + ?Sized;

    #[doc(hidden)]
    fn plain(&self) -> Plain<'_>;

    /// Gives `sink` the key's bytes as a map stores them.
    #[doc(hidden)]
    #[inline(always)]
    fn pieces(&self, sink: Sink<'_>) {
        self.plain().with_bytes(sink);
    }

    /// Gives `sink` the key's text as a part of a tuple.
    #[doc(hidden)]
    #[inline(always)]
    fn spell(&self, sink: Sink<'_>) {
        self.pieces(sink);
    }

    /// The number of parts of a tuple, and otherwise zero.
    #[doc(hidden)]
    #[inline(always)]
    fn tuple_length(&self) -> usize {
        0
    }

    #[doc(hidden)]
    #[inline(always)]
    fn signs(&self) -> Signs {
        Signs::default()
    }
}

mod sealed {
    use super::KeyType;

    pub trait Class {
        const NAME: &str;
        /// The key types that it can query. It builds the first.
        const TYPES: &[KeyType];

        /// A key as a map gives it back.
        type Stored<'a>;

        fn stored(bytes: &[u8]) -> Self::Stored<'_>;
    }
}

macro_rules! classes {
    ($($class:ty => $types:expr, $stored:ty, $convert:expr;)*) => {$(
        impl KeyClass for $class {}
        impl sealed::Class for $class {
            const NAME: &str = stringify!($class);
            const TYPES: &[KeyType] = &$types;
            type Stored<'a> = $stored;

            #[inline]
            fn stored(bytes: &[u8]) -> Self::Stored<'_> {
                $convert(bytes)
            }
        }
    )*};
}

classes! {
    str => [KeyType::Bytes, KeyType::Kmer], &'a [u8], core::convert::identity;
    [u8] => [KeyType::Bytes, KeyType::Hex, KeyType::Kmer], &'a [u8], core::convert::identity;
    u64 => [KeyType::U64], u64, stored_integer;
    Hashed => [KeyType::Hashed], Hashed, |bytes| Hashed(stored_integer(bytes));
    u128 => [KeyType::Hex], &'a [u8], core::convert::identity;
}

/// Implements [`Key`] for types whose content is bytes, or a k-mer.
macro_rules! strings {
    ($class:ty, |$key:ident| $plain:expr, $([$($generics:tt)*] $ty:ty),*) => {$(
        impl<$($generics)*> Key for $ty {
            type Class = $class;

            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                let $key = self;
                $plain
            }
        }
    )*};
}

strings!(str, |key| Plain::Bytes(key.as_bytes()), [] str);
strings!(str, |key| Plain::Kmer(*key), [] Kmer);
strings!([u8], |key| *key, [] Plain<'_>);
strings!([u8], |key| Plain::Bytes(key), [] [u8], [const N: usize] [u8; N]);
#[cfg(feature = "std")]
strings!(str, |key| Plain::Bytes(key.as_bytes()), [] std::string::String);
#[cfg(feature = "std")]
strings!([u8], |key| Plain::Bytes(key), [] std::vec::Vec<u8>);

/// Implements [`Key`] for types that a tuple spells as they are displayed.
macro_rules! numbers {
    ($class:ty, |$key:ident| $plain:expr, $signs:expr, $($ty:ty),*) => {$(
        impl Key for $ty {
            type Class = $class;

            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                let $key = *self;
                $plain
            }

            #[inline]
            fn spell(&self, sink: Sink<'_>) {
                print(self, sink);
            }

            #[inline(always)]
            fn signs(&self) -> Signs {
                #[allow(unused_variables)]
                let $key = *self;
                $signs
            }
        }
    )*};
}

numbers!(u64, |key| Plain::Integer(key), Signs::of_unsigned(key >> 63 == 1), u64);
numbers!(Hashed, |key| Plain::Integer(key.0), key.0.signs(), Hashed);
numbers!(u64, |key| Plain::Integer(key as u64), (key as u64).signs(), u8, u16, u32, usize);
numbers!(
    u64,
    |key| Plain::Integer(key as u64),
    Signs::of_signed(key < 0),
    i8,
    i16,
    i32,
    i64,
    isize
);
numbers!(u128, |key| Plain::Wide(key.to_be_bytes()), Signs::of_unsigned(key >> 127 == 1), u128);
numbers!(u128, |key| Plain::Wide(key.to_be_bytes()), Signs::of_signed(key < 0), i128);
#[cfg(feature = "uuid")]
numbers!(u128, |key| Plain::Wide(key.into_bytes()), Signs::default(), uuid::Uuid);

fn print(key: impl Display, sink: Sink<'_>) {
    struct Text<'a>(Sink<'a>);

    impl Write for Text<'_> {
        #[inline]
        fn write_str(&mut self, text: &str) -> fmt::Result {
            (self.0)(text.as_bytes());
            Ok(())
        }
    }

    _ = write!(Text(sink), "{key}");
}

/// Implements [`Key`] for pointers to a key `T`.
macro_rules! pointers {
    ($($ty:ty $(where $bound:path)?),*) => {$(
        impl<T: Key + ?Sized $(+ $bound)?> Key for $ty {
            type Class = T::Class;

            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                T::plain(self)
            }

            #[inline(always)]
            fn pieces(&self, sink: Sink<'_>) {
                T::pieces(self, sink);
            }

            #[inline(always)]
            fn spell(&self, sink: Sink<'_>) {
                T::spell(self, sink);
            }

            #[inline(always)]
            fn tuple_length(&self) -> usize {
                T::tuple_length(self)
            }

            #[inline(always)]
            fn signs(&self) -> Signs {
                T::signs(self)
            }
        }
    )*};
}

pointers!(&T);
#[cfg(feature = "std")]
pointers!(
    std::boxed::Box<T>,
    std::rc::Rc<T>,
    std::sync::Arc<T>,
    std::borrow::Cow<'_, T> where std::borrow::ToOwned
);

/// Implements [`Key`] for tuples. A query cannot fail, so it is the builder that refuses a part with a tab.
macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<A: Key, $($part: Key),*> Key for (A, $($part),*) {
            type Class = str;

            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                Plain::Pieces
            }

            #[inline]
            fn pieces(&self, sink: Sink<'_>) {
                self.0.spell(sink);
                $(
                    sink(b"\t");
                    self.$index.spell(sink);
                )*
            }

            #[inline(always)]
            fn tuple_length(&self) -> usize {
                [0, $($index),*].len()
            }
        }
    )*};
}

tuples! { (B 1) (B 1, C 2) (B 1, C 2, D 3) (B 1, C 2, D 3, E 4) (B 1, C 2, D 3, E 4, F 5) }
