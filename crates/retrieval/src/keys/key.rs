//! The Rust types that can be keys.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::key_type::KeyType;
use super::kmer::Kmer;
use super::parts::Parts;
use super::plain::{Plain, stored_integer};
use super::signs::Signs;

/// The four classes of key: `str`, `[u8]`, `u64` and `u128`. One of them is a structure's type parameter.
pub trait KeyClass: sealed::Class + 'static {}

/// A string, a byte string, an integer or a tuple, owned or borrowed.
///
/// | key | class | |
/// |---|---|---|
/// | a string | `str` | |
/// | a byte string | `[u8]` | |
/// | an integer of up to 64 bits | `u64` | `5u8` and `5i64` are one key; a negative one is its two's complement, so a build refuses to mix those with keys from 2^63 up |
/// | `u128`, `i128`, or with the feature `uuid` a `Uuid` | `u128` | its 16 bytes from the highest, as `--key-type hex` reads 32 digits |
/// | a tuple of two to six keys | `str` | their text joined by tabs, as `--key x --key y` reads columns; a build refuses a part with a tab |
///
/// `std::hash::Hash` plays no part, since it may change between platforms and releases. For a type of your
/// own, pass its bytes or its number.
///
/// ```
/// let stock = retrieval::Function::build([(("Lyon", 2024), 3), (("Graz", 2025), 5)])?;
/// assert_eq!(stock.get(("Graz", 2025)), 5);
/// assert_eq!(stock.get("Graz\t2025"), 5);
/// # Ok::<(), retrieval::Error>(())
/// ```
pub trait Key: sealed::Key {
    /// The class of this key.
    type Class: KeyClass + ?Sized;
}

pub(crate) mod sealed {
    use super::{KeyType, Plain, Signs};

    pub trait Key {
        fn plain(&self) -> Plain<'_>;

        /// Appends its text as a part of a tuple.
        fn spell(&self, text: &mut Vec<u8>);

        fn signs(&self) -> Signs;
    }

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
    ($($class:ty => $types:expr, $stored:ty, $convert:path;)*) => {$(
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
    str => [KeyType::Bytes, KeyType::Kmer], &'a [u8], std::convert::identity;
    [u8] => [KeyType::Bytes, KeyType::Hex, KeyType::Kmer], &'a [u8], std::convert::identity;
    u64 => [KeyType::U64], u64, stored_integer;
    u128 => [KeyType::Hex], &'a [u8], std::convert::identity;
}

macro_rules! keys {
    (
        $class:ty, |$key:ident, $text:ident| $plain:expr, $spell:expr, $signs:expr,
        $([$($generics:tt)*] $ty:ty),*
    ) => {$(
        impl<$($generics)*> Key for $ty {
            type Class = $class;
        }
        impl<$($generics)*> sealed::Key for $ty {
            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                let $key = self;
                $plain
            }

            fn spell(&self, $text: &mut Vec<u8>) {
                let $key = self;
                $spell
            }

            #[inline(always)]
            fn signs(&self) -> Signs {
                #[allow(unused_variables)]
                let $key = self;
                $signs
            }
        }
    )*};
}

fn print(key: impl std::fmt::Display, text: &mut Vec<u8>) {
    _ = std::io::Write::write_fmt(text, format_args!("{key}"));
}

const NO_INTEGER: Signs = Signs(0);

keys! {
    str, |key, text| Plain::Bytes(key.as_bytes()), text.extend(key.as_bytes()), NO_INTEGER,
    [] str, [] String
}
keys! {
    [u8], |key, text| Plain::Bytes(key), text.extend(key), NO_INTEGER,
    [] [u8], [] Vec<u8>, [const N: usize] [u8; N]
}
keys! { str, |key, text| Plain::Kmer(*key), text.extend(key.letters()), NO_INTEGER, [] Kmer }
keys! { u64, |key, text| Plain::Integer(*key), print(key, text), Signs::of_unsigned(key >> 63 == 1), [] u64 }
keys! {
    u64, |key, text| Plain::Integer(*key as u64), print(key, text), (*key as u64).signs(),
    [] u8, [] u16, [] u32, [] usize
}
keys! {
    u64, |key, text| Plain::Integer(*key as u64), print(key, text), Signs::of_signed(*key < 0),
    [] i8, [] i16, [] i32, [] i64, [] isize
}
keys! {
    u128, |key, text| Plain::Wide(key.to_be_bytes()), print(key, text), Signs::of_unsigned(key >> 127 == 1),
    [] u128
}
keys! {
    u128, |key, text| Plain::Wide(key.to_be_bytes()), print(key, text), Signs::of_signed(*key < 0),
    [] i128
}
#[cfg(feature = "uuid")]
keys! { u128, |key, text| Plain::Wide(key.into_bytes()), print(key, text), NO_INTEGER, [] uuid::Uuid }
keys! {
    T::Class, |key, text| (**key).plain(), (**key).spell(text), (**key).signs(),
    [T: Key + ?Sized] &T, [T: Key + ?Sized] Box<T>, [T: Key + ?Sized] Rc<T>,
    [T: Key + ?Sized] Arc<T>, [T: Key + ToOwned + ?Sized] Cow<'_, T>
}

/// A query cannot fail, so the parts are not checked here. A build does that.
fn join(parts: &[&dyn sealed::Key]) -> Plain<'static> {
    let mut text = Vec::with_capacity(64);
    let mut joined = Parts::new(&mut text);
    parts.iter().for_each(|part| part.spell(joined.next_part()));
    Plain::Joined(text, parts.len())
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        keys! {
            str, |key, text| join(&[$(&key.$index),*]), key.plain().with_bytes(|all| text.extend(all)),
            NO_INTEGER,
            [$($part: Key),*] ($($part),*)
        }
    )*};
}

tuples! {
    (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5)
}
