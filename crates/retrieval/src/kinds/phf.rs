use fusefn_query::{KeyClass, kind};

use crate::image::held::Owned;
use crate::image::structure::Structure;

/// A perfect hash function: the n keys of a fixed set to distinct numbers in `0..m`. It is smaller than
/// an [`Mphf`](crate::Mphf), and a little quicker to query.
///
/// m is [`range`](Phf::range). It is about 1.05 n, and with the default profile at most 1.12 n from
/// 3,000 keys up.
/// **A key outside the set gets an arbitrary number** from [`get`](Structure::get), but still one
/// below m.
///
/// ```
/// use retrieval::Phf;
///
/// let phf = Phf::build(0..100_000)?;
/// assert!(phf.range() <= 112_000);
/// assert!(phf.get(7) < phf.range() && phf.get(7) != phf.get(8));
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// Repeats count once. [`Structure`] has the methods for building, for queries and for files.
pub type Phf<K, S = Owned> = Structure<kind::Phf, K, S>;

impl<K: KeyClass + ?Sized, S> Phf<K, S> {
    /// The number m that every answer is below.
    ///
    /// ```
    /// let numbers = retrieval::Phf::build(0..1000)?;
    /// let mut counts = vec![0; numbers.range()];
    /// counts[numbers.get(7)] += 1;
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn range(&self) -> usize {
        self.opened().largest as usize + 1
    }
}
