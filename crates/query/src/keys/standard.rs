//! The standard library's types as keys. What each stands for is part of the file format.

use core::fmt::{self, Display, Write};
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use core::num::NonZero;

use super::class::Binary;
use super::hashed::Hashed;
use super::key::{Fields, Key};
use super::kmer::Kmer;
use super::plain::{Plain, Sink};
use super::signs::Signs;

/// Implements [`Key`] for types whose content is bytes, or a k-mer.
macro_rules! strings {
    ($class:ty, |$key:ident| $plain:expr, $([$($generics:tt)*] $ty:ty),*) => {$(
        impl<$($generics)*> Key for $ty {
            type Class = $class;

            #[inline]
            fn key_fields(&self, fields: &mut Fields<'_>) {
                fields.add(self.plain());
            }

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

            #[inline]
            fn key_fields(&self, fields: &mut Fields<'_>) {
                fields.add(self.plain());
            }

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
numbers!(
    u64,
    |key| Plain::Integer(key as u64),
    (key as u64).signs(),
    u8,
    u16,
    u32,
    usize,
    char,
    bool
);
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
numbers!(
    u64,
    |key| Plain::Integer(key.get() as u64),
    key.get().signs(),
    NonZero<u8>,
    NonZero<u16>,
    NonZero<u32>,
    NonZero<usize>,
    NonZero<i8>,
    NonZero<i16>,
    NonZero<i32>,
    NonZero<i64>,
    NonZero<isize>
);
numbers!(u64, |key| Plain::Integer(key.get()), key.get().signs(), NonZero<u64>);
numbers!(Hashed, |key| Plain::Integer(key.0), key.0.signs(), Hashed);
numbers!(u128, |key| Plain::short(key.to_be_bytes()), Signs::of_unsigned(key >> 127 == 1), u128);
numbers!(u128, |key| Plain::short(key.to_be_bytes()), Signs::of_signed(key < 0), i128);
numbers!(
    u128,
    |key| Plain::short(key.get().to_be_bytes()),
    key.get().signs(),
    NonZero<u128>,
    NonZero<i128>
);
#[cfg(feature = "uuid")]
numbers!(u128, |key| Plain::short(key.into_bytes()), Signs::default(), uuid::Uuid);
numbers!(Binary, |key| Plain::short(key.octets()), Signs::default(), Ipv4Addr, Ipv6Addr);
numbers!(
    Binary,
    |key| match key {
        IpAddr::V4(address) => Plain::short(address.octets()),
        IpAddr::V6(address) => Plain::short(address.octets()),
    },
    Signs::default(),
    IpAddr
);

pub(super) fn print(key: impl Display, sink: Sink<'_>) {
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

/// An integer whose lists are keys of the class [`Binary`]. A list of `u8` is a byte string instead.
pub trait Element: Key {}

macro_rules! elements {
    ($($ty:ty),*) => {$(impl Element for $ty {})*};
}

elements!(u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

macro_rules! lists {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<T: Element, $($generics)*> Key for $ty {
            type Class = Binary;

            #[inline(always)]
            fn key_fields(&self, fields: &mut Fields<'_>) {
                self.iter().for_each(|element| _ = fields.add(element));
            }
        }
    )*};
}

lists!([] [T], [const N: usize] [T; N]);
#[cfg(feature = "std")]
lists!([] std::vec::Vec<T>);

/// Implements [`Key`] for types that dereference to a key of the type `$target`.
macro_rules! pointers {
    ($([$($generics:tt)*] $ty:ty => $target:ty),*) => {$(
        impl<$($generics)*> Key for $ty {
            type Class = <$target as Key>::Class;

            #[inline(always)]
            fn key_fields(&self, fields: &mut Fields<'_>) {
                <$target>::key_fields(self, fields);
            }

            #[inline(always)]
            fn plain(&self) -> Plain<'_> {
                <$target>::plain(self)
            }

            #[inline(always)]
            fn pieces(&self, sink: Sink<'_>) {
                <$target>::pieces(self, sink);
            }

            #[inline(always)]
            fn spell(&self, sink: Sink<'_>) {
                <$target>::spell(self, sink);
            }

            #[inline(always)]
            fn tuple_length(&self) -> usize {
                <$target>::tuple_length(self)
            }

            #[inline(always)]
            fn has_tab_in_text(&self) -> bool {
                <$target>::has_tab_in_text(self)
            }

            #[inline(always)]
            fn signs(&self) -> Signs {
                <$target>::signs(self)
            }
        }
    )*};
}

pointers!([T: Key + ?Sized] &T => T);

#[cfg(feature = "std")]
mod with_std {
    use std::borrow::{Cow, ToOwned};
    use std::boxed::Box;
    use std::path::{Path, PathBuf};
    use std::rc::Rc;
    use std::sync::Arc;

    use super::{Fields, Key, Plain, Signs, Sink};

    pointers!(
        [T: Key + ?Sized] Box<T> => T,
        [T: Key + ?Sized] Rc<T> => T,
        [T: Key + ?Sized] Arc<T> => T,
        [T: Key + ?Sized + ToOwned] Cow<'_, T> => T,
        [] PathBuf => Path
    );

    /// A path that is Unicode is its UTF-8 everywhere. Any other is its own bytes, or on Windows its 16-bit units.
    impl Key for Path {
        type Class = str;

        #[inline]
        fn key_fields(&self, fields: &mut Fields<'_>) {
            #[cfg(windows)]
            if self.to_str().is_none() {
                fields.add_list(std::os::windows::ffi::OsStrExt::encode_wide(self.as_os_str()));
                return;
            }
            fields.add(self.plain());
        }

        #[inline]
        fn plain(&self) -> Plain<'_> {
            match cfg!(windows) && self.to_str().is_none() {
                true => Plain::Pieces,
                false => Plain::Bytes(self.as_os_str().as_encoded_bytes()),
            }
        }
    }
}
