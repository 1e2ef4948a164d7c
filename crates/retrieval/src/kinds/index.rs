use super::facts::{Facts, Task, ValueSource};
use super::list::{Described, KeysOnly, Lookup, kind};
use crate::format::legend::Legend;
use crate::image::held::Owned;
use crate::image::structure::Structure;

/// An index: each key of a fixed set to its row in the input, counting from 0.
///
/// **A key outside the set gets an arbitrary row** from [`get`](Structure::get), or 0 if there are
/// none.
///
/// ```
/// use retrieval::Index;
///
/// let index = Index::build(["fuse", "peel", "bump"])?;
/// assert_eq!(index.get("bump"), 2);
/// assert!(Index::build(["fuse", "peel", "fuse"]).is_err());
/// # Ok::<(), retrieval::Error>(())
/// ```
///
/// A repeated key is a [`Conflict`](crate::Conflict). [`Structure`] has the methods for building,
/// for queries and for files.
pub type Index<K, S = Owned> = Structure<kind::Index, K, S>;

impl Described for kind::Index {
    const FACTS: Facts = Facts {
        name: "index",
        with_article: "an index",
        command: ("index", "A key's row in the input, from 0"),
        values: ValueSource::Rows,
        task: Task::Retrieval,
        conflict: |first, second| format!("is in two rows, {first} and {second} (counting from 0)"),
    };
}

impl KeysOnly for kind::Index {}

impl Lookup for kind::Index {
    type Answer<'a> = usize;

    #[inline(always)]
    fn answer<'a>(_: &Legend<'a>, number: u64) -> Self::Answer<'a> {
        number as usize
    }
}
