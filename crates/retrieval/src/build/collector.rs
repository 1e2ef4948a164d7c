//! A build of any kind and key type, from its first batch to its header.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use fuse_core::workers::{self, lock};

use super::layers::{Layers, Stop};
use super::settings::Settings;
use super::writer::Output;
use crate::constructions::{Coding, Design};
use crate::error::{Error, ErrorKind};
use crate::format::header::Header;
use crate::image::any::Image;
use crate::info::Info;
use crate::keys::key::{Key, Plain};
use crate::keys::key_type::{KeyType, Spelling};
use crate::keys::signature::Signer;
use crate::kinds::facts::ValueSource;
use crate::kinds::list::Kind;
use crate::options::Options;
use crate::rows::batch::Batch;
use crate::rows::budget::{Budget, ROWS_SHARE};
use crate::rows::census::Census;
use crate::rows::feed::{Feed, Supply, Unsettled};
use crate::rows::interner::Interner;
use crate::rows::sieve::Policy;
use crate::rows::store::{FEW_ROWS, Rows, Slice, Store};
use crate::sys::bytes::Buffer;

/// Told how many keys are solved, and of how many; zero of zero while repeats are being found.
/// Returns whether to go on. It is called often, from any thread.
pub type Progress = Box<dyn Fn(u64, u64) -> bool + Send + Sync>;

/// Is told about how many bits a key the values would take under the compact profile, if that would give
/// them a code and the file has none.
pub type Advice = Box<dyn Fn(f64) + Send + Sync>;

/// Takes batches from any number of threads, and builds a file from them.
pub struct Collector {
    settings: Settings,
    budget: Arc<Budget>,
    store: Store,
    labels: Mutex<Interner>,
    /// If the values are rows, the number of those. Some may have no key.
    row_count: AtomicU64,
    progress: Progress,
    advice: Option<Advice>,
}

#[doc(hidden)]
impl Collector {
    pub fn new(kind: Kind, key_type: KeyType, options: Options) -> Result<Self, Error> {
        let settings = Settings::new(kind, key_type, options)?;
        let budget = Arc::new(Budget::new(&settings.options));
        let store = Store::new(&budget, ROWS_SHARE);
        Ok(Self {
            settings,
            budget,
            store,
            labels: Mutex::default(),
            row_count: AtomicU64::new(0),
            progress: Box::new(|_, _| true),
            advice: None,
        })
    }

    pub fn on_progress(&mut self, progress: Progress) {
        self.progress = progress;
    }

    pub fn on_advice(&mut self, advice: Advice) {
        self.advice = Some(advice);
    }

    pub fn signer(&self) -> Signer {
        self.settings.signer()
    }

    pub fn temp_dir(&self) -> Option<&std::path::Path> {
        self.budget.temp_dir()
    }

    /// The widest value that a function takes.
    pub fn widest_value(&self) -> u32 {
        self.settings.options.bits.unwrap_or(64)
    }

    /// Fails, naming the key, if a value is negative or too wide. The caller must ask
    /// before it adds the row.
    #[inline(always)]
    pub fn check(&self, key: &(impl Key + ?Sized), value: i128) -> Result<(), Error> {
        let bits = self.widest_value();
        if value >> bits == 0 {
            Ok(())
        } else {
            Err(ErrorKind::ValueOutOfRange { key: key.plain().to_name(), value, bits }.into())
        }
    }

    /// Adds `count` rows in parallel. `fill` puts a range of them in an empty batch.
    pub fn add_in_parallel(
        &self,
        first_row: u64,
        count: usize,
        fill: impl Fn(&mut Batch, Range<usize>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let jobs = count.div_ceil(Batch::ROWS) as u64;
        let workers = if count as u64 <= FEW_ROWS { 1 } else { workers::available(jobs) };
        workers::run(jobs, workers, Batch::default, |batch, job| {
            let start = job as usize * Batch::ROWS;
            fill(batch, start..count.min(start + Batch::ROWS))?;
            self.add(batch, first_row + start as u64)
        })
    }

    /// Adds the rows of a batch, which start at `first_row` of the input, and empties it.
    ///
    /// Values must be zero, unless the caller is to give numbers or labels.
    pub fn add(&self, batch: &mut Batch, first_row: u64) -> Result<(), Error> {
        match self.settings.kind.facts().values {
            ValueSource::Nothing | ValueSource::Numbers => {}
            ValueSource::Rows => {
                _ = self.row_count.fetch_max(batch.number_rows(first_row), Ordering::Relaxed)
            }
            ValueSource::Labels => {
                let numbers = lock(&self.labels).absorb(&batch.labels);
                batch.values.iter_mut().for_each(|value| *value = numbers[*value as usize]);
            }
        }
        self.store.add(batch, first_row)
    }

    pub fn finish(self) -> Result<Image, Error> {
        let mut bytes = Buffer::default();
        self.write(&mut bytes)?;
        Image::from_bytes(bytes)
    }

    /// Streams the file to its destination, which is changed only if all goes well.
    #[cfg(feature = "fs")]
    pub fn finish_to(
        self,
        destination: crate::sys::destination::Destination,
    ) -> Result<Info, Error> {
        destination.write_with(|mut file| self.write(&mut file))
    }

    fn write(self, output: &mut dyn Output) -> Result<Info, Error> {
        let signer = self.signer();
        let Self { settings, budget, store, labels, row_count, progress, advice } = self;
        let (mut rows, (labels, label_places)) =
            (store.seal(), std::mem::take(&mut *lock(&labels)).into_sorted());
        let report = |done, total| {
            if progress(done, total) { Ok(()) } else { Err(Error::from(ErrorKind::Cancelled)) }
        };
        let describe = |value: u64| match label_places.get(value as usize) {
            Some(&place) => labels[place as usize].to_string(),
            None => value.to_string(),
        };
        let policy = Policy {
            on_conflict: settings.options.on_conflict,
            kind: settings.kind,
            describe: &describe,
        };
        // An integer can be worked out from its signature, so a conflict can always name it.
        let name_integer = |error: Error| {
            error.name_key(|signature| match settings.key_type.spelling() {
                Spelling::Integer => Some(Plain::Integer(signer.integer_of(signature)).to_name()),
                Spelling::Verbatim | Spelling::Hexadecimal => None,
            })
        };
        let numbered = match settings.kind.facts().values {
            ValueSource::Nothing | ValueSource::Numbers => 0,
            ValueSource::Rows if rows.count == 0 => 0,
            ValueSource::Rows => row_count.into_inner(),
            ValueSource::Labels => labels.len() as u64,
        };

        let count = |rows: &mut Rows| {
            Census::take(rows, policy, &budget, || report(0, 0)).map_err(name_integer)
        };

        // This goes round a second time after a wrong guess.
        let mut next = Census::guess(&rows, policy).map_err(name_integer)?;
        loop {
            let census = next.take().map_or_else(|| count(&mut rows), Ok)?;
            let (done, keys) = (AtomicU64::new(0), census.keys);
            let tick = |more: u64| {
                report((done.fetch_add(more, Ordering::Relaxed) + more).min(keys), keys)
            };
            let header = settings.header(keys, census.all_values, numbered)?;
            let unsettled = Unsettled { census: &census, policy, label_places: &label_places };
            let coding = code(&header, &rows, unsettled, advice.as_ref())?;
            let design = Design::new(header, settings.options.profile, &coding);
            if census.is_guess && !design.construction.bumps_repeats(keys) {
                next = Some(count(&mut rows)?).filter(|exact| exact.keys != keys);
                if next.is_some() {
                    continue;
                }
            }
            let mut layers = Layers::new(&design, output, &budget)?;
            match layers.solve(&mut rows, Some(unsettled), &tick) {
                Ok(bumped) => {
                    drop(rows);
                    return layers.finish(bumped, &labels, &tick);
                }
                Err(Stop::Repeats) => {}
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
    }
}

/// Counts a sample of the values, if the file or the advice needs that.
fn code(
    header: &Header,
    rows: &Rows,
    unsettled: Unsettled<'_>,
    advice: Option<&Advice>,
) -> Result<Coding, Error> {
    let from_sample = |zeros: u32| {
        // In several slices, so that a sieve for repeats stays small.
        let finest = Slice::log_for(header.keys).max(zeros + 3);
        let slice_log = if rows.batches().is_some() { zeros } else { finest };
        let supply = Supply::Stored { rows, unsettled: Some(unsettled), tick: &|_| Ok(()) };
        let sample = Feed { keys: header.keys, slice_log, supply }.sample(zeros);
        sample.map(|sample| Coding::new(header, sample))
    };
    if let Some(zeros) = Design::sample_log(header) {
        return from_sample(zeros);
    }
    if let Some(advise) = advice.filter(|_| Coding::suits(header)) {
        from_sample((header.keys >> 16).max(1).ilog2())?.bits().into_iter().for_each(advise);
    }
    Ok(Coding::default())
}
