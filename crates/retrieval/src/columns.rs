//! Writing a map's value of several columns. The query crate reads it.

use std::io::Write;

use fusefn_query::Columns;

/// One value for a [`Map`](crate::Map) with [several columns](crate::Options::columns). A null is `None`.
///
/// Columns that are not empty and have no tabs are simply joined by tabs.
///
/// ```
/// use retrieval::{Map, Options, join_columns};
///
/// let options = Options::new().columns(["capital", "port"]);
/// let countries = Map::build_with(options, [("Austria", join_columns([Some("Wien"), None]))])?;
/// assert!(countries.get_columns("Austria").unwrap().eq([Some(&b"Wien"[..]), None]));
/// # Ok::<(), retrieval::Error>(())
/// ```
pub fn join_columns(columns: impl IntoIterator<Item = Option<impl AsRef<[u8]>>>) -> Vec<u8> {
    let (columns, mut value) = (Vec::from_iter(columns), Vec::new());
    write_columns(columns.iter().map(|column| column.as_ref().map(AsRef::as_ref)), &mut value);
    value
}

/// As [`join_columns`], appending to `value`.
#[doc(hidden)]
pub fn write_columns<'a>(
    columns: impl Iterator<Item = Option<&'a [u8]>> + Clone,
    value: &mut Vec<u8>,
) {
    for column in columns.clone() {
        value.extend_from_slice(column.unwrap_or_default());
        value.push(b'\t');
    }
    if columns.clone().flatten().any(|text| text.is_empty() || text.contains(&b'\t')) {
        for column in columns {
            column.inspect(|text| _ = write!(value, "{}", text.len()));
            value.push(b',');
        }
    }
    value.pop();
}

/// Whether a value is what [`join_columns`] gives for `count` columns.
pub(crate) fn has_columns(value: &[u8], count: usize) -> bool {
    value.iter().filter(|&&byte| byte == b'\t').count() + 1 == count
        || join_columns(Columns::new(value, count)) == value
}
