use std::borrow::Borrow;
use std::collections::HashSet;
use std::fmt;
use std::hash::Hash;

use foldhash::fast::RandomState;

use super::table::Table;

/// A set in memory that is fixed once it is collected. It is a [`FrozenMap`](super::FrozenMap) without values.
///
/// ```
/// let stop_words: retrieval::FrozenSet<String> = "a an the".split(' ').map(String::from).collect();
/// assert!(stop_words.contains("the") && !stop_words.contains("fuse"));
/// ```
#[derive(Clone)]
pub struct FrozenSet<K>(Table<K>);

impl<K: Hash + Eq> FrozenSet<K> {
    /// Whether it has a key.
    ///
    /// ```
    /// let vowels = retrieval::FrozenSet::from(["a", "e", "i", "o", "u"]);
    /// assert!(vowels.contains("e") && !vowels.contains("y"));
    /// ```
    #[inline]
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }

    /// The key as the set has it.
    ///
    /// ```
    /// let vowels = retrieval::FrozenSet::from(["a", "e", "i", "o", "u"]);
    /// assert_eq!(vowels.get("e"), Some(&"e"));
    /// ```
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&K>
    where
        K: Borrow<Q>,
    {
        self.0.find(key, K::borrow).map(|(_, key)| key)
    }
}

impl<K> FrozenSet<K> {
    /// The number of keys.
    ///
    /// ```
    /// assert_eq!(retrieval::FrozenSet::from([7, 8, 7]).len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether it has no keys.
    ///
    /// ```
    /// assert!(retrieval::FrozenSet::<String>::default().is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys.
    ///
    /// ```
    /// let vowels = retrieval::FrozenSet::from(["a", "e", "i", "o", "u"]);
    /// assert_eq!(vowels.iter().max(), Some(&"u"));
    /// ```
    pub fn iter(&self) -> std::slice::Iter<'_, K> {
        self.0.entries.iter()
    }
}

impl<K: Hash + Eq> FromIterator<K> for FrozenSet<K> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        HashSet::<K, RandomState>::from_iter(keys).into()
    }
}

impl<K: Hash + Eq, S> From<HashSet<K, S>> for FrozenSet<K> {
    fn from(set: HashSet<K, S>) -> Self {
        Self(Table::new(Vec::from_iter(set), |key| key))
    }
}

impl<K: Hash + Eq, const N: usize> From<[K; N]> for FrozenSet<K> {
    fn from(keys: [K; N]) -> Self {
        Self::from_iter(keys)
    }
}

impl<K> Default for FrozenSet<K> {
    fn default() -> Self {
        Self(Table::new(Vec::new(), |_| &()))
    }
}

impl<K> IntoIterator for FrozenSet<K> {
    type Item = K;
    type IntoIter = std::vec::IntoIter<K>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.entries.into_vec().into_iter()
    }
}

impl<'a, K> IntoIterator for &'a FrozenSet<K> {
    type Item = &'a K;
    type IntoIter = std::slice::Iter<'a, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Hash + Eq> PartialEq for FrozenSet<K> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|key| other.contains(key))
    }
}

impl<K: Hash + Eq> Eq for FrozenSet<K> {}

impl<K: fmt::Debug> fmt::Debug for FrozenSet<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}
