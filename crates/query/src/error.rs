use core::fmt;

use crate::keys::key_type::KeyType;
use crate::kinds::Kind;

/// Why bytes could not be opened, or a key could not be asked.
///
/// ```
/// use fusefn_query::{Error, View};
///
/// assert_eq!(View::from_slice(b"apple\t3\n").unwrap_err(), Error::NotAFuseFile);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a fusefn file does.
    NotAFuseFile,
    /// The file needs a newer release.
    Unsupported {
        /// The field of the header, such as "layout".
        field: &'static str,
        /// Its value, which this release does not know.
        id: u16,
    },
    /// The file has been changed. The text says what gave that away.
    Damaged(&'static str),
    /// The file has been cut short, or has more bytes after its end.
    WrongLength {
        /// The number of bytes that were given.
        found: u64,
        /// The number that the header states.
        stated: u64,
    },
    /// The file holds another kind of structure.
    WrongKind {
        /// What the file holds.
        found: Kind,
        /// What was asked for.
        wanted: Kind,
    },
    /// The file was built from another type of key.
    WrongKeyType {
        /// The file's key type.
        found: KeyType,
        /// The class of key that was offered.
        wanted: &'static str,
    },
    /// The file's keys are k-mers, and the key that was asked is not one of their length.
    NotAKmer,
    /// Some of the file's answers do not fit in this platform's `usize`.
    TooManyKeys,
}

impl fmt::Display for Error {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NotAFuseFile => f.write_str("not a fusefn file"),
            Self::Unsupported { field, id } => {
                write!(
                    f,
                    "the file has {field} {id}, which this release cannot read: upgrade fusefn"
                )
            }
            Self::Damaged(evidence) => write!(f, "the file is damaged: {evidence}"),
            Self::WrongLength { found, stated } => {
                write!(f, "the file is damaged: it has {found} bytes, but its header says {stated}")
            }
            Self::WrongKind { found, wanted } => {
                let [found, wanted] = [found, wanted].map(|kind| kind.facts().with_article);
                write!(f, "the file holds {found}, not {wanted}")
            }
            Self::WrongKeyType { found, wanted } => {
                let advice = found.wanted();
                write!(
                    f,
                    "the file's key type is {found}, so it takes no {wanted} keys: give it {advice}"
                )
            }
            Self::NotAKmer => f.write_str("the key is not a k-mer of the file's length"),
            Self::TooManyKeys => {
                f.write_str("the file has more keys than this platform can number")
            }
        }
    }
}

impl core::error::Error for Error {}

/// The error for a field of the header that no release would write.
macro_rules! impossible {
    ($field:literal) => {
        $crate::error::Error::Damaged(concat!("its header has an impossible ", $field))
    };
}

/// Returns that error unless a condition holds.
macro_rules! check_field {
    ($field:literal, $holds:expr) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::impossible!($field));
        }
    };
}

pub(crate) use {check_field, impossible};
