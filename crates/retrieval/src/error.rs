use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use fusefn_query::keys::signature::{Signature, Signer};
use fusefn_query::keys::signs::Signs;
use fusefn_query::kinds::ValueSource;
use fusefn_query::{Error as Unreadable, Key, KeyType, Kind};

use crate::keys::content::name_of;
use crate::quote::quote;

/// Why a structure could not be built, saved or opened, and the file concerned.
///
/// ```
/// let error = retrieval::Image::load("missing.fuse").unwrap_err();
/// assert!(error.to_string().starts_with("missing.fuse: "));
/// ```
pub struct Error(Box<(ErrorKind, Option<PathBuf>)>);

/// The cause of an [`Error`].
///
/// ```
/// let error = retrieval::Image::from_bytes("apple\t3").unwrap_err();
/// assert!(matches!(error.kind(), retrieval::ErrorKind::NotAFuseFile));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    #[error("{0}")]
    Io(io::Error),
    /// The bytes do not start as a fusefn file does.
    #[error("not a fusefn file")]
    NotAFuseFile,
    /// The file needs a newer release. The text says what this one does not know.
    #[error("{0}, which this release cannot read: upgrade fusefn")]
    Unsupported(String),
    /// The file is cut short or has been changed. The text says what gave it away.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file holds another kind of structure.
    #[error("{}", Unreadable::WrongKind { found: *found, wanted: *wanted })]
    #[non_exhaustive]
    WrongKind {
        /// What the file holds.
        found: Kind,
        /// What was asked for.
        wanted: Kind,
    },
    /// The file was built from another type of key.
    #[error("{}", Unreadable::WrongKeyType { found: *found, wanted })]
    #[non_exhaustive]
    WrongKeyType {
        /// The file's key type.
        found: KeyType,
        /// The class of key that was offered.
        wanted: &'static str,
    },
    /// A key came twice with different values, came twice to an index, or came twice where repeats are refused.
    #[error("{0}")]
    Conflict(Conflict),
    /// A value is negative, or wider than the options allow.
    #[error("the value {value} of key {} {}", quote(.key), misfit(*.value, *.bits))]
    #[non_exhaustive]
    ValueOutOfRange {
        /// The key's bytes, or an integer key's decimal digits.
        key: Vec<u8>,
        /// The value.
        value: i128,
        /// The width that it had to fit in.
        bits: u32,
    },
    /// The options are out of range, or do not suit the kind of structure or the input.
    #[error("{0}")]
    Options(String),
    /// The build was told to stop.
    #[doc(hidden)]
    #[error("the build was cancelled")]
    Cancelled,
    /// The labels need more memory than is allowed.
    #[error(
        "there are over {count} distinct labels, too many for the memory allowed: build a map, which \
         stores a value for each key, or allow more memory"
    )]
    #[non_exhaustive]
    TooManyLabels {
        /// How many did fit.
        count: u64,
    },
    /// There are fewer distinct keys than [`Options::min_keys`](crate::Options::min_keys) asks for.
    #[error("min_keys asks for {least} distinct keys, but the input has only {keys}")]
    #[non_exhaustive]
    TooFewKeys {
        /// How many there are.
        keys: u64,
        /// How many there must be.
        least: u64,
    },
    /// A value is not of the type that the kind stores. Rust's own types rule that out.
    #[doc(hidden)]
    #[error("{0}")]
    WrongValueType(String),
    /// Some integer keys are negative, and others too large for a signed integer.
    #[error(
        "some keys are negative and others are 2^{top} or more, but -1 and 2^{bits} - 1 would be one key: \
         make them all signed or all unsigned, or use their text as keys",
        top = .bits - 1
    )]
    #[non_exhaustive]
    MixedSigns {
        /// The width of the keys.
        bits: u32,
    },
}

fn misfit(value: i128, bits: u32) -> String {
    match value {
        ..0 => "is negative; to store such values, use an IntFunction".into(),
        _ => format!("does not fit in {bits} bits"),
    }
}

impl Error {
    /// The cause.
    ///
    /// ```
    /// let error = retrieval::Image::load("missing.fuse").unwrap_err();
    /// assert!(matches!(error.kind(), retrieval::ErrorKind::Io(_)));
    /// ```
    pub fn kind(&self) -> &ErrorKind {
        &self.0.0
    }

    /// The file or folder concerned, if there is one.
    ///
    /// ```
    /// let error = retrieval::Image::load("missing.fuse").unwrap_err();
    /// assert_eq!(error.path(), Some("missing.fuse".as_ref()));
    /// ```
    pub fn path(&self) -> Option<&Path> {
        self.0.1.as_deref()
    }

    /// Names the file, unless one is named already.
    #[doc(hidden)]
    pub fn at(mut self, path: &Path) -> Self {
        self.0.1.get_or_insert_with(|| path.into());
        self
    }

    /// If this is a conflict over an unnamed key, searches `keys` for it.
    #[doc(hidden)]
    pub fn name_key(mut self, keys: impl IntoIterator<Item = impl Key>) -> Self {
        if let ErrorKind::Conflict(conflict @ Conflict { key: None, .. }) = &mut self.0.0 {
            let found = keys.into_iter().find(|key| conflict.is_over(key));
            conflict.key = found.map(|key| name_of(&key));
        }
        self
    }

    /// Whether [`name_key`](Self::name_key) has anything to look for.
    #[doc(hidden)]
    pub fn lacks_key(&self) -> bool {
        matches!(self.kind(), ErrorKind::Conflict(Conflict { key: None, .. }))
    }

    /// Fails if some integer keys were negative, and others too large for a signed integer.
    #[doc(hidden)]
    pub fn check_signs(signs: Signs, key_type: KeyType) -> Result<(), Self> {
        let bits = if key_type.is_integer() { 64 } else { 128 };
        if signs.are_mixed() { Err(ErrorKind::MixedSigns { bits }.into()) } else { Ok(()) }
    }

    /// Fails with a rule about the options, unless it `holds`.
    pub(crate) fn require(holds: bool, rule: &str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::options(rule)) }
    }

    pub(crate) fn options(problem: impl Into<String>) -> Self {
        ErrorKind::Options(problem.into()).into()
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new((kind, None)))
    }
}

impl From<Unreadable> for Error {
    #[cold]
    fn from(error: Unreadable) -> Self {
        Self::from(match error {
            Unreadable::NotAFuseFile => ErrorKind::NotAFuseFile,
            Unreadable::Unsupported { field, id } => {
                ErrorKind::Unsupported(format!("the file has {field} {id}"))
            }
            Unreadable::Damaged(evidence) => ErrorKind::Damaged(evidence.into()),
            Unreadable::WrongLength { found, stated } => {
                ErrorKind::Damaged(format!("it has {found} bytes, but its header says {stated}"))
            }
            Unreadable::WrongKind { found, wanted } => ErrorKind::WrongKind { found, wanted },
            Unreadable::WrongKeyType { found, wanted } => ErrorKind::WrongKeyType { found, wanted },
            other => ErrorKind::Io(io::Error::other(other)),
        })
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            Some(path) => write!(f, "{}: {}", path.display(), self.kind()),
            None => self.kind().fmt(f),
        }
    }
}

/// Shows the message, since that is what `unwrap` and `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(&format_args!("{self}")).finish()
    }
}

impl std::error::Error for Error {}

/// A key that came twice, and the two values that it came with.
///
/// ```
/// let error = retrieval::Function::build([("pear", 5), ("pear", 6)]).unwrap_err();
/// let retrieval::ErrorKind::Conflict(conflict) = error.kind() else { panic!() };
/// assert_eq!(conflict.to_string(), r#"the key "pear" has two values, 5 and 6"#);
/// ```
#[derive(Clone, Debug)]
pub struct Conflict {
    pub(crate) signature: Signature,
    pub(crate) signer: Signer,
    pub(crate) kind: Kind,
    pub(crate) key: Option<Vec<u8>>,
    pub(crate) values: [String; 2],
    /// Whether any repeat is a conflict, and so the values may be equal.
    #[doc(hidden)]
    pub refuses_repeats: bool,
}

impl Conflict {
    /// The key's bytes, or an integer key's decimal digits.
    ///
    /// Keys are not stored. So this is known for integers, for a build from slices in one call, and
    /// for the first 64 KiB of keys that came one at a time or from an iterator.
    ///
    /// ```
    /// let error = retrieval::Function::build([("pear", 5), ("pear", 6)]).unwrap_err();
    /// let retrieval::ErrorKind::Conflict(conflict) = error.kind() else { panic!() };
    /// assert_eq!(conflict.key(), Some(&b"pear"[..]));
    /// ```
    pub fn key(&self) -> Option<&[u8]> {
        self.key.as_deref()
    }

    /// The two values or labels as text, the earlier first. For an index, the two rows.
    ///
    /// ```
    /// let error = retrieval::Function::build([("pear", 5), ("pear", 6)]).unwrap_err();
    /// let retrieval::ErrorKind::Conflict(conflict) = error.kind() else { panic!() };
    /// assert_eq!(conflict.values(), ["5", "6"]);
    /// ```
    pub fn values(&self) -> [&str; 2] {
        [&self.values[0], &self.values[1]]
    }

    /// The end of a sentence about the key.
    #[doc(hidden)]
    pub fn predicate(&self) -> String {
        let [first, second] = self.values();
        match self.kind.facts().values {
            _ if self.refuses_repeats => "comes twice, and repeats are refused".into(),
            ValueSource::Nothing | ValueSource::Numbers(_) => {
                format!("has two values, {first} and {second}")
            }
            ValueSource::Records => {
                format!("has two values, {} and {}", quote(first), quote(second))
            }
            ValueSource::Labels => {
                format!("has two labels, {} and {}", quote(first), quote(second))
            }
            ValueSource::Rows => {
                format!("is in two rows, {first} and {second} (counting from 0)")
            }
        }
    }

    /// Whether this is the key that came twice.
    #[doc(hidden)]
    pub fn is_over(&self, key: &(impl Key + ?Sized)) -> bool {
        self.signer.sign(key) == self.signature
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = self.key().map_or("a key".into(), |key| format!("the key {}", quote(key)));
        write!(f, "{key} {}", self.predicate())
    }
}

/// Turns a failure to write a file into an error that names the right place.
pub(crate) type Explain = std::sync::Arc<dyn Fn(io::Error) -> Error + Send + Sync>;

/// An error of the same kind as `error` that says what was being done. Its source is a copy of `error`.
pub(crate) fn explained(error: &io::Error, doing: &str) -> io::Error {
    #[derive(Debug, thiserror::Error)]
    #[error("{0}")]
    struct Explained(String, #[source] io::Error);

    let source =
        error.raw_os_error().map_or_else(|| error.kind().into(), io::Error::from_raw_os_error);
    io::Error::new(error.kind(), Explained(format!("{doing}: {error}"), source))
}
