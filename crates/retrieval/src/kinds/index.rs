use fusefn_query::kind;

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
