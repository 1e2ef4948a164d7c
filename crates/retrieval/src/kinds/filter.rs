use bitvec::vec::BitVec;
use fusefn_query::{Key, KeyClass, kind};

use crate::batch::in_batches;
use crate::image::held::Owned;
use crate::image::structure::Structure;

/// A filter: says yes to every key of a fixed set, and to one in 2^bits of all other keys.
///
/// ```
/// use retrieval::{Filter, Options};
///
/// let leaked = Filter::build_with(Options::new().false_positive_rate(1e-6), ["hunter2", "123456"])?;
/// assert!(leaked.contains("hunter2"));
/// assert!(!leaked.contains("correct horse"));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Repeats count once, and an empty filter says no to everything. [`Structure`] has the methods for
/// building and for files.
pub type Filter<K, S = Owned> = Structure<kind::Filter, K, S>;

impl<K: KeyClass + ?Sized, S> Filter<K, S> {
    /// True for every key of the set, and for one in 2^bits of the others.
    ///
    /// ```
    /// let primes = retrieval::Filter::build([2, 3, 5, 7])?;
    /// assert!(primes.contains(5));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    #[inline(always)]
    pub fn contains(&self, key: impl Key<Class = K>) -> bool {
        self.opened().contains(&key)
    }

    /// As [`contains`](Self::contains) for each key. It is vectorised and prefetched, and so
    /// several times faster on a large file.
    ///
    /// ```
    /// let primes = retrieval::Filter::build([2, 3, 5, 7])?;
    /// let mut answers = [false; 2];
    /// primes.get_many(&[3, 7], &mut answers);
    /// assert_eq!(answers, [true; 2]);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many(&self, keys: &[impl Key<Class = K>], answers: &mut [bool]) {
        self.batch(true).many(keys, answers, |_, admitted| admitted);
    }

    /// As [`get_many`](Self::get_many), for keys from an iterator. It takes them a few hundred at a time.
    ///
    /// ```
    /// let primes = retrieval::Filter::build([2, 3, 5, 7])?;
    /// assert!(primes.get_iter(2..=3).all(|passes| passes));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_iter(
        &self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
    ) -> impl Iterator<Item = bool> {
        in_batches(keys, |keys, answers| self.get_many(keys, answers))
    }

    /// As [`get_many`](Self::get_many), with the answers packed into a bit each.
    ///
    /// ```
    /// let seen = retrieval::Filter::build(["apple", "pear"])?;
    /// assert!(seen.get_bits(&["pear", "apple"]).all());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_bits(&self, keys: &[impl Key<Class = K>]) -> BitVec {
        self.batch(true).bits(keys, |_, admitted| admitted)
    }
}
