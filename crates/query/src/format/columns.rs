//! A map's value of several columns. They are joined by tabs, and an empty one is null.
//!
//! If a column has a tab, or is empty without being null, one more part follows: the length of each column in decimal,
//! joined by commas, and with nothing for a null.

/// The columns of one value of a [`Map`](crate::Map). A null is `None`.
///
/// ```
/// # let options = retrieval::Options::new().columns(["capital", "port"]);
/// # let file = retrieval::Map::build_with(options, [("Austria", "Wien\t")])?;
/// # let bytes = file.as_bytes();
/// let countries = fusefn_query::Map::<str>::from_slice(bytes)?;
/// let mut columns: fusefn_query::Columns<'_> = countries.get_columns("Austria").unwrap();
/// assert_eq!([columns.next(), columns.next()], [Some(Some(&b"Wien"[..])), Some(None)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Columns<'a> {
    /// The columns that are left, and their number.
    rest: &'a [u8],
    count: usize,
    ends: Ends<'a>,
}

/// What tells where a column ends.
#[derive(Clone, Debug)]
enum Ends<'a> {
    Tabs,
    Lengths(&'a [u8]),
    /// There is just one.
    Whole,
}

#[doc(hidden)]
impl<'a> Columns<'a> {
    /// The columns of a value in a map that names `count` of them. If it names none, the whole value is one.
    #[inline]
    pub fn new(value: &'a [u8], count: usize) -> Self {
        let is_tab = |byte: &u8| *byte == b'\t';
        let has_lengths = count > 0 && value.iter().filter(|byte| is_tab(byte)).count() >= count;
        match value.iter().rposition(is_tab).filter(|_| has_lengths) {
            Some(last) => {
                Self { rest: &value[..=last], count, ends: Ends::Lengths(&value[last + 1..]) }
            }
            None if count == 0 => Self { rest: value, count: 1, ends: Ends::Whole },
            None => Self { rest: value, count, ends: Ends::Tabs },
        }
    }
}

/// What comes before the first `mark` in some bytes. They are left with what follows it.
#[inline]
fn take_until<'a>(bytes: &mut &'a [u8], mark: u8) -> &'a [u8] {
    let length = bytes.iter().position(|&byte| byte == mark).unwrap_or(bytes.len());
    take(bytes, length)
}

/// The first `length` of some bytes. They are left with what follows those and one more.
#[inline]
fn take<'a>(bytes: &mut &'a [u8], length: usize) -> &'a [u8] {
    let (first, rest) = bytes.split_at(length.min(bytes.len()));
    *bytes = rest.get(1..).unwrap_or(&[]);
    first
}

impl<'a> Iterator for Columns<'a> {
    type Item = Option<&'a [u8]>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.count = self.count.checked_sub(1)?;
        Some(match &mut self.ends {
            Ends::Whole => Some(self.rest),
            Ends::Tabs => Some(take_until(&mut self.rest, b'\t')).filter(|text| !text.is_empty()),
            Ends::Lengths(lengths) => {
                let digits = str::from_utf8(take_until(lengths, b',')).unwrap_or_default();
                let length = digits.parse().ok();
                let text = take(&mut self.rest, length.unwrap_or(0));
                length.map(|_| text)
            }
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count, Some(self.count))
    }
}

impl ExactSizeIterator for Columns<'_> {}
