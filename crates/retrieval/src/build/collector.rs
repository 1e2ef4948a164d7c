//! Stores the batches of a build, from any number of threads, and then has the file written.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use fuse_core::workers::{self, lock};
use fusefn_query::keys::signs::Signs;
use fusefn_query::kinds::{NumberType, ValueSource};
use fusefn_query::{Info, KeyType, Kind};

use super::map::{self, Spool};
use super::rules::Rules;
use super::settings::Settings;
use super::solving::Solving;
use super::writer::Output;
use crate::error::{Error, ErrorKind};
use crate::image::any::Image;
use crate::options::Options;
use crate::rows::batch::{BATCH_ROWS, Batch};
use crate::rows::budget::{Budget, ROWS_SHARE};
use crate::rows::interner::Interner;
use crate::rows::renumbering::fold;
use crate::rows::sieve::Policy;
use crate::rows::store::Store;
use crate::sys::bytes::Buffer;
#[cfg(feature = "fs")]
use crate::sys::destination::{Destination, Saved};

pub(super) struct Collector {
    pub(super) solving: Solving,
    values: ValueSource,
    store: Store,
    labels: Mutex<Interner>,
    /// Only a map has this.
    spool: Option<Box<Mutex<Spool>>>,
    /// If the values are rows, the number of rows. Some may have no key.
    row_count: AtomicU64,
    /// The sum of the terms of all keys so far, repeats included.
    key_sum: AtomicU64,
    /// The [`Signs`] of all keys so far.
    signs: AtomicU8,
}

/// The rows of a function that count, once repeats are settled.
pub struct Distinct {
    /// The number of distinct keys.
    pub keys: u64,
    /// The greatest of their values, or zero.
    pub greatest: u64,
}

impl Collector {
    pub(super) fn new(kind: Kind, key_type: KeyType, options: Options) -> Result<Self, Error> {
        let settings = Settings::new(kind, key_type, options)?;
        let values = kind.facts().values;
        let budget = Arc::new(Budget::new(&settings.options));
        Ok(Self {
            values,
            store: Store::new(&budget, ROWS_SHARE),
            labels: Mutex::default(),
            spool: (values == ValueSource::Records).then(|| Mutex::new(Spool::new(&budget)).into()),
            row_count: AtomicU64::new(0),
            key_sum: AtomicU64::new(0),
            signs: AtomicU8::new(0),
            solving: Solving { settings, budget, progress: Box::new(|_, _| {}), advice: None },
        })
    }

    pub(super) fn rules(&self) -> Rules {
        Rules::new(&self.solving.settings)
    }

    /// Moves the records of a map into the draft of its file.
    #[cfg(feature = "fs")]
    pub(super) fn will_go_to(&mut self, destination: &Destination) -> Result<(), Error> {
        self.spool.iter().try_for_each(|spool| lock(spool).move_to(destination.draft()))
    }

    /// Whether batches must be added in the order of the input, one at a time.
    pub(super) fn is_ordered(&self) -> bool {
        self.spool.is_some()
    }

    /// Adds `count` rows. `fill` puts a range of them in an empty batch.
    pub(super) fn add_batches(
        &self,
        first_row: u64,
        count: usize,
        is_parallel: bool,
        fill: impl Fn(&mut Batch, Range<usize>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let jobs = count.div_ceil(BATCH_ROWS) as u64;
        let crew = self.solving.budget.crew(if is_parallel { jobs } else { 1 })?;
        workers::run(jobs, crew, Batch::default, |batch, job| {
            let start = job as usize * BATCH_ROWS;
            fill(batch, start..count.min(start + BATCH_ROWS))?;
            self.add(batch, first_row + start as u64)
        })
    }

    /// Adds the rows of a batch, which start at `first_row` of the input, and empties it.
    pub(super) fn add(&self, batch: &mut Batch, first_row: u64) -> Result<(), Error> {
        let earlier = Signs(self.signs.fetch_or(batch.signs.0, Ordering::Relaxed));
        Error::check_signs(earlier | batch.signs, self.solving.settings.key_type)?;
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
        let key_sum = self.solving.settings.key_sum(batch.hashes.iter().copied());
        self.key_sum.fetch_add(key_sum, Ordering::Relaxed);
        self.store.add(batch, first_row)
    }

    fn number_labels(&self, batch: &mut Batch) -> Result<(), Error> {
        let mut labels = lock(&self.labels);
        let count = labels.len() as u64;
        let numbers = labels.absorb(&batch.labels)?;
        if !self.solving.budget.set_aside(labels.peak_memory()) {
            return Err(ErrorKind::TooManyLabels { count }.into());
        }
        drop(labels);
        batch.values.iter_mut().for_each(|value| *value = numbers[*value as usize]);
        Ok(())
    }

    pub(super) fn count(self) -> Result<Distinct, Error> {
        let rules = self.rules();
        let conflict =
            |signature, values: [u64; 2]| rules.conflict(signature, values.map(|v| v.to_string()));
        let policy =
            Policy { on_conflict: self.solving.settings.options.on_conflict, conflict: &conflict };
        let greatest = AtomicU64::new(0);
        let census = self.solving.count(&mut self.store.seal(), policy, |value| {
            if value > greatest.load(Ordering::Relaxed) {
                greatest.fetch_max(value, Ordering::Relaxed);
            }
        })?;
        Ok(Distinct { keys: census.keys, greatest: greatest.into_inner() })
    }

    pub(super) fn finish(mut self) -> Result<Image, Error> {
        if let Some(spool) = self.spool.take() {
            let mut spool = lock(&spool);
            map::complete(&self.solving, self.store.seal(), &mut spool)?;
            return spool.take_image();
        }
        let mut bytes = Buffer::default();
        self.write(&mut bytes)?;
        Image::from_bytes(bytes)
    }

    #[cfg(feature = "fs")]
    pub(super) fn finish_to(mut self, destination: Destination) -> Result<(Info, Saved), Error> {
        self.will_go_to(&destination)?;
        destination.write_with(|mut file| match self.spool.take() {
            Some(spool) => map::complete(&self.solving, self.store.seal(), &mut lock(&spool)),
            None => self.write(&mut file),
        })
    }

    fn write(self, output: &mut dyn Output) -> Result<Info, Error> {
        let labels = std::mem::take(&mut *lock(&self.labels));
        let mut rows = self.store.seal();
        rows.key_sum = self.key_sum.into_inner();
        self.solving.write(rows, labels, self.row_count.into_inner(), output)
    }
}
