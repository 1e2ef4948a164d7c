//! The list of key types. A file records its own, so that it is asked in the way that it was built.

use core::fmt;

/// What a file's keys are.
///
/// ```
/// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
/// # let bytes = file.as_bytes();
/// let info = fusefn_query::View::from_slice(bytes)?.info();
/// assert_eq!(info.key_type, fusefn_query::KeyType::Bytes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyType {
    /// Strings or byte strings. Open the file with `str` or `[u8]`.
    Bytes = 1,
    /// Integers. Open the file with `u64`.
    U64 = 2,
    /// Byte strings that the command line reads as hexadecimal. Open the file with `[u8]`, and
    /// give it the decoded bytes, or with `u128` if there are sixteen.
    Hex = 3,
    /// Runs of DNA of one length. Open the file with `str` or `[u8]`, and ask
    /// with the letters of either strand.
    Kmer = 4,
    /// Integers that are already good hashes. Open the file with [`Hashed`](crate::Hashed).
    Hashed = 5,
}

/// How a key is written as text. Unlike [`KeyType`], the program and the bindings can match on this
/// without a `_` arm, so the compiler shows them where a new spelling is not handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// The text is the key.
    Verbatim,
    /// In decimal digits, or in hexadecimal ones after `0x`.
    Integer,
    /// Two digits for each byte.
    Hexadecimal,
    /// A letter for each base of a k-mer.
    Bases,
}

#[doc(hidden)]
impl KeyType {
    pub const ALL: [Self; 5] = [Self::Bytes, Self::U64, Self::Hex, Self::Kmer, Self::Hashed];

    /// The types that users choose by name. They choose k-mers by giving a length.
    pub const NAMED: [Self; 4] = [Self::Bytes, Self::U64, Self::Hex, Self::Hashed];

    /// Its name, its spelling, and a line for `--help`.
    const fn facts(self) -> (&'static str, Spelling, &'static str) {
        match self {
            Self::Bytes => ("bytes", Spelling::Verbatim, "The exact bytes of the text"),
            Self::U64 => ("u64", Spelling::Integer, "Integers from -2^63 to 2^64 - 1"),
            Self::Hex => {
                ("hex", Spelling::Hexadecimal, "Bytes in hexadecimal, in either letter case")
            }
            Self::Kmer => ("kmer", Spelling::Bases, "Runs of the letters A, C, G and T"),
            Self::Hashed => ("hashed", Spelling::Integer, "Integers that are already good hashes"),
        }
    }

    pub const fn name(self) -> &'static str {
        self.facts().0
    }

    #[inline]
    pub const fn spelling(self) -> Spelling {
        self.facts().1
    }

    #[inline]
    pub const fn is_integer(self) -> bool {
        matches!(self.spelling(), Spelling::Integer)
    }

    /// What a file of this key type must be given, for a message.
    pub const fn wanted(self) -> &'static str {
        match self {
            Self::Bytes => "strings, such as the digits of a number",
            Self::U64 => "integers of up to 64 bits",
            Self::Hex => "the bytes that the hexadecimal digits spell",
            Self::Kmer => "the letters of one k-mer",
            Self::Hashed => "hashes of 64 bits",
        }
    }

    pub const fn summary(self) -> &'static str {
        self.facts().2
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
