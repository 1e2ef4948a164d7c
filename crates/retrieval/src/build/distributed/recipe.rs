//! Solving one stretch from its rows alone, and writing a file from such parts.

use std::sync::Arc;

use serde_bytes::ByteBuf;

use super::run::Run;
use super::wire;
use crate::build::layers::{Layers, solve_stretch};
use crate::build::settings::Settings;
use crate::constructions;
use crate::constructions::seam::{Construction, Solved};
use crate::error::Error;
use crate::format::header::Header;
use crate::info::Info;
use crate::keys::key_type::KeyType;
use crate::kinds::facts::ValueSource;
use crate::kinds::list::Kind;
use crate::options::Options;
use crate::rows::budget::{Budget, ROWS_SHARE};
use crate::rows::feed::{Feed, Supply};
use crate::rows::store::Store;
use crate::sys::destination::Destination;

/// All that decides a file, besides its rows.
pub struct Recipe {
    header: Header,
    options: Options,
    construction: Box<dyn Construction>,
}

#[doc(hidden)]
impl Recipe {
    /// A layer of no more keys is not worth sending round, and is left to [`write`](Self::write).
    const FEW_KEYS: u64 = 1 << 16;

    /// `keys` and `all_values` are the [census](Run::census) of all rows.
    pub fn new(
        kind: Kind,
        key_type: KeyType,
        options: Options,
        keys: u64,
        all_values: u64,
    ) -> Result<Self, Error> {
        match kind.facts().values {
            ValueSource::Nothing | ValueSource::Numbers => {}
            ValueSource::Labels | ValueSource::Rows => {
                return Err(Error::options(format!(
                    "{} cannot be built in parts",
                    kind.facts().with_article
                )));
            }
        }
        let settings = Settings::new(kind, key_type, options)?;
        let header = settings.header(keys, all_values, 0)?;
        Ok(Self {
            header,
            construction: constructions::builder(&header, settings.options.profile),
            options: settings.options,
        })
    }

    /// The layer that comes after `layers` others and has `keys` keys has 2^this stretches. `None` if
    /// its rows are for [`write`](Self::write).
    pub fn stretch_log(&self, layers: usize, keys: u64) -> Option<u32> {
        (keys > Self::FEW_KEYS && layers < self.construction.most_layers())
            .then(|| self.construction.stretch_log(keys))
    }

    /// Solves one stretch of a layer of `keys` keys. Returns its bytes, and the rows that it bumps.
    pub fn solve(&self, keys: u64, stretch: u64, run: &mut Run) -> Result<(Vec<u8>, Run), Error> {
        // Sorted rows can be sliced at no cost, so the slices are small enough to stay in cache.
        let slice_log = (keys >> 15).max(1).ilog2().max(self.construction.stretch_log(keys));
        let feed = Feed { keys, slice_log, supply: Supply::Sorted(run.settle()?) };
        let (mut solved, mut next) = (Solved::default(), Run::default());
        solve_stretch(&mut *self.construction.solver(), &feed, stretch, &mut solved)?;
        next.add(solved.bumped)?;
        Ok((wire::encode(&Vec::from_iter(solved.part.into_iter().map(ByteBuf::from))), next))
    }

    /// Writes the file. `parts` has all stretches of the first `layers` layers in order, and `rest` has
    /// the rows that are left.
    pub fn write(
        &self,
        destination: Destination,
        layers: usize,
        parts: impl Iterator<Item = Result<Vec<u8>, Error>>,
        rest: &mut Run,
    ) -> Result<Info, Error> {
        let folder = destination.folder().map(Into::into);
        let budget = Arc::new(Budget::new(&Options { temp_dir: folder, ..self.options.clone() }));
        let store = Store::new(&budget, ROWS_SHARE);
        store.add_rows(rest.settle()?)?;
        let decode = |bytes: Result<Vec<u8>, Error>| {
            Ok(wire::decode::<Vec<ByteBuf>>(&bytes?)?.into_iter().map(ByteBuf::into_vec).collect())
        };
        destination.write_with(|mut file| {
            let mut file = Layers::new(self.header, self.options.profile, &mut file, &budget)?;
            file.add_solved(layers, parts.map(decode))?;
            file.finish(store.seal(), &[], &|_| Ok(()))
        })
    }
}
