//! A name for the [`Structure`] of each kind, and the methods that only one kind has.

use crate::entries::Entries;
use crate::format::columns::Columns;
use crate::keys::class::KeyClass;
use crate::keys::key::Key;
use crate::kinds::markers;
use crate::structure::Structure;

/// A static function: each key of a fixed set to a value of 1 to 64 bits. **Any other key gets an arbitrary value.**
///
/// ```
/// # let file = retrieval::Function::build([("apple", 3), ("pear", 5)])?;
/// # let bytes = file.as_bytes();
/// let prices = fusefn_query::Function::<str>::from_slice(bytes)?;
/// assert_eq!(prices.get("pear"), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Function<'a, K> = Structure<'a, markers::Function, K>;

/// A [`Function`] whose values are `i64`.
///
/// ```
/// # let file = retrieval::IntFunction::build([("Dead Sea", -430)])?;
/// # let bytes = file.as_bytes();
/// let heights = fusefn_query::IntFunction::<str>::from_slice(bytes)?;
/// assert_eq!(heights.get("Dead Sea"), -430);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type IntFunction<'a, K> = Structure<'a, markers::IntFunction, K>;

/// A [`Function`] whose values are `f32`.
///
/// ```
/// # let file = retrieval::Float32Function::build([("fuse", -2.5)])?;
/// # let bytes = file.as_bytes();
/// let weights = fusefn_query::Float32Function::<str>::from_slice(bytes)?;
/// assert_eq!(weights.get("fuse"), -2.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Float32Function<'a, K> = Structure<'a, markers::Float32Function, K>;

/// A [`Function`] whose values are `f64`.
///
/// ```
/// # let file = retrieval::Float64Function::build([(7, 0.1)])?;
/// # let bytes = file.as_bytes();
/// let shares = fusefn_query::Float64Function::<u64>::from_slice(bytes)?;
/// assert_eq!(shares.get(7), 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Float64Function<'a, K> = Structure<'a, markers::Float64Function, K>;

/// A [`Function`] whose values are text.
///
/// ```
/// # let file = retrieval::Labels::build([("Lyon", "France"), ("Graz", "Austria")])?;
/// # let bytes = file.as_bytes();
/// let countries = fusefn_query::Labels::<str>::from_slice(bytes)?;
/// assert_eq!(countries.get("Lyon"), "France");
/// assert!(countries.labels().eq(["Austria", "France"]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Labels<'a, K> = Structure<'a, markers::Labels, K>;

/// An index: each key of a fixed set to its row in the input, from 0. **Any other key gets an arbitrary row.**
///
/// ```
/// # let file = retrieval::Index::build(["fuse", "peel", "bump"])?;
/// # let bytes = file.as_bytes();
/// let rows = fusefn_query::Index::<str>::from_slice(bytes)?;
/// assert_eq!(rows.get("bump"), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Index<'a, K> = Structure<'a, markers::Index, K>;

/// A filter: says yes to every key of a fixed set, and to one in 2^bits of all other keys.
///
/// ```
/// # let file = retrieval::Filter::build(["hunter2", "123456"])?;
/// # let bytes = file.as_bytes();
/// let leaked = fusefn_query::Filter::<str>::from_slice(bytes)?;
/// assert!(leaked.contains("hunter2"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Filter<'a, K> = Structure<'a, markers::Filter, K>;

/// A minimal perfect hash: the n keys of a fixed set to `0..n`, one to one. **Any other key also gets a number below n.**
///
/// ```
/// # let file = retrieval::Mphf::build(["left", "right"])?;
/// # let bytes = file.as_bytes();
/// let sides = fusefn_query::Mphf::<str>::from_slice(bytes)?;
/// assert_eq!(sides.get("left") + sides.get("right"), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Mphf<'a, K> = Structure<'a, markers::Mphf, K>;

/// A perfect hash: as an [`Mphf`], but its numbers have gaps, and lie below its [`range`](Phf::range).
///
/// ```
/// # let file = retrieval::Phf::build(0..1000)?;
/// # let bytes = file.as_bytes();
/// let numbers = fusefn_query::Phf::<u64>::from_slice(bytes)?;
/// assert!(numbers.get(7) < numbers.range());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Phf<'a, K> = Structure<'a, markers::Phf, K>;

/// An exact map, which stores its keys and their values. A key outside the set is always absent.
///
/// ```
/// # let file = retrieval::Map::build([("France", "Paris"), ("Austria", "Wien")])?;
/// # let bytes = file.as_bytes();
/// let capitals = fusefn_query::Map::<str>::from_slice(bytes)?;
/// assert_eq!(capitals.get("Austria"), Some(&b"Wien"[..]));
/// assert!(!capitals.contains_key("Atlantis"));
/// assert_eq!(capitals.iter().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type Map<'a, K> = Structure<'a, markers::Map, K>;

impl<'a, K: KeyClass + ?Sized> Labels<'a, K> {
    /// The distinct labels, in byte order.
    ///
    /// ```
    /// # let file = retrieval::Labels::build([("Lyon", "France"), ("Nice", "France")])?;
    /// # let bytes = file.as_bytes();
    /// let countries = fusefn_query::Labels::<str>::from_slice(bytes)?;
    /// assert!(countries.labels().eq(["France"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a, K> {
        self.0.labels().iter()
    }
}

impl<K: KeyClass + ?Sized> Filter<'_, K> {
    /// True for every key of the set, and for one in 2^bits of the others.
    ///
    /// ```
    /// # let file = retrieval::Filter::build([2, 3, 5])?;
    /// # let bytes = file.as_bytes();
    /// assert!(fusefn_query::Filter::<u64>::from_slice(bytes)?.contains(3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn contains(&self, key: impl Key<Class = K>) -> bool {
        self.0.contains(&key)
    }
}

impl<K: KeyClass + ?Sized> Phf<'_, K> {
    /// The number that every answer is below.
    ///
    /// ```
    /// # let file = retrieval::Phf::build(0..1000)?;
    /// # let bytes = file.as_bytes();
    /// let numbers = fusefn_query::Phf::<u64>::from_slice(bytes)?;
    /// let mut counts = vec![0; numbers.range()];
    /// counts[numbers.get(7)] += 1;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn range(&self) -> usize {
        self.0.largest as usize + 1
    }
}

impl<'a, K: KeyClass + ?Sized> Map<'a, K> {
    /// The value of a key.
    ///
    /// ```
    /// # let file = retrieval::Map::build([("France", "Paris")])?;
    /// # let bytes = file.as_bytes();
    /// let capitals = fusefn_query::Map::<str>::from_slice(bytes)?;
    /// assert_eq!([capitals.get("France"), capitals.get("Oz")], [Some(&b"Paris"[..]), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, key: impl Key<Class = K>) -> Option<&'a [u8]> {
        self.0.find(&key).map(|record| record.value)
    }

    /// The names of the columns of its values. There are none unless it was built with several.
    ///
    /// ```
    /// # let options = retrieval::Options::new().columns(["capital", "code"]);
    /// # let file = retrieval::Map::build_with(options, [("France", "Paris\tFR")])?;
    /// # let bytes = file.as_bytes();
    /// let countries = fusefn_query::Map::<str>::from_slice(bytes)?;
    /// assert!(countries.column_names().eq(["capital", "code"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn column_names(&self) -> impl Iterator<Item = &'a str> + use<'a, K> {
        self.trailer().column_names()
    }

    /// The value of a key, column by column. Without [names](Self::column_names), the whole value is one column.
    ///
    /// ```
    /// # let options = retrieval::Options::new().columns(["capital", "code"]);
    /// # let file = retrieval::Map::build_with(options, [("France", "Paris\tFR")])?;
    /// # let bytes = file.as_bytes();
    /// let countries = fusefn_query::Map::<str>::from_slice(bytes)?;
    /// assert!(countries.get_columns("France").unwrap().flatten().eq([&b"Paris"[..], b"FR"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get_columns(&self, key: impl Key<Class = K>) -> Option<Columns<'a>> {
        Some(Columns::new(self.get(key)?, self.column_names().count()))
    }

    /// Whether it has a key.
    ///
    /// ```
    /// # let file = retrieval::Map::build([("France", "Paris")])?;
    /// # let bytes = file.as_bytes();
    /// let capitals = fusefn_query::Map::<str>::from_slice(bytes)?;
    /// assert!(capitals.contains_key("France") && !capitals.contains_key("Oz"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn contains_key(&self, key: impl Key<Class = K>) -> bool {
        self.get(key).is_some()
    }

    /// The keys and their values, in the order of the input. A key is a `u64` if its class is, and
    /// otherwise a `&[u8]`.
    ///
    /// ```
    /// # let file = retrieval::Map::build([("France", "Paris")])?;
    /// # let bytes = file.as_bytes();
    /// let capitals = fusefn_query::Map::<str>::from_slice(bytes)?;
    /// assert!(capitals.iter().eq([(&b"France"[..], &b"Paris"[..])]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn iter(&self) -> Entries<'a, K> {
        Entries::new(self.0.records())
    }
}

impl<'a, K: KeyClass + ?Sized> IntoIterator for &Map<'a, K> {
    type Item = (K::Stored<'a>, &'a [u8]);
    type IntoIter = Entries<'a, K>;

    fn into_iter(self) -> Entries<'a, K> {
        self.iter()
    }
}
