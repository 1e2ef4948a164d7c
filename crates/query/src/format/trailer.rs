//! The end of a file, where it says what it is: a fingerprint of its keys, the names of a map's columns, and metadata.
//!
//! After the fingerprint come [`Record`]s of a name and a value. The columns are first, and have an empty name.

use core::fmt;

use super::records::Record;

pub const KEY_SET_BYTES: usize = 8;

/// It is empty in format version 1.
#[derive(Clone, Copy, Default)]
pub struct Trailer<'a>(pub &'a [u8]);

impl<'a> Trailer<'a> {
    #[inline]
    pub fn key_set(self) -> Option<u64> {
        self.0.first_chunk().copied().map(u64::from_le_bytes)
    }

    #[inline]
    pub fn column_names(self) -> impl Iterator<Item = &'a str> + Clone {
        self.entries().map_while(|(name, column)| name.is_empty().then_some(column))
    }

    #[inline]
    pub fn meta(self) -> Meta<'a> {
        let mut entries = self.entries();
        self.column_names().for_each(|_| _ = entries.next());
        entries
    }

    #[inline]
    fn entries(self) -> Meta<'a> {
        Meta { rest: self.0.get(KEY_SET_BYTES..).unwrap_or(&[]) }
    }
}

/// The names and values that were given to the build of a file, in the order of the names.
///
/// ```
/// # let options = retrieval::Options::new().meta("source", "shop").meta("date", "2026-12-31");
/// # let file = retrieval::Filter::build_with(options, ["apple"])?;
/// # let bytes = file.as_bytes();
/// let meta = fusefn_query::View::from_slice(bytes)?.meta();
/// assert!(meta.eq([("date", "2026-12-31"), ("source", "shop")]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Meta<'a> {
    rest: &'a [u8],
}

impl<'a> Meta<'a> {
    /// The value with this name.
    ///
    /// ```
    /// # let file = retrieval::Filter::build_with(retrieval::Options::new().meta("source", "shop"), ["apple"])?;
    /// # let bytes = file.as_bytes();
    /// let meta = fusefn_query::View::from_slice(bytes)?.meta();
    /// assert_eq!([meta.get("source"), meta.get("date")], [Some("shop"), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.clone().find(|entry| entry.0 == name).map(|entry| entry.1)
    }
}

impl<'a> Iterator for Meta<'a> {
    type Item = (&'a str, &'a str);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Record { key, value, end, .. } = Record::at(self.rest, 0)?;
        let entry = (str::from_utf8(key).ok()?, str::from_utf8(value).ok()?);
        self.rest = &self.rest[end..];
        Some(entry)
    }
}

impl fmt::Debug for Meta<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.clone()).finish()
    }
}
