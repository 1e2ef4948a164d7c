//! The Rust types that can be keys.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::key_type::KeyType;

/// The three classes of key: `str`, `[u8]` and `u64`. One of them is a structure's type parameter.
pub trait KeyClass: sealed::Class + 'static {}

/// A string, a byte string or an integer, owned or borrowed.
///
/// Every integer type is of the class `u64`, so `5u8` and `5i64` are one key, and a negative number
/// is its 64-bit two's complement. `std::hash::Hash` plays no part, since it may change between
/// platforms and releases. For a type of your own, pass its bytes or its number.
pub trait Key: sealed::Key {
    /// The class of this key.
    type Class: KeyClass + ?Sized;
}

pub(crate) mod sealed {
    use super::KeyType;

    /// A key's content.
    #[derive(Clone, Copy)]
    pub enum Plain<'a> {
        Bytes(&'a [u8]),
        Integer(u64),
    }

    pub trait Key {
        fn plain(&self) -> Plain<'_>;
    }

    pub trait Class {
        const NAME: &str;
        /// The key types that it can query. It builds the first.
        const TYPES: &[KeyType];
    }
}

pub(crate) use sealed::Plain;

impl Plain<'_> {
    /// The key as an error holds it: its bytes, or an integer's decimal digits.
    pub(crate) fn to_name(self) -> Vec<u8> {
        match self {
            Self::Bytes(bytes) => bytes.to_vec(),
            Self::Integer(number) => number.to_string().into_bytes(),
        }
    }
}

macro_rules! classes {
    ($($class:ty => $types:expr),*) => {$(
        impl KeyClass for $class {}
        impl sealed::Class for $class {
            const NAME: &str = stringify!($class);
            const TYPES: &[KeyType] = &$types;
        }
    )*};
}

classes!(str => [KeyType::Bytes], [u8] => [KeyType::Bytes, KeyType::Hex], u64 => [KeyType::U64]);

macro_rules! keys {
    ($class:ty, |$key:ident| $plain:expr, $([$($generics:tt)*] $ty:ty),*) => {$(
        impl<$($generics)*> Key for $ty {
            type Class = $class;
        }
        impl<$($generics)*> sealed::Key for $ty {
            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                let $key = self;
                $plain
            }
        }
    )*};
}

keys!(str, |key| Plain::Bytes(key.as_bytes()), [] str, [] String);
keys!([u8], |key| Plain::Bytes(key), [] [u8], [] Vec<u8>, [const N: usize] [u8; N]);
keys!(u64, |key| Plain::Integer(*key as u64), [] u8, [] u16, [] u32, [] usize);
keys!(u64, |key| Plain::Integer(*key), [] u64);
keys!(u64, |key| Plain::Integer(*key as u64), [] i8, [] i16, [] i32, [] i64, [] isize);
keys!(T::Class, |key| (**key).plain(), [T: Key + ?Sized] &T, [T: Key + ?Sized] Box<T>);
keys!(T::Class, |key| (**key).plain(), [T: Key + ?Sized] Rc<T>, [T: Key + ?Sized] Arc<T>);
keys!(T::Class, |key| (**key).plain(), [T: Key + ToOwned + ?Sized] Cow<'_, T>);
