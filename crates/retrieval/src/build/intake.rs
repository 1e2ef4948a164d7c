//! The one checked builder. The typed [`Builder`](crate::Builder), the program, Python and C all build through it.

use fusefn_query::keys::plain::Plain;
use fusefn_query::{Key, KeyType, Kind};

use super::collector::{Collector, Distinct};
use super::rules::Rules;
use super::solving::{Advice, Progress};
use super::trailer;
use crate::error::Error;
use crate::image::any::Image;
use crate::keys::content::with_bytes;
use crate::options::Options;
use crate::rows::batch::Batch;
use crate::rows::store::FEW_ROWS;
#[cfg(feature = "fs")]
use crate::sys::destination::{Destination, Saved};
use crate::value::Given;

/// The first keys are kept, up to this many bytes, so that a conflict among them can name its key.
const REMEMBERED_BYTES: usize = 1 << 16;

/// Builds a file of any kind and key type. It checks the options, and every key and value.
pub struct Intake {
    collector: Collector,
    rules: Rules,
    batch: Batch,
    /// The number of rows in the collector. The rows in `batch` come after them.
    rows: u64,
    remembered: Remembered,
}

#[doc(hidden)]
impl Intake {
    /// Fails if the options are out of range, or do not suit the kind.
    pub fn new(kind: Kind, key_type: KeyType, options: Options) -> Result<Self, Error> {
        let collector = Collector::new(kind, key_type, options)?;
        let rules = collector.rules();
        Ok(Self {
            collector,
            rules,
            batch: Batch::default(),
            rows: 0,
            remembered: Remembered::default(),
        })
    }

    /// Replaces the names of a map's columns with as many others. A reader learns them only from its input.
    pub fn rename_columns(&mut self, names: Vec<String>) -> Result<(), Error> {
        let settings = &mut self.collector.solving.settings;
        assert_eq!(names.len(), settings.options.columns.len(), "a name for each column");
        settings.options.columns = names;
        trailer::check(settings.kind, &settings.options)
    }

    pub fn on_progress(&mut self, progress: Progress) {
        self.collector.solving.progress = progress;
    }

    pub fn on_advice(&mut self, advice: Advice) {
        self.collector.solving.advice = Some(advice);
    }

    /// A function with which any thread can make the build stop soon.
    pub fn canceller(&self) -> impl Fn() + Send + use<> {
        let budget = self.collector.solving.budget.clone();
        move || budget.cancel()
    }

    /// Names the destination that [`finish_to`](Self::finish_to) will be given. Rows then spill beside it, and
    /// the records of a map go straight into it.
    #[cfg(feature = "fs")]
    pub fn will_go_to(&mut self, destination: &Destination) -> Result<(), Error> {
        destination.folder().inspect(|folder| self.spill_in(folder));
        self.collector.will_go_to(destination)
    }

    /// Suggests a folder for temporary files, in case the options name none.
    #[cfg(feature = "fs")]
    pub fn spill_in(&self, folder: &std::path::Path) {
        self.collector.solving.budget.suggest_folder(folder);
    }

    pub(crate) fn rows(&self) -> u64 {
        self.rows + self.batch.len() as u64
    }

    /// Adds one row.
    #[inline(always)]
    pub fn add(&mut self, key: &(impl Key + ?Sized), value: Given<'_>) -> Result<(), Error> {
        self.rules.push(&mut self.batch, key, value)?;
        if !self.remembered.is_full {
            self.remembered.push(key);
        }
        let has_text = matches!(value, Given::Text(_) | Given::Bytes(_));
        if self.batch.is_full(has_text) { self.flush() } else { Ok(()) }
    }

    /// Adds a row for each key, in parallel if there are many. `value` is given the index of a key.
    pub fn add_many<'v>(
        &mut self,
        keys: &[impl Key + Sync],
        value: impl Fn(usize) -> Given<'v> + Sync,
    ) -> Result<(), Error> {
        // A map's rows keep their order, and may be long. A handful of rows are not worth a batch.
        if self.collector.is_ordered() || keys.len() < 64 {
            return keys.iter().enumerate().try_for_each(|(row, key)| self.add(key, value(row)));
        }
        self.flush()?;
        let first_row = self.rows;
        self.rows += keys.len() as u64;
        let is_parallel = keys.len() as u64 > FEW_ROWS;
        self.collector.add_batches(first_row, keys.len(), is_parallel, |batch, rows| {
            let start = rows.start;
            self.rules.fill(batch, &keys[rows], |row| value(start + row))
        })
    }

    /// A way in for one of several threads that number their rows themselves.
    pub fn feeder(&self) -> Feeder<'_> {
        Feeder { collector: &self.collector, rules: self.rules, batch: Batch::default() }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let count = self.batch.len() as u64;
        self.collector.add(&mut self.batch, self.rows)?;
        self.rows += count;
        self.remembered.is_full = true;
        Ok(())
    }

    /// Builds the file in memory.
    pub fn finish(self) -> Result<Image, Error> {
        self.finish_with(Collector::finish)
    }

    /// Streams the file to its destination, which is changed only if all goes well.
    #[cfg(feature = "fs")]
    pub fn finish_to(self, destination: Destination) -> Result<(crate::Info, Saved), Error> {
        self.finish_with(|collector| collector.finish_to(destination))
    }

    /// Builds nothing, and only settles the repeats as a build would.
    pub fn count(self) -> Result<Distinct, Error> {
        self.finish_with(Collector::count)
    }

    fn finish_with<T>(
        mut self,
        finish: impl FnOnce(Collector) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.flush()?;
        finish(self.collector).map_err(|error| error.name_key(self.remembered.keys()))
    }
}

/// Gathers consecutive rows on one thread, for an [`Intake`].
pub struct Feeder<'a> {
    collector: &'a Collector,
    rules: Rules,
    batch: Batch,
}

#[doc(hidden)]
impl Feeder<'_> {
    #[inline(always)]
    pub fn push(&mut self, key: &(impl Key + ?Sized), value: Given<'_>) -> Result<(), Error> {
        self.rules.push(&mut self.batch, key, value)
    }

    /// Takes all rows of a block at once, which is quicker for integers. `value` is given the index of a key.
    /// After an error it holds no rows.
    #[inline]
    pub fn fill<'v>(
        &mut self,
        keys: &[impl Key],
        value: impl Fn(usize) -> Given<'v>,
    ) -> Result<(), Error> {
        self.rules.fill(&mut self.batch, keys, value).inspect_err(|_| self.batch.clear())
    }

    /// Counts a row of the input that has no key.
    pub fn skip_row(&mut self) {
        self.batch.skip_row();
    }

    /// Whether feeders must hand in their rows one at a time, in the order of the input.
    pub fn is_ordered(&self) -> bool {
        self.collector.is_ordered()
    }

    /// Passes on the rows since the last call, which start at `first_row` of the input.
    pub fn hand_in(&mut self, first_row: u64) -> Result<(), Error> {
        self.collector.add(&mut self.batch, first_row)
    }
}

/// The first keys of a build, end to end.
#[derive(Default)]
struct Remembered {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    is_full: bool,
}

impl Remembered {
    fn push(&mut self, key: &(impl Key + ?Sized)) {
        with_bytes(key, |bytes| {
            // A conflict can always name an integer, so none is kept.
            self.is_full = matches!(key.plain(), Plain::Integer(_))
                || self.bytes.len() + bytes.len() > REMEMBERED_BYTES;
            if !self.is_full {
                self.bytes.extend_from_slice(bytes);
                self.ends.push(self.bytes.len());
            }
        });
    }

    fn keys(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}
