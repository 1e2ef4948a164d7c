use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash, RandomState};

use super::buckets::Drain;
use super::options::{CuckooOptions, Shape};
use super::table::{Place, Table};
use crate::{Error, Function, Key, Options, Value};

/// An exact map that can change, for data that is still arriving. It fills 98% of its slots, and so
/// takes less memory than a `HashMap`, whose methods it shares.
///
/// ```
/// use retrieval::CuckooMap;
///
/// let mut stock = CuckooMap::new();
/// stock.insert("apple", 3);
/// stock.insert("pear", 5);
/// assert_eq!(stock.remove("apple"), Some(3));
/// assert_eq!(stock.get("apple"), None);
///
/// let frozen = stock.freeze()?;
/// assert_eq!(frozen.get("pear"), 5);
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// A key is in one of a few buckets, and makes room by moving others to another of theirs. If that
/// fails, the entry that is left over goes to a small hash table that lookups search too, so none is lost. The map
/// grows by a quarter at a time, so it pays to [`reserve`](Self::reserve) when you know the size.
#[derive(Clone)]
pub struct CuckooMap<K, V, S = RandomState> {
    pub(super) table: Table<(K, V)>,
    hasher: S,
}

impl<K, V> CuckooMap<K, V> {
    /// An empty map, which has not allocated yet.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::new();
    /// legs.insert("ant", 6);
    /// ```
    pub fn new() -> Self {
        Self::with_capacity(0)
    }

    /// An empty map that takes `capacity` entries without growing.
    ///
    /// ```
    /// assert!(retrieval::CuckooMap::<u64, u64>::with_capacity(1000).capacity() >= 1000);
    /// ```
    pub fn with_capacity(capacity: usize) -> Self {
        Self::with_capacity_and_hasher(capacity, RandomState::new())
    }

    /// An empty map of another shape. Fails if the options are out of range.
    ///
    /// ```
    /// use retrieval::cuckoo::{CuckooMap, CuckooOptions};
    ///
    /// let mut legs = CuckooMap::with_options(CuckooOptions::new().choices(3))?;
    /// legs.insert("ant", 6);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn with_options(options: CuckooOptions) -> Result<Self, Error> {
        Self::with_options_and_hasher(options, RandomState::new())
    }
}

impl<K, V, S> CuckooMap<K, V, S> {
    /// As [`new`](CuckooMap::new), with another hasher.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::with_hasher(std::hash::RandomState::new());
    /// legs.insert("ant", 6);
    /// ```
    pub fn with_hasher(hasher: S) -> Self {
        Self::with_capacity_and_hasher(0, hasher)
    }

    /// As [`with_capacity`](CuckooMap::with_capacity), with another hasher.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::with_capacity_and_hasher(1000, std::hash::RandomState::new());
    /// legs.insert("ant", 6);
    /// ```
    pub fn with_capacity_and_hasher(capacity: usize, hasher: S) -> Self {
        Self { table: Table::new(Shape::DEFAULT, capacity), hasher }
    }

    /// As [`with_options`](CuckooMap::with_options), with another hasher.
    ///
    /// ```
    /// use retrieval::cuckoo::{CuckooMap, CuckooOptions};
    ///
    /// let mut legs = CuckooMap::with_options_and_hasher(CuckooOptions::new(), std::hash::RandomState::new())?;
    /// legs.insert("ant", 6);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn with_options_and_hasher(options: CuckooOptions, hasher: S) -> Result<Self, Error> {
        Ok(Self { table: Table::new(options.resolve()?, 0), hasher })
    }

    /// The number of entries.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.len(), 2);
    /// ```
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there are no entries.
    ///
    /// ```
    /// assert!(retrieval::CuckooMap::<u64, u64>::new().is_empty());
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of entries that it takes without growing.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert!(legs.capacity() >= legs.len());
    /// ```
    pub fn capacity(&self) -> usize {
        self.table.capacity
    }

    /// The number of entries divided by the number of slots.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert!(legs.load_factor() <= 1.0);
    /// ```
    pub fn load_factor(&self) -> f64 {
        self.len() as f64 / self.table.buckets.slot_count().max(1) as f64
    }

    /// Keeps the entries for which `keep` returns true.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.retain(|_, value| *value > 6);
    /// assert!(legs.keys().eq([&"spider"]));
    /// ```
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        for place in (0..self.table.places()).rev() {
            if self.table.get_mut(place).is_some_and(|(key, value)| !keep(key, value)) {
                self.table.remove(place);
            }
        }
    }

    /// Removes every entry, and keeps the memory.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.clear();
    /// assert!(legs.is_empty());
    /// ```
    pub fn clear(&mut self) {
        self.retain(|_, _| false);
    }

    /// Builds a static function with the same keys and values.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.freeze()?.get("spider"), 8);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn freeze(&self) -> Result<Function<K::Class>, Error>
    where
        K: Key,
        V: Value,
    {
        self.freeze_with(Options::new())
    }

    /// As [`freeze`](Self::freeze), with options.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!(legs.freeze_with(retrieval::Options::new().check_bits(16))?.get_checked("eel"), None);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn freeze_with(&self, options: Options) -> Result<Function<K::Class>, Error>
    where
        K: Key,
        V: Value,
    {
        Function::build_with(options, self)
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> CuckooMap<K, V, S> {
    /// Sets the value of a key, and returns the one that it had.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!([legs.insert("eel", 0), legs.insert("ant", 5)], [None, Some(6)]);
    /// ```
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let hash = self.hasher.hash_one(&key);
        if let Some((place, _)) = self.table.find(hash, |entry| entry.0 == key) {
            return self.table.get_mut(place).map(|entry| std::mem::replace(&mut entry.1, value));
        }
        self.reserve(1);
        self.table.add(hash, (key, value), |entry| self.hasher.hash_one(&entry.0));
        None
    }

    /// The value of a key.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!([legs.get("ant"), legs.get("eel")], [Some(&6), None]);
    /// ```
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.find(key).map(|(_, entry)| &entry.1)
    }

    /// The value of a key, to change.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// *legs.get_mut("spider").unwrap() -= 1;
    /// assert_eq!(legs["spider"], 7);
    /// ```
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        self.table.get_mut(self.find(key)?.0).map(|entry| &mut entry.1)
    }

    /// Whether it has the key.
    ///
    /// ```
    /// let legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert!(legs.contains_key("ant") && !legs.contains_key("eel"));
    /// ```
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_some()
    }

    /// Removes a key, and returns its value.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// assert_eq!([legs.remove("ant"), legs.remove("ant")], [Some(6), None]);
    /// ```
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.table.remove(self.find(key)?.0).map(|entry| entry.1)
    }

    /// Makes room for `additional` more entries.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.reserve(1000);
    /// assert!(legs.capacity() >= 1002);
    /// ```
    ///
    /// # Panics
    /// If that many would not fit in the address space.
    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        let needed = self.len().checked_add(additional).expect("capacity overflow");
        if needed > self.capacity() {
            self.rebuild(needed.max(self.capacity() + self.capacity() / 4));
        }
    }

    /// Gives back the memory that the entries do not need.
    ///
    /// ```
    /// let mut legs = retrieval::CuckooMap::from([("ant", 6), ("spider", 8)]);
    /// legs.reserve(1000);
    /// legs.shrink_to_fit();
    /// assert!(legs.capacity() < 1000);
    /// ```
    pub fn shrink_to_fit(&mut self) {
        let shape = self.table.shape;
        if shape.capacity(shape.buckets(self.len())) < self.capacity() {
            self.rebuild(self.len());
        }
    }

    #[inline(always)]
    fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<(Place, &(K, V))>
    where
        K: Borrow<Q>,
    {
        self.table.find(self.hasher.hash_one(key), |entry| entry.0.borrow() == key)
    }

    #[cold]
    fn rebuild(&mut self, capacity: usize) {
        let (new, hash) = (Table::new(self.table.shape, capacity), |entry: &(K, V)| {
            self.hasher.hash_one(&entry.0)
        });
        let old = std::mem::replace(&mut self.table, new);
        Drain::new(old.buckets, old.stash)
            .for_each(|entry| self.table.add(hash(&entry), entry, hash));
    }
}
