//! The file of a map while it grows: room for a header, and then the body.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::format::header::HEADER_BYTES;
use crate::format::sections::ALIGNMENT;
use crate::image::any::Image;
use crate::rows::batch::Batch;
use crate::rows::budget::{Budget, RECORDS_SHARE};
use crate::sys::bytes::Buffer;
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
    /// The draft of the file at a path or, without one, a temporary file.
    File(File, Option<PathBuf>),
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
            let folder = self.budget.temp_dir();
            let file =
                temporary::create(folder).map_err(|error| temporary::explain(folder, error))?;
            self.copy_to(Place::File(file, None))?;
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
    pub(super) fn read(&self, bytes: &mut [u8], offset: u64) -> Result<(), Error> {
        let at = BODY_AT + offset;
        match &self.place {
            Place::Memory(held) => bytes.copy_from_slice(&held[at as usize..][..bytes.len()]),
            Place::File(file, _) => temporary::read_at(file, bytes, at)
                .map_err(|error| self.place.explain(error, &self.budget))?,
        }
        Ok(())
    }

    /// Has what is appended from now on overwrite the body from its start.
    pub(super) fn start_over(&mut self) {
        (self.length, self.checksum) = (0, Xxh3Default::new());
    }

    /// Goes on in the draft of a file, unless it is there already.
    #[cfg(feature = "fs")]
    pub(crate) fn move_to(
        &mut self,
        (draft, path): (&File, &std::path::Path),
    ) -> Result<(), Error> {
        if matches!(self.place, Place::File(_, Some(_))) {
            return Ok(());
        }
        let file = draft.try_clone().map_err(|error| Error::from(error).at(path))?;
        self.copy_to(Place::File(file, Some(path.into())))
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
            Place::File(file, _) => {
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
            Place::File(file, _) => {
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
                held.extend_from_slice(beyond);
                Ok(())
            }
            Self::File(file, _) => {
                let written = file.seek(SeekFrom::Start(at)).and_then(|_| file.write_all(bytes));
                written.map_err(|error| self.explain(error, budget))
            }
        }
    }

    fn explain(&self, error: io::Error, budget: &Budget) -> Error {
        match self {
            Self::File(_, Some(path)) => Error::from(error).at(path),
            _ => temporary::explain(budget.temp_dir(), error),
        }
    }
}
