use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::ops::Index;

use foldhash::fast::RandomState;

use super::iter::{Iter, IterMut};
use super::table::Table;

/// A map in memory whose keys are fixed once it is collected. Its values can still change.
///
/// It takes any key with `Hash` and `Eq`, and any value. A lookup is about as quick as in a `HashMap` with a fast hasher,
/// and it takes about two bytes an entry beyond the entries themselves.
///
/// ```
/// use retrieval::FrozenMap;
///
/// let mut stock: FrozenMap<String, u32> = [("apple".into(), 3), ("pear".into(), 5)].into_iter().collect();
/// assert_eq!((stock["pear"], stock.get("plum")), (5, None));
/// *stock.get_mut("pear").unwrap() += 1;
/// assert_eq!(stock.values().sum::<u32>(), 9);
/// ```
///
/// As in a `HashMap`, a key that comes again keeps its last value, and the order of the entries is arbitrary. Keys with
/// equal hashes make it slower, but never wrong. The hasher is foldhash, which is no defence against crafted keys.
/// It holds fewer than 2^32 entries, and serialises as any map does.
#[derive(Clone)]
pub struct FrozenMap<K, V>(Table<(K, V)>);

impl<K: Hash + Eq, V> FrozenMap<K, V> {
    /// The value of a key.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!([legs.get("ant"), legs.get("eel")], [Some(&6), None]);
    /// ```
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// The key as the map has it, and its value.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.get_key_value("ant"), Some((&"ant", &6)));
    /// ```
    #[inline]
    pub fn get_key_value<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        self.0.find(key, |entry| entry.0.borrow()).map(|(_, (key, value))| (key, value))
    }

    /// The value of a key, to be changed.
    ///
    /// ```
    /// let mut legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// *legs.get_mut("spider").unwrap() -= 1;
    /// assert_eq!(legs["spider"], 7);
    /// ```
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let (place, _) = self.0.find(key, |entry| entry.0.borrow())?;
        Some(&mut self.0.entries[place].1)
    }

    /// Whether it has a key.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert!(legs.contains_key("ant") && !legs.contains_key("eel"));
    /// ```
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }
}

impl<K, V> FrozenMap<K, V> {
    /// The number of entries.
    ///
    /// ```
    /// assert_eq!(retrieval::FrozenMap::from([("ant", 5), ("ant", 6)]).len(), 1);
    /// ```
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether it has no entries.
    ///
    /// ```
    /// assert!(retrieval::FrozenMap::<String, u8>::default().is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys and their values.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.iter().max(), Some((&"spider", &8)));
    /// ```
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.0.entries.iter())
    }

    /// The keys and their values, which can be changed.
    ///
    /// ```
    /// let mut legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// legs.iter_mut().for_each(|(name, value)| *value = name.len());
    /// assert_eq!(legs["ant"], 3);
    /// ```
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut(self.0.entries.iter_mut())
    }

    /// The keys.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.keys().min(), Some(&"ant"));
    /// ```
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &K> + Clone {
        self.iter().map(|(key, _)| key)
    }

    /// The values.
    ///
    /// ```
    /// let legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.values().sum::<i32>(), 14);
    /// ```
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// The values, which can be changed.
    ///
    /// ```
    /// let mut legs = retrieval::FrozenMap::from([("ant", 6), ("spider", 8)]);
    /// legs.values_mut().for_each(|value| *value /= 2);
    /// assert_eq!(legs["ant"], 3);
    /// ```
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> {
        self.iter_mut().map(|(_, value)| value)
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for FrozenMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        HashMap::<K, V, RandomState>::from_iter(entries).into()
    }
}

impl<K: Hash + Eq, V, S> From<HashMap<K, V, S>> for FrozenMap<K, V> {
    fn from(map: HashMap<K, V, S>) -> Self {
        Self(Table::new(Vec::from_iter(map), |entry| &entry.0))
    }
}

impl<K: Hash + Eq, V, const N: usize> From<[(K, V); N]> for FrozenMap<K, V> {
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

impl<K, V> Default for FrozenMap<K, V> {
    fn default() -> Self {
        Self(Table::new(Vec::new(), |_| &()))
    }
}

impl<K: Hash + Eq + Borrow<Q>, Q: Hash + Eq + ?Sized, V> Index<&Q> for FrozenMap<K, V> {
    type Output = V;

    /// # Panics
    /// If the map does not have the key.
    #[inline]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("no entry found for key")
    }
}

impl<K, V> IntoIterator for FrozenMap<K, V> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.entries.into_vec().into_iter()
    }
}

impl<'a, K, V> IntoIterator for &'a FrozenMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<'a, K, V> IntoIterator for &'a mut FrozenMap<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    fn into_iter(self) -> IterMut<'a, K, V> {
        self.iter_mut()
    }
}

impl<K: Hash + Eq, V: PartialEq> PartialEq for FrozenMap<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K: Hash + Eq, V: Eq> Eq for FrozenMap<K, V> {}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for FrozenMap<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
