use bitvec::vec::BitVec;

use super::facts::{Facts, Task, ValueSource, two_values};
use super::list::{Described, KeysOnly, kind};
use crate::image::held::Owned;
use crate::image::structure::Structure;
use crate::keys::key::{Key, KeyClass};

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

impl Described for kind::Filter {
    const FACTS: Facts = Facts {
        name: "filter",
        with_article: "a filter",
        command: ("filter", "Whether a key is in the set"),
        values: ValueSource::Nothing,
        task: Task::Membership,
        conflict: two_values,
    };
}

impl KeysOnly for kind::Filter {}

impl<K: KeyClass + ?Sized, S> Filter<K, S> {
    /// True for every key of the set, and for one in 2^bits of the others.
    #[inline(always)]
    pub fn contains(&self, key: impl Key<Class = K>) -> bool {
        let views = self.views();
        views.query.contains(views.signer, &key)
    }

    /// As [`contains`](Self::contains) for each key. It is vectorised and prefetched, and so
    /// several times faster on a large file.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_many(&self, keys: &[impl Key<Class = K>], answers: &mut [bool]) {
        self.views().many(true, keys, answers, |_, admitted| admitted);
    }

    /// As [`get_many`](Self::get_many), with the answers packed into a bit each.
    ///
    /// ```
    /// let seen = retrieval::Filter::build(["apple", "pear"])?;
    /// assert!(seen.get_bits(&["pear", "apple"]).all());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn get_bits(&self, keys: &[impl Key<Class = K>]) -> BitVec {
        self.views().bits(true, keys, |_, admitted| admitted)
    }
}
