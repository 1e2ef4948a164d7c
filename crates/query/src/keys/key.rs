//! What a key is, and how a key of several fields becomes bytes.

use super::class::KeyClass;
use super::plain::{Plain, Sink};
use super::signs::Signs;

/// A type that can be a key, owned or borrowed.
///
/// | key | class | |
/// |---|---|---|
/// | a string or a path | `str` | a path is its text, so `a/b` and `a//b` are two keys |
/// | a tuple of two to six keys | `str` | their text joined by tabs, as `--key x --key y` reads columns; a build refuses text with a tab, but a binary part may have any byte |
/// | a byte string | `[u8]` | |
/// | an integer of up to 64 bits, also `NonZero`; a `char`; a `bool` | `u64` | `5u8` and `5i64` are one key; a negative one is its two's complement, so a build refuses to mix those with keys from 2^63 up |
/// | `u128`, `i128`, or with the feature `uuid` a `Uuid` | `u128` | its 16 bytes from the highest, as `--key-type hex` reads 32 digits |
/// | [`Hashed`](crate::Hashed) | `Hashed` | a `u64` that needs no hashing |
/// | an IP address | [`Binary`](crate::Binary) | an `IpAddr` is the same key as the address within it |
/// | an array, slice or `Vec` of any integer but `u8` | `Binary` | `[5u16]` and `[5i64]` are one key |
/// | a reference, `Box`, `Rc`, `Arc` or `Cow` of a key | that key's | |
///
/// # Your own types
///
/// Say which fields make up the key. `std::hash::Hash` plays no part, since it may change between platforms and
/// releases of Rust.
///
/// ```
/// use fusefn_query::{Binary, Fields, Function, Key};
///
/// struct Stop<'a> {
///     town: &'a str,
///     line: u16,
/// }
///
/// impl Key for Stop<'_> {
///     type Class = Binary;
///
///     fn key_fields(&self, fields: &mut Fields<'_>) {
///         fields.add(self.town).add(self.line);
///     }
/// }
///
/// # let file = retrieval::Function::build([(Stop { town: "Graz", line: 7 }, 12)])?;
/// # let bytes = file.as_bytes();
/// let minutes = Function::<Binary>::from_slice(bytes)?;
/// assert_eq!(minutes.get(Stop { town: "Graz", line: 7 }), 12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Key {
    /// The class of this key. For a type of your own, it is [`Binary`](crate::Binary).
    type Class: KeyClass + ?Sized;

    /// Adds the fields that make up the key. Two keys are the same if they add the same fields in the same order.
    ///
    /// A saved file rests on this. If you change what it adds, build the file again.
    ///
    /// ```
    /// use fusefn_query::{Binary, Fields, Key};
    ///
    /// enum Login {
    ///     Name(String),
    ///     Badge(u32),
    /// }
    ///
    /// impl Key for Login {
    ///     type Class = Binary;
    ///
    ///     // An enum first adds a number for its variant.
    ///     fn key_fields(&self, fields: &mut Fields<'_>) {
    ///         match self {
    ///             Self::Name(name) => fields.add(0).add(name.as_str()),
    ///             Self::Badge(badge) => fields.add(1).add(badge),
    ///         };
    ///     }
    /// }
    /// # assert_eq!(retrieval::Mphf::build([Login::Name("7".into()), Login::Badge(7)])?.len(), 2);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    fn key_fields(&self, fields: &mut Fields<'_>);

    #[doc(hidden)]
    #[inline(always)]
    fn plain(&self) -> Plain<'_> {
        Plain::Pieces
    }

    /// Gives `sink` the key's bytes as a map stores them.
    #[doc(hidden)]
    #[inline(always)]
    fn pieces(&self, sink: Sink<'_>) {
        if self.plain().with_bytes(&mut *sink).is_none() {
            self.key_fields(&mut Fields(sink));
        }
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

    /// Whether this is a tuple, and a part of it is text with a tab.
    #[doc(hidden)]
    #[inline(always)]
    fn has_tab_in_text(&self) -> bool {
        false
    }

    #[doc(hidden)]
    #[inline(always)]
    fn signs(&self) -> Signs {
        Signs::default()
    }
}

/// Takes the fields of a [key of your own type](Key#your-own-types). It allocates nothing.
///
/// Each field is marked off from the next, so `("ab", "c")` is not `("a", "bc")`, and a field may have any bytes.
/// The result is the same on every platform.
///
/// ```
/// fn add_version(fields: &mut fusefn_query::Fields<'_>, name: &str, numbers: [u32; 3]) {
///     fields.add(name).add(numbers);
/// }
/// ```
pub struct Fields<'a>(Sink<'a>);

/// The first byte of a field. A string starts with its length plus `STRING`, in LEB128.
const END: u8 = 0;
const GROUP: u8 = 1;
const INTEGER: u8 = 2;
const STRING: u64 = 3;

impl Fields<'_> {
    /// Adds any key as a field. For a float, add its `to_bits()`.
    ///
    /// ```
    /// fn add_reading(fields: &mut fusefn_query::Fields<'_>, digest: &[u8; 20], volts: f64) {
    ///     fields.add(digest).add(volts.to_bits());
    /// }
    /// ```
    #[inline(always)]
    pub fn add(&mut self, field: impl Key) -> &mut Self {
        let plain = field.plain();
        if let Plain::Integer(number) = plain {
            let mut bytes = [INTEGER; 9];
            bytes[1..].copy_from_slice(&number.to_le_bytes());
            (self.0)(&bytes);
        } else if plain.with_bytes(|bytes| self.add_string(bytes)).is_none() {
            (self.0)(&[GROUP]);
            field.key_fields(self);
            (self.0)(&[END]);
        }
        self
    }

    /// Adds a list of keys as one field. An `Option` is a list of one key or none.
    ///
    /// ```
    /// fn add_person(fields: &mut fusefn_query::Fields<'_>, names: &[&str], age: Option<u8>) {
    ///     fields.add_list(names).add_list(age);
    /// }
    /// ```
    #[inline]
    pub fn add_list(&mut self, items: impl IntoIterator<Item = impl Key>) -> &mut Self {
        (self.0)(&[GROUP]);
        items.into_iter().for_each(|item| _ = self.add(item));
        (self.0)(&[END]);
        self
    }

    #[inline(always)]
    fn add_string(&mut self, bytes: &[u8]) {
        let mut rest = bytes.len() as u64 + STRING;
        while rest >= 0x80 {
            (self.0)(&[rest as u8 | 0x80]);
            rest >>= 7;
        }
        (self.0)(&[rest as u8]);
        (self.0)(bytes);
    }
}

impl core::fmt::Debug for Fields<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Fields").finish_non_exhaustive()
    }
}
