//! The file of a map while it grows: room for a header, and then the body.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;

use fusefn_query::format::header::HEADER_BYTES;
use fusefn_query::format::records::Record;
use fusefn_query::format::sections::ALIGNMENT;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::{Error, Explain};
use crate::image::any::Image;
use crate::rows::batch::Batch;
use crate::rows::budget::{Budget, RECORDS_SHARE};
use crate::sys::bytes::Buffer;
use crate::sys::memory::ensure_room;
use crate::sys::temporary;

const BODY_AT: u64 = HEADER_BYTES as u64;

pub(crate) struct Spool {
    place: Place,
    /// The length of the body. After [`start_over`](Self::start_over), what lies beyond can still be read.
    length: u64,
    checksum: Xxh3Default,
    budget: Arc<Budget>,
}

enum Place {
    Memory(Vec<u8>),
    Temporary(File),
    /// The draft of the output.
    #[cfg_attr(not(feature = "fs"), allow(dead_code))]
    Draft(File, Explain),
}

impl Spool {
    pub(crate) fn new(budget: &Arc<Budget>) -> Self {
        let place = Place::Memory(vec![0; HEADER_BYTES]);
        Self { place, length: 0, checksum: Xxh3Default::new(), budget: budget.clone() }
    }

    pub(super) fn body_bytes(&self) -> u64 {
        self.length
    }

    pub(super) fn checksum(&self) -> u64 {
        self.checksum.digest()
    }

    /// The bytes that it holds in memory.
    pub(super) fn resident(&self) -> u64 {
        if let Place::Memory(bytes) = &self.place { bytes.len() as u64 } else { 0 }
    }

    /// Appends the records of a batch, and makes its values their starts among all records.
    pub(crate) fn add(&mut self, batch: &mut Batch) -> Result<(), Error> {
        batch.values.iter_mut().for_each(|start| *start += self.length);
        self.append(&batch.records)
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let end = self.length + bytes.len() as u64;
        let grows = matches!(&self.place, Place::Memory(held) if BODY_AT + end > held.len() as u64);
        if grows && !self.budget.allows(end, RECORDS_SHARE) {
            self.copy_to(Place::Temporary(self.budget.temporary()?))?;
        }
        self.place.write(BODY_AT + self.length, bytes, &self.budget)?;
        self.checksum.update(bytes);
        self.length = end;
        Ok(())
    }

    /// Appends the zeros that lead up to a section.
    pub(super) fn start_section(&mut self) -> Result<(), Error> {
        let padding = self.length.next_multiple_of(ALIGNMENT) - self.length;
        self.append(&[0; ALIGNMENT as usize][..padding as usize])
    }

    /// Fills `bytes` from an offset in the body.
    fn read(&self, bytes: &mut [u8], offset: u64) -> Result<(), Error> {
        let at = BODY_AT + offset;
        match &self.place {
            Place::Memory(held) => bytes.copy_from_slice(&held[at as usize..][..bytes.len()]),
            Place::Temporary(file) | Place::Draft(file, _) => {
                temporary::read_at(file, bytes, at)
                    .map_err(|error| self.place.explain(error, &self.budget))?
            }
        }
        Ok(())
    }

    /// Has what is appended from now on overwrite the body from its start.
    pub(super) fn start_over(&mut self) {
        (self.length, self.checksum) = (0, Xxh3Default::new());
    }

    /// Goes on in the draft of a file, unless it is there already.
    #[cfg(feature = "fs")]
    pub(crate) fn move_to(&mut self, (draft, explain): (&File, Explain)) -> Result<(), Error> {
        if matches!(self.place, Place::Draft(..)) {
            return Ok(());
        }
        self.copy_to(Place::Draft(draft.try_clone().map_err(&*explain)?, explain))
    }

    fn copy_to(&mut self, mut other: Place) -> Result<(), Error> {
        const STEP: u64 = 1 << 20;
        let mut bytes = Vec::new();
        for offset in (0..self.length).step_by(STEP as usize) {
            bytes.resize(STEP.min(self.length - offset) as usize, 0);
            self.read(&mut bytes, offset)?;
            other.write(BODY_AT + offset, &bytes, &self.budget)?;
        }
        self.place = other;
        Ok(())
    }

    /// Writes the header, and drops whatever lies beyond the body.
    pub(super) fn finish(&mut self, header: &[u8; HEADER_BYTES]) -> Result<(), Error> {
        let end = BODY_AT + self.length;
        match &mut self.place {
            Place::Memory(bytes) => bytes.truncate(end as usize),
            Place::Temporary(file) | Place::Draft(file, _) => {
                file.set_len(end).map_err(|error| self.place.explain(error, &self.budget))?
            }
        }
        self.place.write(0, header, &self.budget)
    }

    /// The finished file, in memory.
    pub(crate) fn take_image(&mut self) -> Result<Image, Error> {
        match &mut self.place {
            Place::Memory(bytes) => {
                bytes.shrink_to_fit();
                Image::from_bytes(std::mem::take(bytes))
            }
            Place::Temporary(file) | Place::Draft(file, _) => {
                let mut bytes = Buffer::try_zeroed(BODY_AT + self.length)?;
                temporary::read_at(file, &mut bytes, 0)
                    .map_err(|error| self.place.explain(error, &self.budget))?;
                Image::from_bytes(bytes)
            }
        }
    }
}

impl Place {
    fn write(&mut self, at: u64, bytes: &[u8], budget: &Budget) -> Result<(), Error> {
        match self {
            Self::Memory(held) => {
                let (over, beyond) = bytes.split_at(bytes.len().min(held.len() - at as usize));
                held[at as usize..][..over.len()].copy_from_slice(over);
                if held.len() + beyond.len() > held.capacity().max(1 << 20) {
                    ensure_room(2 * (held.len() + beyond.len()) as u64)?;
                }
                held.extend_from_slice(beyond);
                Ok(())
            }
            Self::Temporary(file) | Self::Draft(file, _) => {
                let written = file.seek(SeekFrom::Start(at)).and_then(|_| file.write_all(bytes));
                written.map_err(|error| self.explain(error, budget))
            }
        }
    }

    fn explain(&self, error: io::Error, budget: &Budget) -> Error {
        match self {
            Self::Draft(_, explain) => explain(error),
            Self::Memory(_) | Self::Temporary(_) => budget.explain(error),
        }
    }
}

/// Reads the records of a spool from front to back. The spool may meanwhile be rewritten, up to the place that has
/// been read.
pub(super) struct Cursor {
    /// Bytes that have been read and not yet parsed, and the offset of the first.
    pending: Vec<u8>,
    offset: u64,
    end: u64,
}

impl Cursor {
    pub(super) fn new(spool: &Spool) -> Self {
        Self { pending: Vec::new(), offset: 0, end: spool.length }
    }

    /// Reads about a megabyte, and gives `visit` each whole record and its start. Returns false if none was left.
    pub(super) fn advance(
        &mut self,
        spool: &Spool,
        mut visit: impl FnMut(u64, Record<'_>) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        spool.budget.check_cancelled()?;
        let known = self.pending.len();
        let wanted = (self.end - self.offset).min((1 << 20) + 2 * known as u64) as usize;
        if wanted == known {
            return Ok(false);
        }
        if known > 1 << 20 {
            ensure_room(wanted as u64)?;
        }
        self.pending.resize(wanted, 0);
        spool.read(&mut self.pending[known..], self.offset + known as u64)?;
        let mut at = 0;
        while let Some(record) = Record::at(&self.pending, at) {
            visit(self.offset + at as u64, record)?;
            at = record.end;
        }
        self.pending.drain(..at);
        self.offset += at as u64;
        Ok(true)
    }
}
