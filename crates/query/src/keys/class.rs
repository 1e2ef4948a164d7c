//! The classes of key. A structure has one as its type parameter, and takes any key of that class.

use super::hashed::Hashed;
use super::key_type::KeyType;
use super::plain::stored_integer;

/// The classes of key: `str`, `[u8]`, `u64`, `u128`, [`Hashed`] and [`Binary`]. One of them is a structure's type
/// parameter. [`Key`](crate::Key) says which class each type of key has.
///
/// ```
/// use fusefn_query::{Filter, KeyClass};
///
/// fn count<K: KeyClass + ?Sized>(filter: &Filter<K>) -> usize {
///     filter.len()
/// }
/// # let file = retrieval::Filter::build(["a", "b"])?;
/// # assert_eq!(count(&Filter::<str>::from_slice(file.as_bytes())?), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait KeyClass: sealed::Class + 'static {}

/// The class of IP addresses, of lists of integers, and of [your own types](crate::Key#your-own-types).
///
/// The program and Python see such a key as its bytes, with the key type `hex`.
///
/// ```
/// use core::net::Ipv4Addr;
/// use fusefn_query::{Binary, Filter};
///
/// # let file = retrieval::Filter::build([Ipv4Addr::new(192, 0, 2, 1)])?;
/// # let bytes = file.as_bytes();
/// let blocked = Filter::<Binary>::from_slice(bytes)?;
/// assert!(blocked.contains(Ipv4Addr::new(192, 0, 2, 1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Binary {}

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
    Binary => [KeyType::Hex], &'a [u8], core::convert::identity;
    u128 => [KeyType::Hex], &'a [u8], core::convert::identity;
}
