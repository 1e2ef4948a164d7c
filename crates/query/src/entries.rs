use core::fmt;
use core::marker::PhantomData;

use crate::format::records::{Record, RecordTable};
use crate::keys::class::KeyClass;

/// The keys and values of a [`Map`](crate::Map), as its `iter` returns them.
///
/// ```
/// # let file = retrieval::Map::build([(7, "seven")])?;
/// # let bytes = file.as_bytes();
/// let mut entries = fusefn_query::Map::<u64>::from_slice(bytes)?.iter();
/// assert_eq!(entries.next(), Some((7, &b"seven"[..])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Entries<'a, K: ?Sized> {
    rest: &'a [u8],
    class: PhantomData<fn(&K)>,
}

impl<'a, K: ?Sized> Entries<'a, K> {
    #[doc(hidden)]
    pub fn new(records: &RecordTable<'a>) -> Self {
        Self { rest: records.bytes, class: PhantomData }
    }
}

impl<'a, K: KeyClass + ?Sized> Iterator for Entries<'a, K> {
    type Item = (K::Stored<'a>, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Record { key, value, end, .. } = Record::at(self.rest, 0)?;
        self.rest = &self.rest[end..];
        Some((K::stored(key), value))
    }
}

impl<K: ?Sized> fmt::Debug for Entries<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries").finish_non_exhaustive()
    }
}
