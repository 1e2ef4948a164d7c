//! Iterating over a map. The order is arbitrary.

use std::iter::Chain;
use std::mem::MaybeUninit;
use std::slice;

use hashbrown::hash_table;

use super::buckets::{Drain, Entries};
use super::map::CuckooMap;

/// Those in the buckets, and then those in the stash.
type All<'a, T> = Chain<Entries<'a, slice::Iter<'a, MaybeUninit<T>>>, hash_table::Iter<'a, T>>;
type AllMut<'a, T> =
    Chain<Entries<'a, slice::IterMut<'a, MaybeUninit<T>>>, hash_table::IterMut<'a, T>>;

/// The entries of a [`CuckooMap`], borrowed.
///
/// ```
/// let legs = retrieval::CuckooMap::from([("ant", 6)]);
/// let mut entries: retrieval::cuckoo::Iter<_, _> = legs.iter();
/// assert_eq!(entries.next(), Some((&"ant", &6)));
/// ```
pub struct Iter<'a, K, V> {
    entries: All<'a, (K, V)>,
    left: usize,
}

/// The entries of a [`CuckooMap`], with values that can be changed.
///
/// ```
/// let mut legs = retrieval::CuckooMap::from([("ant", 6)]);
/// let mut entries: retrieval::cuckoo::IterMut<_, _> = legs.iter_mut();
/// assert_eq!(entries.next(), Some((&"ant", &mut 6)));
/// ```
pub struct IterMut<'a, K, V> {
    entries: AllMut<'a, (K, V)>,
    left: usize,
}

/// The entries of a [`CuckooMap`], by value.
///
/// ```
/// let legs = retrieval::CuckooMap::from([("ant", 6)]);
/// assert!(legs.into_iter().eq([("ant", 6)]));
/// ```
pub struct IntoIter<K, V>(Drain<(K, V)>);

impl<K, V, S> CuckooMap<K, V, S> {
    /// The keys and their values, in arbitrary order.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.iter().max(), Some((&"spider", &8)));
    /// ```
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter { left: self.len(), entries: self.table.buckets.iter().chain(&self.table.stash) }
    }

    /// As [`iter`](Self::iter), with values that can be changed.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.iter_mut().for_each(|(name, value)| *value = name.len());
    /// assert_eq!(legs["ant"], 3);
    /// ```
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut {
            left: self.len(),
            entries: self.table.buckets.iter_mut().chain(&mut self.table.stash),
        }
    }

    /// The keys, in arbitrary order.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.keys().min(), Some(&"ant"));
    /// ```
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &K> {
        self.iter().map(|(key, _)| key)
    }

    /// The values, in arbitrary order.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.values().sum::<i32>(), 14);
    /// ```
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        self.iter().map(|(_, value)| value)
    }

    /// As [`values`](Self::values), to change.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.values_mut().for_each(|value| *value /= 2);
    /// assert_eq!(legs["ant"], 3);
    /// ```
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> {
        self.iter_mut().map(|(_, value)| value)
    }
}

macro_rules! borrowing {
    ($iter:ident, $method:ident, $($mut:tt)?) => {
        impl<'a, K, V> Iterator for $iter<'a, K, V> {
            type Item = (&'a K, &'a $($mut)? V);

            fn next(&mut self) -> Option<Self::Item> {
                self.left = self.left.checked_sub(1)?;
                self.entries.next().map(|(key, value)| (&*key, value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left, Some(self.left))
            }
        }

        impl<K, V> ExactSizeIterator for $iter<'_, K, V> {}

        impl<'a, K, V, S> IntoIterator for &'a $($mut)? CuckooMap<K, V, S> {
            type Item = (&'a K, &'a $($mut)? V);
            type IntoIter = $iter<'a, K, V>;

            fn into_iter(self) -> Self::IntoIter {
                self.$method()
            }
        }
    };
}

borrowing!(Iter, iter,);
borrowing!(IterMut, iter_mut, mut);

impl<K, V> Iterator for IntoIter<K, V> {
    type Item = (K, V);

    fn next(&mut self) -> Option<(K, V)> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<K, V> ExactSizeIterator for IntoIter<K, V> {}

impl<K, V, S> IntoIterator for CuckooMap<K, V, S> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    fn into_iter(self) -> IntoIter<K, V> {
        IntoIter(Drain::new(self.table.buckets, self.table.stash))
    }
}
