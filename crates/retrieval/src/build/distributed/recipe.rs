//! Solving stretches from their rows alone, and writing a file from such parts.

use std::ops::Range;
use std::sync::Arc;

use fusefn_query::format::header::Header;
use fusefn_query::kinds::ValueSource;
use fusefn_query::{Info, KeyType, Kind};
use serde_bytes::ByteBuf;

use super::run::Run;
use super::wire;
use crate::build::layers::{Layers, solve_stretch};
use crate::build::settings::Settings;
use crate::build::trailer;
use crate::constructions::seam::Solved;
use crate::constructions::{Coding, Design};
use crate::encode;
use crate::error::Error;
use crate::options::Options;
use crate::rows::budget::{Budget, ROWS_SHARE};
use crate::rows::feed::{Feed, Supply};
use crate::rows::store::Store;
use crate::sys::destination::{Destination, Saved};

/// All that decides a file, besides its rows.
pub struct Recipe {
    /// The header before the values were counted.
    wish: Header,
    coding: Coding,
    design: Design,
    settings: Settings,
}

/// What is known of all distinct rows together.
#[derive(Clone, Copy)]
pub struct Totals {
    /// Their number.
    pub keys: u64,
    /// The OR of the values.
    pub all_values: u64,
    /// The number of labels, if the values are places among those.
    pub labels: u64,
    /// The least value, if they are signed. The rows then have their distances from it.
    pub least: i64,
}

#[doc(hidden)]
impl Recipe {
    /// A layer of no more keys is not worth sending round, and is left to [`write`](Self::write).
    const FEW_KEYS: u64 = 1 << 16;

    /// `coding` is the last result of [`count`](Self::count), if that has been called.
    pub fn new(
        kind: Kind,
        key_type: KeyType,
        options: Options,
        Totals { keys, all_values, labels, least }: Totals,
        coding: Option<&[u8]>,
    ) -> Result<Self, Error> {
        match kind.facts().values {
            ValueSource::Nothing | ValueSource::Numbers(_) | ValueSource::Labels => {}
            ValueSource::Rows | ValueSource::Records => {
                let kind = kind.facts().with_article;
                return Err(Error::options(format!("{kind} cannot be built in parts")));
            }
        }
        let settings = Settings::new(kind, key_type, options)?;
        let header = Header { extra: least as u64, ..settings.header(keys, all_values, labels)? };
        let coding = coding.map_or(Ok(Coding::default()), wire::decode)?;
        Ok(Self {
            wish: header,
            design: Design::new(header, &settings.options, &coding),
            settings,
            coding,
        })
    }

    /// While values are yet to be counted: which of 2^how many ranges of hashes is next. Until there is none, the
    /// recipe is not ready to solve.
    pub fn next_sample(&self) -> Option<(u64, u32)> {
        self.coding.next_range().zip(Design::sample_log(&self.wish))
    }

    /// Counts the rows of that range, and returns the coding so far.
    pub fn count(&self, sample: &mut Run) -> Vec<u8> {
        let (mut coding, log) = (self.coding.clone(), Design::sample_log(&self.wish).unwrap_or(0));
        coding.count(&self.wish, log, sample.settle().iter().map(|row| row.1).collect());
        wire::encode(&coding)
    }

    /// What some rows of the first layer add to the fingerprint of the keys. It adds up over disjoint runs, modulo 2^64.
    pub fn key_sum(&self, run: &mut Run) -> u64 {
        self.settings.key_sum(run.settle().iter().map(|row| row.0.hash))
    }

    /// The layer that comes after `layers` others and has `keys` keys has 2^this stretches. `None` if
    /// its rows are for [`write`](Self::write).
    pub fn stretch_log(&self, layers: usize, keys: u64) -> Option<u32> {
        (keys > Self::FEW_KEYS && layers < self.design.construction.most_layers())
            .then(|| self.design.construction.stretch_log(keys))
    }

    /// Solves consecutive stretches of a layer of `keys` keys. Returns their bytes, and the rows that they bump.
    pub fn solve(
        &self,
        keys: u64,
        stretches: Range<u64>,
        run: &mut Run,
    ) -> Result<(Vec<u8>, Run), Error> {
        // Sorted rows can be sliced at no cost, so the slices are small enough to stay in cache.
        let slice_log = (keys >> 15).max(1).ilog2().max(self.design.construction.stretch_log(keys));
        let feed = Feed { keys, slice_log, supply: Supply::Sorted(run.settle()) };
        let (mut solver, mut parts, mut next) =
            (self.design.construction.solver(), Vec::new(), Run::default());
        for stretch in stretches {
            let mut solved = Solved::default();
            solve_stretch(&mut *solver, &feed, stretch, &mut solved)?;
            next.add(solved.bumped);
            parts.push(Vec::from_iter(solved.part.into_iter().map(ByteBuf::from)));
        }
        Ok((wire::encode(&parts), next))
    }

    /// Writes the file. `parts` has what [`solve`](Self::solve) gave for the first `layers` layers, in order, and `rest` has
    /// the rows that are left. `labels` are in byte order, and `key_sum` adds up [`Self::key_sum`] over all keys.
    pub fn write(
        &self,
        destination: Destination,
        layers: usize,
        mut parts: impl Iterator<Item = Result<impl AsRef<[u8]>, Error>>,
        rest: &mut Run,
        labels: &[Box<str>],
        key_sum: u64,
    ) -> Result<(Info, Saved), Error> {
        let budget = Arc::new(Budget::new(&self.settings.options));
        destination.folder().inspect(|folder| budget.suggest_folder(folder));
        let store = Store::new(&budget, ROWS_SHARE);
        store.add_rows(rest.settle())?;
        let labels = encode::labels(labels.iter().map(|label| &**label));
        destination.write_with(|mut file| {
            let mut file = Layers::new(&self.design, &mut file, &budget)?;
            parts.try_for_each(|bytes| {
                let stretches = wire::decode::<Vec<Vec<ByteBuf>>>(bytes?.as_ref())?.into_iter();
                stretches
                    .map(|part| part.into_iter().map(ByteBuf::into_vec).collect())
                    .try_for_each(|part| file.add_solved(&part))
            })?;
            file.count_solved(layers);
            let trailer = trailer::encode(&self.settings.options, self.wish.keys, key_sum);
            file.finish(store.seal(), &labels, &trailer, &|_| Ok(()))
        })
    }
}
