use fusefn_query::{Key, KeyClass, kind};

use crate::arrange::arrange;
use crate::error::Error;
use crate::image::held::Owned;
use crate::image::structure::Structure;

/// A minimal perfect hash function: the n keys of a fixed set to `0..n`, one to one.
///
/// **A key outside the set gets an arbitrary number** from [`get`](Structure::get), but still one
/// below n, so it is safe as an index. The empty set has no such number: there `get` gives 0 and
/// [`get_checked`](Structure::get_checked) gives `None`.
///
/// ```
/// use retrieval::Mphf;
///
/// let words = ["fuse", "peel", "bump"];
/// let mphf = Mphf::build(words)?;
/// let mut slots = vec![""; mphf.len()];
/// words.iter().for_each(|word| slots[mphf.get(word)] = word);
/// assert_eq!(slots[mphf.get("peel")], "peel");
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Repeats count once, unless they are [refused](crate::OnConflict::RefuseRepeats).
/// [`Structure`] has the methods for building, for queries and for files.
pub type Mphf<K, S = Owned> = Structure<kind::Mphf, K, S>;

impl<K: KeyClass + ?Sized, S> Mphf<K, S> {
    /// Puts values in the order of their keys' numbers. The first value is that of the first key, and so on.
    ///
    /// Fails unless there is one value for each number. So it also finds a key that is repeated or missing.
    ///
    /// ```
    /// let (fruits, colours) = (["apple", "pear", "plum"], vec!["red", "green", "blue"]);
    /// let mphf = retrieval::Mphf::build(fruits)?;
    /// let colours = mphf.arrange(fruits, colours)?;
    /// assert_eq!(colours[mphf.get("pear")], "green");
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn arrange<V>(
        &self,
        keys: impl IntoIterator<Item = impl Key<Class = K>>,
        mut values: Vec<V>,
    ) -> Result<Vec<V>, Error> {
        let mut numbers = Vec::from_iter(self.get_iter(keys));
        if [numbers.len(), values.len()] != [self.len(); 2] {
            let (keys, values, all) = (numbers.len(), values.len(), self.len());
            let problem = format!(
                "there are {keys} keys and {values} values, but {all} distinct keys were numbered"
            );
            return Err(Error::options(problem));
        }
        let clash = |number| {
            Error::options(format!(
                "two keys have the number {number}: one is a repeat, or outside the set"
            ))
        };
        arrange(&mut values, &mut numbers).map(|()| values).map_err(clash)
    }
}
