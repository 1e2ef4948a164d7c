use fusefn_query::kind;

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
/// Repeats count once. [`Structure`] has the methods for building, for queries and for files.
pub type Mphf<K, S = Owned> = Structure<kind::Mphf, K, S>;
