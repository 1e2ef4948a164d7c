use super::facts::{Facts, Task, ValueSource, two_values};
use super::list::{Described, KeysOnly, Lookup, kind};
use crate::format::legend::Legend;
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

impl Described for kind::Mphf {
    const FACTS: Facts = Facts {
        name: "mphf",
        with_article: "a minimal perfect hash (mphf)",
        command: ("mphf", "A key's own number in 0..n"),
        values: ValueSource::Nothing,
        task: Task::PerfectHash { minimal: true },
        conflict: two_values,
    };
}

impl KeysOnly for kind::Mphf {}

impl Lookup for kind::Mphf {
    type Answer<'a> = usize;

    #[inline(always)]
    fn answer<'a>(_: &Legend<'a>, number: u64) -> Self::Answer<'a> {
        number as usize
    }
}
