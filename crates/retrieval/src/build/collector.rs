//! Takes the rows of a build of any kind and key type, and then has the file written.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use fuse_core::workers::{self, lock};

use super::map::{self, Spool};
use super::settings::Settings;
use super::solving::{Advice, Progress, Solving};
use super::writer::Output;
use crate::error::{Error, ErrorKind};
use crate::image::any::Image;
use crate::info::Info;
use crate::keys::key::Key;
use crate::keys::key_type::KeyType;
use crate::keys::kmer::Kmer;
use crate::keys::plain::Plain;
use crate::keys::signature::Signer;
use crate::kinds::facts::ValueSource;
use crate::kinds::list::Kind;
use crate::options::Options;
use crate::quote::quote;
use crate::rows::batch::Batch;
use crate::rows::budget::{Budget, ROWS_SHARE};
use crate::rows::interner::Interner;
use crate::rows::renumbering::fold;
use crate::rows::sieve::Policy;
use crate::rows::store::{FEW_ROWS, Store};
use crate::sys::bytes::Buffer;
#[cfg(feature = "fs")]
use crate::sys::destination::Destination;
use crate::value::NumberType;

/// The rows of a map that are added at a time, unless the caller makes the batches. They may be long.
const RECORDS_IN_A_BATCH: usize = 1 << 12;

/// Takes batches from any number of threads, and builds a file from them.
pub struct Collector {
    solving: Solving,
    values: ValueSource,
    store: Store,
    labels: Mutex<Interner>,
    /// Only a map has this.
    spool: Option<Box<Mutex<Spool>>>,
    /// If the values are rows, the number of those. Some may have no key.
    row_count: AtomicU64,
}

#[doc(hidden)]
impl Collector {
    pub fn new(kind: Kind, key_type: KeyType, options: Options) -> Result<Self, Error> {
        let (settings, values) = (Settings::new(kind, key_type, options)?, kind.facts().values);
        let budget = Arc::new(Budget::new(&settings.options));
        Ok(Self {
            values,
            store: Store::new(&budget, ROWS_SHARE),
            labels: Mutex::default(),
            spool: (values == ValueSource::Records).then(|| Mutex::new(Spool::new(&budget)).into()),
            row_count: AtomicU64::new(0),
            solving: Solving { settings, budget, progress: Box::new(|_, _| true), advice: None },
        })
    }

    pub fn on_progress(&mut self, progress: Progress) {
        self.solving.progress = progress;
    }

    pub fn on_advice(&mut self, advice: Advice) {
        self.solving.advice = Some(advice);
    }

    /// Says what [`finish_to`](Self::finish_to) will be given. That spares the records of a map a copy.
    #[cfg(feature = "fs")]
    pub fn will_go_to(&mut self, destination: &Destination) -> Result<(), Error> {
        self.spool.iter().try_for_each(|spool| lock(spool).move_to(destination.draft()))
    }

    pub fn signer(&self) -> Signer {
        self.solving.settings.signer()
    }

    pub fn temp_dir(&self) -> Option<&std::path::Path> {
        self.solving.budget.temp_dir()
    }

    /// Whether batches must be added in the order of the input, one at a time.
    pub fn is_ordered(&self) -> bool {
        self.spool.is_some()
    }

    /// The widest value that a function takes.
    pub fn widest_value(&self) -> u32 {
        self.solving.settings.options.bits.unwrap_or(64)
    }

    /// Fails, naming the key, if an integer value is out of range. The caller must ask before it adds the row.
    #[inline(always)]
    pub fn check(&self, key: &(impl Key + ?Sized), value: i128) -> Result<(), Error> {
        let fits = match self.values {
            ValueSource::Numbers(NumberType::Signed) => i64::try_from(value).is_ok(),
            _ => value >> self.widest_value() == 0,
        };
        if fits { Ok(()) } else { Err(self.misfit(key.plain().to_name(), value)) }
    }

    #[cold]
    fn misfit(&self, key: Vec<u8>, value: i128) -> Error {
        if self.values != ValueSource::Numbers(NumberType::Signed) {
            return ErrorKind::ValueOutOfRange { key, value, bits: self.widest_value() }.into();
        }
        let key = quote(key);
        Error::options(format!("the value {value} of key {key} is not from -2^63 to 2^63 - 1"))
    }

    /// Fails if a key should be a k-mer and is not, or is a tuple with a tab in a part.
    pub fn check_keys<Q: Key>(&self, keys: &[Q]) -> Result<(), Error> {
        let are_tuples = matches!(keys.first().map(Q::plain), Some(Plain::Joined(..)));
        if are_tuples || self.solving.settings.options.kmer.is_some() {
            keys.iter().try_for_each(|key| self.check_plain(&key.plain()))?;
        }
        Ok(())
    }

    /// The same for one key.
    #[inline(always)]
    pub(crate) fn check_plain(&self, key: &Plain<'_>) -> Result<(), Error> {
        let problem = match (key, self.solving.settings.options.kmer) {
            (Plain::Integer(_) | Plain::Wide(_), _) => return Ok(()),
            (Plain::Joined(text, parts), _)
                if text.split(|&byte| byte == b'\t').count() > *parts =>
            {
                "has a tab within one of its parts".into()
            }
            (_, Some(length)) if key.with_bytes(|text| Kmer::parse(text, length)).is_none() => {
                format!("is not {length} of the letters A, C, G and T")
            }
            _ => return Ok(()),
        };
        Err(Error::options(format!("the key {} {problem}", quote(key.to_name()))))
    }

    /// Adds `count` rows, in parallel if their order does not matter. `fill` puts a range of them in an
    /// empty batch.
    pub fn add_in_parallel(
        &self,
        first_row: u64,
        count: usize,
        fill: impl Fn(&mut Batch, Range<usize>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let step = if self.is_ordered() { RECORDS_IN_A_BATCH } else { Batch::ROWS };
        let (jobs, is_alone) =
            (count.div_ceil(step) as u64, count as u64 <= FEW_ROWS || self.is_ordered());
        let workers = if is_alone { 1 } else { workers::available(jobs) };
        workers::run(jobs, workers, Batch::default, |batch, job| {
            let start = job as usize * step;
            fill(batch, start..count.min(start + step))?;
            self.add(batch, first_row + start as u64)
        })
    }

    /// Adds the rows of a batch, which start at `first_row` of the input, and empties it.
    ///
    /// Values must be zero, unless the caller is to give them. A number is given as its bits.
    pub fn add(&self, batch: &mut Batch, first_row: u64) -> Result<(), Error> {
        match self.values {
            ValueSource::Numbers(NumberType::Signed) => {
                batch.values.iter_mut().for_each(|value| *value = fold(*value as i64))
            }
            ValueSource::Nothing | ValueSource::Numbers(_) => {}
            ValueSource::Rows => {
                _ = self.row_count.fetch_max(batch.number_rows(first_row), Ordering::Relaxed)
            }
            ValueSource::Labels => self.number_labels(batch)?,
            ValueSource::Records => {
                self.spool.iter().try_for_each(|spool| lock(spool).add(batch))?
            }
        }
        self.store.add(batch, first_row)
    }

    fn number_labels(&self, batch: &mut Batch) -> Result<(), Error> {
        let mut labels = lock(&self.labels);
        let (count, numbers) = (labels.len() as u64, labels.absorb(&batch.labels));
        if !self.solving.budget.set_aside(labels.peak_memory()) {
            return Err(ErrorKind::TooManyLabels { count }.into());
        }
        drop(labels);
        batch.values.iter_mut().for_each(|value| *value = numbers[*value as usize]);
        Ok(())
    }

    /// Builds nothing, and only fails if there is a conflict.
    pub fn find_conflict(self) -> Result<(), Error> {
        let Settings { kind, options, .. } = &self.solving.settings;
        let describe = &|value: u64| value.to_string();
        let policy = Policy { on_conflict: options.on_conflict, kind: *kind, describe };
        self.solving.count(&mut self.store.seal(), policy).map(drop)
    }

    pub fn finish(mut self) -> Result<Image, Error> {
        if let Some(spool) = self.spool.take() {
            let mut spool = lock(&spool);
            map::complete(&self.solving, self.store.seal(), &mut spool)?;
            return spool.take_image();
        }
        let mut bytes = Buffer::default();
        self.write(&mut bytes)?;
        Image::from_bytes(bytes)
    }

    /// Streams the file to its destination, which is changed only if all goes well.
    #[cfg(feature = "fs")]
    pub fn finish_to(mut self, destination: Destination) -> Result<Info, Error> {
        self.will_go_to(&destination)?;
        destination.write_with(|mut file| match self.spool.take() {
            Some(spool) => map::complete(&self.solving, self.store.seal(), &mut lock(&spool)),
            None => self.write(&mut file),
        })
    }

    fn write(self, output: &mut dyn Output) -> Result<Info, Error> {
        let labels = std::mem::take(&mut *lock(&self.labels));
        self.solving.write(self.store.seal(), labels, self.row_count.into_inner(), output)
    }
}
