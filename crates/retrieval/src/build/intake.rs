//! Takes keys from one thread, singly or in slices, for a build of any kind and key type.

use std::ops::Range;

use super::collector::Collector;
use crate::error::Error;
use crate::image::any::Image;
use crate::keys::key::Key;
use crate::keys::key_type::KeyType;
use crate::keys::plain::Plain;
use crate::keys::signature::{Signature, Signer};
use crate::kinds::list::Kind;
use crate::options::Options;
use crate::rows::batch::Batch;

/// The first keys are kept, up to this many bytes, so that a conflict among them can name its key.
const REMEMBERED_BYTES: usize = 1 << 16;

/// A [`Builder`](crate::Builder) without its types. The caller must give keys and values that suit the file.
pub struct Intake {
    collector: Collector,
    signer: Signer,
    batch: Batch,
    /// The rows that the collector has, which is all but those in `batch`.
    rows: u64,
    /// The first keys end to end, and where each ends.
    remembered: (Vec<u8>, Vec<usize>),
}

#[doc(hidden)]
impl Intake {
    pub fn new(kind: Kind, key_type: KeyType, options: Options) -> Result<Self, Error> {
        let collector = Collector::new(kind, key_type, options)?;
        let (signer, batch) = (collector.signer(), Batch::default());
        Ok(Self { collector, signer, batch, rows: 0, remembered: Default::default() })
    }

    #[inline(always)]
    pub fn collector(&self) -> &Collector {
        &self.collector
    }

    pub fn rows(&self) -> u64 {
        self.rows + self.batch.len() as u64
    }

    pub fn finish(mut self) -> Result<Image, Error> {
        self.flush()?;
        let name = remembered_key(self.signer, self.remembered);
        self.collector.finish().map_err(|error| error.name_key(name))
    }

    #[cfg(feature = "fs")]
    pub fn finish_to(mut self, path: &std::path::Path) -> Result<crate::info::Info, Error> {
        let destination =
            crate::sys::destination::Destination::create(path, self.collector.temp_dir())?;
        self.flush()?;
        let name = remembered_key(self.signer, self.remembered);
        self.collector.finish_to(destination).map_err(|error| error.name_key(name))
    }

    /// Signs a key, and has `push` put it in the batch.
    #[inline(always)]
    pub fn add(
        &mut self,
        key: &impl Key,
        push: impl FnOnce(&mut Batch, Signature),
    ) -> Result<(), Error> {
        let key = key.plain();
        self.collector.check_plain(&key)?;
        if self.rows == 0 && !matches!(key, Plain::Integer(_)) {
            let (remembered, ends) = &mut self.remembered;
            key.with_bytes(|bytes| {
                if remembered.len() + bytes.len() <= REMEMBERED_BYTES {
                    remembered.extend_from_slice(bytes);
                    ends.push(remembered.len());
                }
            });
        }
        push(&mut self.batch, self.signer.sign_plain(&key));
        if self.batch.is_full() { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let count = self.batch.len() as u64;
        self.collector.add(&mut self.batch, self.rows)?;
        self.rows += count;
        Ok(())
    }

    /// Adds a row for each key, in parallel. `fill` puts a range of them in an empty batch.
    pub fn add_in_parallel(
        &mut self,
        keys: &[impl Key + Sync],
        fill: impl Fn(&mut Batch, &Collector, Range<usize>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        self.flush()?;
        let (collector, first_row) = (&self.collector, self.rows);
        self.rows += keys.len() as u64;
        collector.add_in_parallel(first_row, keys.len(), |batch, rows| {
            collector.check_keys(&keys[rows.clone()])?;
            fill(batch, collector, rows)
        })
    }
}

/// Searches the remembered keys for the one with a signature.
fn remembered_key(
    signer: Signer,
    (bytes, ends): (Vec<u8>, Vec<usize>),
) -> impl FnOnce(Signature) -> Option<Vec<u8>> {
    move |signature| {
        let mut keys = [0].iter().chain(&ends).zip(&ends).map(|(&start, &end)| &bytes[start..end]);
        keys.find(|key| signer.sign(key) == signature).map(Vec::from)
    }
}
