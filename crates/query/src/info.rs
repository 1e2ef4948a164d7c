use crate::format::layout::Layout;
use crate::keys::key_type::KeyType;
use crate::kinds::{Kind, Task};

/// What a file says of itself.
///
/// ```
/// # let file = retrieval::Filter::build(0..100_000)?;
/// # let bytes = file.as_bytes();
/// let info = fusefn_query::View::from_slice(bytes)?.info();
/// assert_eq!((info.keys, info.bits), (100_000, 8));
/// assert!(info.bits_per_key() < Some(9.0) && info.overhead() < Some(0.125));
/// assert_eq!((info.entropy(), info.over_entropy()), (None, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// The kind of structure.
    pub kind: Kind,
    /// The type of its keys.
    pub key_type: KeyType,
    /// The number of bases in a key, if the keys are [k-mers](KeyType::Kmer).
    pub kmer: Option<u32>,
    /// The number of distinct keys.
    pub keys: u64,
    /// The size of the file.
    pub bytes: u64,
    /// The width of a value, of a filter's fingerprint, or of a map's pointer to an entry. A perfect hash has
    /// cells of two bits if it was peeled. With seeds it has no cells, and this is zero.
    pub bits: u32,
    /// The width of the check that tells outside keys apart. Zero for none, and for a filter.
    pub check_bits: u32,
    /// The number of possible answers of a perfect hash or an index, or the number of labels.
    pub range: Option<u64>,
    /// How the answers are stored.
    pub layout: Layout,
    /// The number of layers. A few keys in a hundred go past the first.
    pub layers: u32,
    /// The seed under which keys are signed.
    pub seed: u64,
    /// The version of the file format.
    pub format_version: u32,
    /// Stands for all of the file's bytes: it tells one build from another.
    pub checksum: u64,
    /// A fingerprint of the keys. It is equal for two files with the same keys and seed, whatever their kinds, values
    /// and profiles. `None` in a file from release 0.2 or before.
    pub key_set: Option<u64>,
    pub(crate) entropy: Option<f64>,
}

impl Info {
    /// The size of the whole file in bits, divided by the number of keys. `None` without keys.
    ///
    /// ```
    /// # let file = retrieval::Filter::build(0..10_000)?;
    /// # let bytes = file.as_bytes();
    /// let info = fusefn_query::View::from_slice(bytes)?.info();
    /// assert_eq!(info.bits_per_key(), Some(8.0 * bytes.len() as f64 / 10_000.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn bits_per_key(&self) -> Option<f64> {
        (self.keys > 0).then(|| 8.0 * self.bytes as f64 / self.keys as f64)
    }

    /// How much larger the file is than its values and check bits alone: 0.07 means 7%. `None`
    /// without keys, and for the perfect hashes and the map. A [coded](Layout::Coded) file is
    /// smaller than its values, so there this is negative.
    ///
    /// ```
    /// # let file = retrieval::Filter::build(0..10_000)?;
    /// # let bytes = file.as_bytes();
    /// let info = fusefn_query::View::from_slice(bytes)?.info();
    /// assert!(info.overhead().is_some_and(|share| share < 0.2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn overhead(&self) -> Option<f64> {
        let payload = match self.kind.facts().task {
            Task::Membership | Task::Retrieval => f64::from(self.bits + self.check_bits),
            Task::PerfectHash { .. } => return None,
        };
        self.bits_per_key().map(|bits| bits / payload - 1.0)
    }

    /// The entropy of the values, in bits a key: the least that they can be stored in. Only a function or
    /// labels of the compact profile has counted its values. Beyond two million
    /// keys that is done on a sample, and it is `None` if the values are too many for the sample to tell.
    ///
    /// ```
    /// # let file = retrieval::Function::build_with(retrieval::Options::new().profile(retrieval::Profile::Compact), (0..4096).map(|key| (key, key % 4)))?;
    /// # let bytes = file.as_bytes();
    /// let info = fusefn_query::View::from_slice(bytes)?.info();
    /// // Its four values are equally common.
    /// assert_eq!(info.entropy().map(f64::round), Some(2.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn entropy(&self) -> Option<f64> {
        self.entropy
    }

    /// The size of the file over the [`entropy`](Self::entropy) and the check bits: 1.05 means 5% more.
    /// `None` if the entropy is unknown, or both are zero.
    ///
    /// ```
    /// # let file = retrieval::Function::build_with(retrieval::Options::new().profile(retrieval::Profile::Compact), (0..4096).map(|key| (key, key % 4)))?;
    /// # let bytes = file.as_bytes();
    /// let info = fusefn_query::View::from_slice(bytes)?.info();
    /// assert!(info.over_entropy().is_some_and(|ratio| ratio > 1.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn over_entropy(&self) -> Option<f64> {
        let least = self.entropy()? + f64::from(self.check_bits);
        self.bits_per_key().filter(|_| least > 0.0).map(|bits| bits / least)
    }
}
