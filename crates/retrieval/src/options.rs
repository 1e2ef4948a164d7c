//! The options of a build. `build/settings.rs` checks that they suit the kind and each other.

use std::path::PathBuf;
use std::str::FromStr;

use fusefn_query::Layout;

use crate::quote::quote;

/// A trade between the size of the file and the time of a query.
///
/// An [`Mphf`](crate::Mphf) takes 2.4, 1.9 or 1.8 bits a key. The variants say what the other kinds do, apart
/// from a [`Phf`](crate::Phf), and a [`Map`](crate::Map), which has an `Mphf` within it.
///
/// ```
/// use retrieval::{Mphf, Options};
///
/// let numbers = Mphf::build_with(Options::new().profile(retrieval::Profile::Fast), 0..1000)?;
/// # Ok::<(), retrieval::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// Three cells a key: the quickest single query, and about 11% overhead on a large set.
    Fast,
    /// Four cells a key. A large file of narrow cells keeps them in two cache lines, for about 7%
    /// overhead. Other files have about 4%.
    #[default]
    Balanced,
    /// The smallest file, with about 0.3% overhead. Skewed values are coded, and take little more than
    /// their entropy.
    Compact,
}

#[doc(hidden)]
impl Profile {
    /// Each with its name in the program and the bindings.
    pub const NAMED: [(&str, Self); 3] =
        [("fast", Self::Fast), ("balanced", Self::Balanced), ("compact", Self::Compact)];
}

/// What to do about a key that comes again with another value. A repeat with the same value, or with none, counts once
/// unless repeats are refused.
///
/// ```
/// use retrieval::{Mphf, OnConflict, Options};
///
/// let options = Options::new().on_conflict(OnConflict::RefuseRepeats);
/// assert!(Mphf::build_with(options, ["to", "be", "to"]).is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OnConflict {
    /// Fail with a [`Conflict`](crate::Conflict).
    #[default]
    Error,
    /// Keep the value that came first.
    First,
    /// Keep the value that came last.
    Last,
    /// Fail with a `Conflict` for any key that comes again, whatever its value. The structure then has as many keys
    /// as it was given.
    RefuseRepeats,
}

#[doc(hidden)]
impl OnConflict {
    /// Each with its name in the program and the bindings.
    pub const NAMED: [(&str, Self); 4] = [
        ("error", Self::Error),
        ("first", Self::First),
        ("last", Self::Last),
        ("refuse-repeats", Self::RefuseRepeats),
    ];

    /// Whether one of two values is kept, and the other dropped.
    pub fn keeps_one(self) -> bool {
        matches!(self, Self::First | Self::Last)
    }
}

/// How to build a structure. They are checked when a [`Builder`](crate::Builder) is made.
///
/// The same keys, values and options give the same bytes, whatever the order of the input, the
/// number of threads, or the memory allowed. Only a [`Map`](crate::Map) keeps the order.
///
/// ```
/// use retrieval::{Function, Options, Profile};
///
/// let options = Options::new().profile(Profile::Compact).check_bits(16);
/// let squares = Function::build_with(options, (0..1000u64).map(|n| (n, n * n)))?;
/// assert_eq!(squares.get_checked(12), Some(144));
/// assert_eq!(squares.get_checked(5000), None);
/// # Ok::<(), retrieval::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Options {
    pub(crate) bits: Option<u32>,
    pub(crate) false_positive_rate: Option<f64>,
    pub(crate) check_bits: u32,
    pub(crate) profile: Profile,
    pub(crate) arity: Option<u32>,
    pub(crate) layout: Option<Layout>,
    pub(crate) kmer: Option<u32>,
    pub(crate) seed: u64,
    pub(crate) on_conflict: OnConflict,
    pub(crate) min_keys: u64,
    /// `None` stands for the current rayon pool, and zero for a thread on each core.
    pub(crate) meta: Vec<(String, String)>,
    pub(crate) columns: Vec<String>,
    pub(crate) threads: Option<usize>,
    pub(crate) memory: Option<u64>,
    pub(crate) temp_dir: Option<PathBuf>,
}

/// The least memory that a build can be held to.
pub(crate) const LEAST_MEMORY: u64 = 256 << 20;

/// The most threads that a build can be told to start.
pub const MOST_THREADS: usize = 1024;

impl Options {
    /// The defaults.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert_eq!(Filter::build_with(Options::new(), ["a"])?.as_bytes(), Filter::build(["a"])?.as_bytes());
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// The width of a value, from 1 to 64. By default it is that of the largest value or, if they
    /// are signed, of their range.
    ///
    /// For a filter, the width of a fingerprint, from 1 to 32 and by default 8: one outside key in
    /// 2^`bits` passes. Floats, maps and the perfect hashes have no width to set.
    ///
    /// ```
    /// use retrieval::{Function, Options};
    ///
    /// assert!(Function::build_with(Options::new().bits(2), [("pear", 5)]).is_err());
    /// ```
    pub fn bits(self, bits: u32) -> Self {
        Self { bits: Some(bits), ..self }
    }

    /// For a filter, in place of [`bits`](Self::bits): the fewest bits that let no more than this
    /// share of outside keys pass.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert_eq!(Filter::build_with(Options::new().false_positive_rate(0.001), ["a"])?.info().bits, 10);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn false_positive_rate(self, rate: f64) -> Self {
        Self { false_positive_rate: Some(rate), ..self }
    }

    /// Spends about this many more bits a key, up to 32, so that
    /// [`get_checked`](crate::Structure::get_checked) turns away all but one in 2^`bits` of the keys
    /// outside the set. None by default.
    ///
    /// ```
    /// use retrieval::{Index, Options};
    ///
    /// assert_eq!(Index::build_with(Options::new().check_bits(16), ["a"])?.get_checked("b"), None);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn check_bits(self, bits: u32) -> Self {
        Self { check_bits: bits, ..self }
    }

    /// Trades size against query time.
    ///
    /// ```
    /// use retrieval::{Filter, Options, Profile};
    ///
    /// let smallest = Filter::build_with(Options::new().profile(Profile::Compact), 0..10_000)?;
    /// assert!(smallest.info().bytes < Filter::build(0..10_000)?.info().bytes);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// The number of cells a key, from 3 to 7, in place of the profile's choice. More cells make a
    /// smaller file and a slower query. A perfect hash is then made by peeling, in place of a search
    /// for seeds: an `Mphf` takes only 3, and a `Phf` 3 or 4.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert_eq!(Filter::build_with(Options::new().arity(5), 0..1000)?.info().layout.arity(), 5);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn arity(self, arity: u32) -> Self {
        Self { arity: Some(arity), ..self }
    }

    /// Takes each key, a string, as a run of this many bases of DNA, from 1 to 64. Letter case does not matter,
    /// and a run is the same key as its reverse complement. The file remembers this for its queries.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// let seen = Filter::build_with(Options::new().kmer(4), b"GATTACA".windows(4))?;
    /// assert!(seen.contains(b"ttac") && seen.contains(b"GTAA"));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn kmer(self, length: u32) -> Self {
        Self { kmer: Some(length), ..self }
    }

    /// Forces a layout at any size, so that tests can cover each.
    #[doc(hidden)]
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Signs the keys under another seed. Every seed succeeds; each gives other false positives.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert_eq!(Filter::build_with(Options::new().seed(7), ["a"])?.info().seed, 7);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// What to do about a key that comes again with another value.
    ///
    /// ```
    /// use retrieval::{Function, OnConflict, Options};
    ///
    /// let options = Options::new().on_conflict(OnConflict::Last);
    /// assert_eq!(Function::build_with(options, [("pear", 5), ("pear", 6)])?.get("pear"), 6);
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn on_conflict(self, on_conflict: OnConflict) -> Self {
        Self { on_conflict, ..self }
    }

    /// Fails the build if there are fewer distinct keys than this, as after a download that was cut short.
    /// By default an empty set builds too.
    ///
    /// ```
    /// use retrieval::{Filter, Options};
    ///
    /// assert!(Filter::build_with(Options::new().min_keys(3), ["a", "b", "a"]).is_err());
    /// ```
    pub fn min_keys(self, min_keys: u64) -> Self {
        Self { min_keys, ..self }
    }

    /// Stores a name and a value in the file, such as the date of its input. Call it once for each name. A name is not
    /// empty and has no `=`. All names and values may take 64,000 bytes together, counting four more for each entry.
    ///
    /// ```
    /// let options = retrieval::Options::new().meta("date", "2026-12-31");
    /// let fruit = retrieval::Filter::build_with(options, ["apple", "pear"])?;
    /// assert_eq!(fruit.meta().get("date"), Some("2026-12-31"));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn meta(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.meta.push((name.into(), value.into()));
        self
    }

    /// Says that each value of a [`Map`](crate::Map) has two or more columns, with these names. Such a value is its
    /// columns joined by tabs, or what [`join_columns`](crate::join_columns) gives.
    ///
    /// ```
    /// let options = retrieval::Options::new().columns(["capital", "code"]);
    /// let countries = retrieval::Map::build_with(options, [("France", "Paris\tFR")])?;
    /// assert_eq!(countries.get_columns("France").unwrap().nth(1), Some(Some(&b"FR"[..])));
    /// # Ok::<(), retrieval::Error>(())
    /// ```
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Builds on this many threads of its own, or with 0 on one for each core, in place of the current rayon
    /// pool. They have ended whenever a call returns.
    #[doc(hidden)]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Holds the build to this many bytes, at least 256 MiB, by spilling to temporary files. The
    /// default on Linux is three quarters of what the machine, or its control group, has free, and
    /// elsewhere no limit. A 32-bit program takes at most 1 GiB.
    ///
    /// Labels may take half of it. The result is not counted, unless [`Builder::finish_to`](crate::Builder::finish_to)
    /// streams it to a file.
    ///
    /// ```
    /// let options = retrieval::Options::new().memory(512 << 20);
    /// ```
    #[cfg(feature = "fs")]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The folder for temporary files. By default it is the system's, or `/var/tmp` if that one is in memory.
    ///
    /// ```
    /// let options = retrieval::Options::new().memory(512 << 20).temp_dir("/var/tmp");
    /// ```
    #[cfg(feature = "fs")]
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Sets an option by its name and the text of its value. `None` if there is no such option.
    #[doc(hidden)]
    #[cfg(feature = "fs")]
    pub fn set(self, name: &str, value: &std::ffi::OsStr) -> Option<Result<Self, String>> {
        let text = &*value.to_string_lossy();
        Some(match name {
            "bits" => number(name, text).map(|bits| self.bits(bits)),
            "fpr" => number(name, text).map(|rate| self.false_positive_rate(rate)),
            "check_bits" => number(name, text).map(|bits| self.check_bits(bits)),
            "profile" => choose(name, text, &Profile::NAMED).map(|profile| self.profile(profile)),
            "arity" => number(name, text).map(|arity| self.arity(arity)),
            "kmer" => number(name, text).map(|length| self.kmer(length)),
            "seed" => number(name, text).map(|seed| self.seed(seed)),
            "on_conflict" => {
                choose(name, text, &OnConflict::NAMED).map(|rule| self.on_conflict(rule))
            }
            "min_keys" => number(name, text).map(|count| self.min_keys(count)),
            "threads" => number(name, text).map(|count| self.threads(count)),
            "memory" => number(name, text).map(|bytes| self.memory(bytes)),
            "temp_dir" => Ok(self.temp_dir(value)),
            _ => return None,
        })
    }
}

#[cfg_attr(not(feature = "fs"), allow(dead_code))]
fn number<T: FromStr>(option: &str, text: &str) -> Result<T, String> {
    text.parse()
        .map_err(|_| format!("{option} takes a number within its range, not {}", quote(text)))
}

/// The choice that is called `text`. `option` is for the error.
pub fn choose<T: Copy>(option: &str, text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1);
    found.ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        format!("{option} is one of {names}, not {}", quote(text))
    })
}
